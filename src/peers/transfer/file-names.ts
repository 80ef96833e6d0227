import { extname } from 'node:path';

const MAX_NAME_BYTES = 255;
const WINDOWS_DEVICES = /^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³]) *(\.|$)/i;

/** Why one part of a path cannot be used, if it cannot. What is left can name nothing outside its folder. */
export function nameFault(name: string, platform: NodeJS.Platform = process.platform): string | undefined {
  if (name === '' || name === '.' || name === '..') return 'it is no name';
  if (/[/\\]/.test(name)) return 'it holds a slash or a backslash';
  if (/[\p{Cc}\p{Cs}]/u.test(name)) return 'it holds a control character';
  if (Buffer.byteLength(name) > MAX_NAME_BYTES) return `it is longer than ${MAX_NAME_BYTES} bytes`;
  if (platform === 'win32' && (/[<>:"|?*]|[. ]$/.test(name) || WINDOWS_DEVICES.test(name)))
    return 'Windows does not allow it';
  return undefined;
}

/** `notes.txt`, `notes (2).txt`, `notes (3).txt`. */
export function numberedName(name: string, attempt: number): string {
  if (attempt === 1) return name;
  const extension = /\.tar\.\w{1,4}$/.exec(name)?.[0] ?? (extname(name).length <= 16 ? extname(name) : '');
  const stem = [...name.slice(0, name.length - extension.length)];
  const ending = ` (${attempt})${extension}`;
  while (Buffer.byteLength(stem.join('') + ending) > MAX_NAME_BYTES) stem.pop();
  return stem.join('') + ending;
}
