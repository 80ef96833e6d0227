// Splits what there is to say into messages that fit a frame.
import { type Envelope, encodeMessage, Writer } from './encode.js';
import type { DnsRecord, Question, Sections } from './message.js';

/** An Ethernet frame less the IPv6 and UDP headers, with a little to spare for PPPoE (RFC 6762, section 17). */
export const MAX_PACKET_BYTES = 1440;

/** What should travel in one message, such as an answer and its additional records. */
export type Part = Partial<Sections>;

/** Fills each message with whole parts, and repeats no record within one. */
export function splitParts(envelope: Envelope, parts: Part[], maxBytes = MAX_PACKET_BYTES): Sections[] {
  const drafts: Draft[] = [];
  const place = (part: Part): void => {
    if (drafts.at(-1)?.add(part, maxBytes)) return;
    const draft = new Draft(envelope);
    const { answers = [], authorities = [], additionals = [] } = part;
    // RFC 6762, section 17: only a lone record may be larger than a frame.
    const isLone = answers.length + authorities.length + additionals.length <= 1;
    if (draft.add(part, isLone ? Infinity : maxBytes)) drafts.push(draft);
    else piecesOf(part).forEach(place);
  };
  parts.filter((part) => Object.values(part).some((section) => section?.length > 0)).forEach(place);
  return drafts.map((draft) => draft.finish());
}

export function encodeParts(envelope: Envelope, parts: Part[], maxBytes?: number): Buffer[] {
  return splitParts(envelope, parts, maxBytes).map((sections) => encodeMessage(envelope, sections));
}

export interface QuestionWithAnswers {
  question: Question;
  known: DnsRecord[];
}

/** Known answers that do not fit follow in messages without questions, each announced by TC (RFC 6762, section 7.2). */
export function encodeQueries(queries: QuestionWithAnswers[]): Buffer[] {
  const fitting: Part[] = [];
  const trains: Buffer[] = [];
  for (const { question, known } of queries) {
    const parts = [{ questions: [question] }, ...known.map((record) => ({ answers: [record] }))];
    const messages = known.length > 0 ? splitParts({}, parts) : parts;
    if (messages.length === 1) fitting.push(...messages);
    else trains.push(...messages.map((each, index) => encodeMessage({ truncated: index < messages.length - 1 }, each)));
  }
  return [...encodeParts({}, fitting), ...trains];
}

/** Additional records are left out: whoever needs them asks. */
function piecesOf({ questions, answers = [], authorities = [] }: Part): Part[] {
  return [
    ...answers.map((record) => ({ questions, answers: [record] })),
    ...authorities.map((record) => ({ questions, authorities: [record] })),
  ];
}

/** A message being filled. Compression saves the same in any order, so its size is known before it is sorted. */
class Draft {
  readonly #parts: Part[] = [];
  readonly #counted = new Set<string>();
  readonly #meter: Writer;
  #full = false;

  constructor(envelope: Envelope) {
    this.#meter = new Writer(envelope);
  }

  add(part: Part, maxBytes: number): boolean {
    if (this.#full) return false;
    const { questions, answers = [], authorities = [], additionals = [] } = part;
    this.#meter.add({ questions, answers: unseen([...answers, ...authorities, ...additionals], this.#counted) });
    this.#full = this.#meter.size > maxBytes;
    if (!this.#full) this.#parts.push(part);
    return !this.#full;
  }

  finish(): Sections {
    const seen = new Set<string>();
    const section = (name: Exclude<keyof Sections, 'questions'>): DnsRecord[] =>
      unseen(
        this.#parts.flatMap((part) => part[name] ?? []),
        seen,
      );
    return {
      questions: this.#parts.flatMap(({ questions = [] }) => questions),
      answers: section('answers'),
      authorities: section('authorities'),
      additionals: section('additionals'),
    };
  }
}

function unseen(records: DnsRecord[], seen: Set<string>): DnsRecord[] {
  return records.filter(({ id }) => !seen.has(id) && seen.add(id));
}
