import { type Name, wireForm } from './name.js';

export const TYPE = { A: 1, PTR: 12, TXT: 16, AAAA: 28, SRV: 33, NSEC: 47, ANY: 255 } as const;
export const CLASS_IN = 1;
export const CLASS_ANY = 255;
/** Asks for a unicast reply in a question, and flushes caches in a record (RFC 6762, sections 18.12 and 18.13). */
export const CLASS_TOP_BIT = 0x8000;
export const FLAG = { response: 0x8000, opcode: 0x7800, authoritative: 0x0400, truncated: 0x0200, rcode: 0x000f };
export const HEADER_BYTES = 12;
export const MAX_MESSAGE_BYTES = 9000; // RFC 6762, section 17

export interface Question {
  name: Name;
  type: number;
  wantsUnicast?: boolean;
}

/**
 * Record data, split around the one name in it that may be compressed (RFC 6762, section 18.14). The bytes are
 * strings, a character each: they serve as keys, and keep no packet alive as a slice of it would.
 */
export interface RecordData {
  head: string;
  target?: Name;
  tail?: string;
}

export interface DnsRecord extends RecordData {
  name: Name;
  type: number;
  ttl: number;
  /** The cache-flush bit: one owner holds all records of this name and type (RFC 6762, section 10.2). */
  unique: boolean;
  /** The same for records of one name and type. */
  setKey: string;
  /** The same for records that differ in nothing but TTL and the cache-flush bit. */
  id: string;
}

export interface Sections {
  questions: Question[];
  answers: DnsRecord[];
  authorities: DnsRecord[];
  additionals: DnsRecord[];
}

export interface Header {
  id: number;
  isResponse: boolean;
  truncated: boolean;
}

export interface Message extends Header, Sections {}

export function setKeyOf(name: Name, type: number): string {
  return name.key + type;
}

export function recordOf(name: Name, type: number, ttl: number, unique: boolean, data: RecordData): DnsRecord {
  const { head, target, tail = '' } = data;
  const setKey = setKeyOf(name, type);
  return { name, type, ttl, unique, head, target, tail, setKey, id: `${setKey} ${head}${target?.key ?? ''}${tail}` };
}

export function uncompressedData({ head, target, tail = '' }: RecordData): string {
  return head + (target ? wireForm(target.labels) : '') + tail;
}
