import { checkKeys, type TxtInput } from '../mdns/txt.js';
import { LanscanError } from '../support/errors.js';

/** Reads `key=text`, `key=hex:00ff` and a bare `key`. Only the first `=` splits. */
export function txtFlags(entries: string[] = []): TxtInput {
  const pairs = entries.map((entry): [string, TxtInput[string]] => {
    const [, key = '', value] = /^([^=]*)(?:=(.*))?$/s.exec(entry) ?? [];
    return [key, value?.startsWith('hex:') ? hexBytes(value) : (value ?? true)];
  });
  checkKeys(pairs.map(([key]) => key));
  return Object.fromEntries(pairs);
}

function hexBytes(value: string): Buffer {
  if (/^hex:([\da-fA-F]{2})*$/.test(value)) return Buffer.from(value.slice('hex:'.length), 'hex');
  throw new LanscanError('bad-txt', `"${value}" is not hexadecimal`, 'Write pairs of digits, as in key=hex:00ff.');
}
