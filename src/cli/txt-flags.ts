import { checkKeys, type TxtInput } from '../mdns/txt.js';

/** Reads `key=text`, `key=hex:00ff` and a bare `key`. Only the first `=` splits. */
export function txtFlags(entries: string[] = []): TxtInput {
  const pairs = entries.map((entry): [string, TxtInput[string]] => {
    const [, key = '', value] = /^([^=]*)(?:=(.*))?$/s.exec(entry) ?? [];
    const [, hex] = /^hex:((?:[\da-f]{2})+)$/i.exec(value ?? '') ?? [];
    return [key, hex === undefined ? (value ?? true) : Buffer.from(hex, 'hex')];
  });
  checkKeys(pairs.map(([key]) => key));
  return Object.fromEntries(pairs);
}
