import { spawn } from 'node:child_process';

const COPIERS: Partial<Record<NodeJS.Platform, string[]>> = {
  android: ['termux-clipboard-set'],
  darwin: ['pbcopy'],
  // A bare name would be looked for in the current folder first.
  win32: [`${process.env.SystemRoot}\\System32\\clip.exe`],
};

/** By the terminal (OSC 52), which works over SSH, and by the system's own tool for terminals that lack it. */
export function copyText(text: string): void {
  process.stdout.write(`\x1b]52;c;${Buffer.from(text).toString('base64')}\x07`);
  const { WAYLAND_DISPLAY, DISPLAY, SSH_CONNECTION } = process.env;
  const desktop = WAYLAND_DISPLAY ? ['wl-copy'] : DISPLAY ? ['xclip', '-selection', 'clipboard'] : [];
  const [program, ...args] = COPIERS[process.platform] ?? desktop;
  if (!program || SSH_CONNECTION) return;
  const child = spawn(program, args, { stdio: ['pipe', 'ignore', 'ignore'], windowsHide: true });
  child.on('error', () => {}).unref();
  child.stdin.on('error', () => {}).end(text);
}
