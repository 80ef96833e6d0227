// What both ends of a secure connection agree on. The listener greets in the clear, and TLS 1.3 follows.
import type { TLSSocket } from 'node:tls';
import { KEY_BYTES } from './token.js';

export const HANDSHAKE_MS = 10_000;
export const SALT_BYTES = 16;
const MAGIC = Buffer.from('\x89LS', 'latin1');
const VERSION = 1;
const ID_BYTES = 16;
export const GREETING_BYTES = MAGIC.length + 1 + ID_BYTES + SALT_BYTES;
export const TOKEN_IDENTITY = 'token';

/**
 * OpenSSL joins a pre-shared key with a fresh key exchange unless told otherwise, which gives forward secrecy
 * (RFC 8446, section 4.2.9). Such a key is bound to SHA-256, and so are these suites.
 */
export const TLS_SETTINGS = {
  minVersion: 'TLSv1.3',
  ciphers: 'TLS_AES_128_GCM_SHA256:TLS_CHACHA20_POLY1305_SHA256',
} as const;

export interface Greeting {
  /** Tells a paired peer which key to use. All zeros where nothing is remembered. */
  id: string;
  /** Fresh for each run, so that no table of stretched tokens can be made in advance. */
  salt: Buffer;
}

export function encodeGreeting({ id, salt }: Greeting): Buffer {
  return Buffer.concat([MAGIC, Buffer.of(VERSION), Buffer.from(id, 'hex'), salt]);
}

export function decodeGreeting(bytes: Buffer): Greeting | 'newer' | undefined {
  if (bytes.length < GREETING_BYTES || !bytes.subarray(0, MAGIC.length).equals(MAGIC)) return undefined;
  if (bytes[MAGIC.length] !== VERSION) return 'newer';
  const rest = bytes.subarray(MAGIC.length + 1, GREETING_BYTES);
  return { id: rest.toString('hex', 0, ID_BYTES), salt: rest.subarray(ID_BYTES) };
}

/** Both ends derive it from this connection, so it never crosses the wire (RFC 8446, section 7.5). */
export function pairingKey(socket: TLSSocket): Buffer {
  return socket.exportKeyingMaterial(KEY_BYTES, 'EXPERIMENTAL lanscan pairing', Buffer.alloc(0));
}
