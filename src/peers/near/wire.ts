// The wire formats of the Near library for Android.
import { parseJson } from '../../support/json.js';

export const NEAR_DISCOVERY_PORT = 8888;
export const NEAR_TRANSFER_PORT = 6789;
/** Near has no limit, and holds a message in memory as lanscan does. */
export const MAX_NEAR_BYTES = 8 * 1024 * 1024;
const MAX_TEXT_LENGTH = 200;

export type NearVersion = 1 | 2;

export interface NearAnnouncement {
  name: string;
  tag: string;
  version: NearVersion;
}

export function encodeAnnouncement({ name, tag, version }: NearAnnouncement): Buffer {
  return Buffer.from(version === 1 ? name : JSON.stringify({ name, filterText: tag }));
}

/** Version 1 is a bare name, so whatever is text and not JSON counts as one. */
export function decodeAnnouncement(bytes: Buffer): NearAnnouncement | undefined {
  const text =
    bytes
      .toString()
      .replace(/^[\0- ]+/, '')
      .split('\0')[0]
      ?.trim() ?? '';
  const json = parseJson(text);
  if (!json)
    return text && text.length <= MAX_TEXT_LENGTH && !text.includes('\ufffd')
      ? { name: text, tag: '', version: 1 }
      : undefined;
  const { name, filterText } = json;
  if (typeof name !== 'string' || typeof filterText !== 'string') return undefined;
  return { name: name.slice(0, MAX_TEXT_LENGTH), tag: filterText.trim().slice(0, MAX_TEXT_LENGTH), version: 2 };
}

export function encodeNearMessage(payload: Buffer): Buffer {
  const length = Buffer.alloc(4);
  length.writeInt32BE(payload.length);
  return Buffer.concat([length, payload]);
}

/** Reads the one message of a connection. Undefined for an empty one; throws on one that is too long or cut short. */
export async function readNearMessage(chunks: AsyncIterable<Buffer>): Promise<Buffer | undefined> {
  let head = Buffer.alloc(0);
  let [body, filled] = [undefined as Buffer | undefined, 0];
  for await (const chunk of chunks) {
    let rest = chunk;
    if (!body) {
      head = Buffer.concat([head, chunk]);
      if (head.length < 4) continue;
      const length = head.readInt32BE();
      if (length <= 0) return undefined;
      if (length > MAX_NEAR_BYTES) throw new RangeError(`it has ${length} bytes, and the limit is ${MAX_NEAR_BYTES}`);
      [body, rest] = [Buffer.alloc(length), head.subarray(4)];
    }
    filled += rest.copy(body, filled);
    if (filled === body.length) return body;
  }
  if (head.length === 0) return undefined;
  throw new RangeError('it was cut short');
}
