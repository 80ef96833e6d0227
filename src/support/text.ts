import { isUtf8 } from 'node:buffer';

/** Bytes from the network in a form that JSON carries without loss. */
export type TextOrBytes = string | { base64: string };

export function textOrBytes(bytes: Buffer): TextOrBytes {
  return isUtf8(bytes) ? bytes.toString() : { base64: bytes.toString('base64') };
}

/** Controls, line separators, and the marks that change the direction of what follows them. */
const UNSAFE = /[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Spells out whatever a terminal would obey rather than show. The escapes are JSON's, so JSON stays valid. */
export function printable(text: string): string {
  return text.replace(
    UNSAFE,
    (mark) => SHORT_ESCAPES[mark] ?? `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function plural(count: number, one: string, many = `${one}s`): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${count === 1 ? one : many}`;
}

/** Bytes that are not text show in the form that flags accept. */
export function showBytes(value: TextOrBytes): string {
  return typeof value === 'string' ? value : `hex:${Buffer.from(value.base64, 'base64').toString('hex')}`;
}

export function showTxt(txt: Record<string, TextOrBytes | true>): string[] {
  return Object.entries(txt).map(([key, value]) => (value === true ? key : `${key}=${showBytes(value)}`));
}
