import type { TextOrBytes } from '../../support/text.js';

/** Bytes that are not text show in the form that flags accept. */
export function showBytes(value: TextOrBytes): string {
  return typeof value === 'string' ? value : `hex:${Buffer.from(value.base64, 'base64').toString('hex')}`;
}

export function showTxt(txt: Record<string, TextOrBytes | true>): string[] {
  return Object.entries(txt).map(([key, value]) => (value === true ? key : `${key}=${showBytes(value)}`));
}
