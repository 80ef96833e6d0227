import {
  CLASS_IN,
  CLASS_TOP_BIT,
  type DnsRecord,
  FLAG,
  HEADER_BYTES,
  type Header,
  type Question,
  type Sections,
  TYPE,
} from './message.js';
import { type Name, wireForm } from './name.js';

const POINTER = 0xc000;
const LAST_POINTABLE = 0x3fff;

export interface Envelope extends Partial<Header> {
  /** For a plain DNS resolver, which may not understand compressed SRV and NSEC data (RFC 6762, section 18.14). */
  legacy?: boolean;
}

export function encodeMessage(envelope: Envelope, sections: Partial<Sections>): Buffer {
  const { id = 0, isResponse, truncated } = envelope;
  const { questions = [], answers = [], authorities = [], additionals = [] } = sections;
  const flags = (isResponse ? FLAG.response | FLAG.authoritative : 0) | (truncated ? FLAG.truncated : 0);
  const header = [id, flags, questions.length, answers.length, authorities.length, additionals.length];
  const writer = new Writer(envelope);
  writer.add(sections);
  return Buffer.from(header.map(uint16).join('') + writer.body, 'latin1');
}

/** Writes what follows the header, with every name compressed (RFC 1035, section 4.1.4). */
export class Writer {
  body = '';
  readonly #suffixes = new Map<string, number>();

  constructor(private readonly envelope: Envelope) {}

  get size(): number {
    return HEADER_BYTES + this.body.length;
  }

  add({ questions = [], answers = [], authorities = [], additionals = [] }: Partial<Sections>): void {
    for (const question of questions) this.#question(question);
    for (const record of [...answers, ...authorities, ...additionals]) this.#record(record);
  }

  #question({ name, type, wantsUnicast }: Question): void {
    this.body += this.#name(name, this.size) + uint16(type) + uint16(CLASS_IN | (wantsUnicast ? CLASS_TOP_BIT : 0));
  }

  #record({ name, type, ttl, unique, head, target, tail = '' }: DnsRecord): void {
    // RFC 6762, section 10.2: the cache-flush bit belongs in multicast DNS responses alone.
    const flushes = unique && this.envelope.isResponse && !this.envelope.legacy;
    this.body += this.#name(name, this.size) + uint16(type) + uint16(CLASS_IN | (flushes ? CLASS_TOP_BIT : 0));
    this.body += uint16(ttl >>> 16) + uint16(ttl);
    let middle = '';
    if (target && this.envelope.legacy && type !== TYPE.PTR) middle = wireForm(target.labels);
    else if (target) middle = this.#name(target, this.size + 2 + head.length);
    this.body += uint16(head.length + middle.length + tail.length) + head + middle + tail;
  }

  #name({ labels }: Name, offset: number): string {
    const whole = wireForm(labels);
    for (let cut = 0; cut < whole.length - 1; cut += 1 + whole.charCodeAt(cut)) {
      const earlier = this.#suffixes.get(whole.slice(cut));
      if (earlier !== undefined) return whole.slice(0, cut) + uint16(POINTER | earlier);
      if (offset + cut <= LAST_POINTABLE) this.#suffixes.set(whole.slice(cut), offset + cut);
    }
    return whole;
  }
}

function uint16(value: number): string {
  return String.fromCharCode((value >> 8) & 255, value & 255);
}
