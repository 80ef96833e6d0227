import { type DnsRecord, type Question, TYPE } from '../wire/message.js';
import type { Name } from '../wire/name.js';
import { onlyTypesRecord } from '../wire/records.js';
import type { Part } from '../wire/split.js';

export interface Owner {
  /** A name that is being probed for again is not answered for (RFC 6762, section 9). */
  readonly isWon: boolean;
}

/** The records that this host publishes on one link. Several services may own one, such as their type's pointer. */
export class Zone {
  readonly #names = new Map<string, Map<string, { record: DnsRecord; owners: Set<Owner> }>>();

  add(record: DnsRecord, owner: Owner): void {
    const records = this.#names.get(record.name.key) ?? new Map();
    const owners = records.get(record.id)?.owners ?? new Set();
    this.#names.set(record.name.key, records.set(record.id, { record, owners: owners.add(owner) }));
  }

  /** Returns whether that was its last owner. */
  remove({ name, id }: DnsRecord, owner: Owner): boolean {
    const records = this.#names.get(name.key);
    const owners = records?.get(id)?.owners;
    if (!records || !owners?.delete(owner) || owners.size > 0) return false;
    records.delete(id);
    if (records.size === 0) this.#names.delete(name.key);
    return true;
  }

  /** Our copy of a record. */
  find({ name, id }: DnsRecord): DnsRecord | undefined {
    const held = this.#names.get(name.key)?.get(id);
    for (const owner of held?.owners ?? []) if (owner.isWon) return held?.record;
    return undefined;
  }

  lookup(name: Name, type: number = TYPE.ANY): DnsRecord[] {
    return [...(this.#names.get(name.key)?.values() ?? [])].flatMap(
      ({ record }) => ((type === TYPE.ANY || record.type === type) && this.find(record)) || [],
    );
  }

  /** The owner of a name denies the types that the name lacks (RFC 6762, section 6.1). */
  answer({ name, type }: Question): DnsRecord[] {
    const records = this.lookup(name, type);
    const others = records.length > 0 ? [] : this.lookup(name).filter(({ unique }) => unique);
    const types = others.map((record) => record.type);
    return others[0] ? [onlyTypesRecord(others[0].name, types)] : records;
  }

  /** A unique record goes out with its whole set, or its cache-flush bit would wipe the rest (RFC 6762, section 10.2). */
  partFor(record: DnsRecord): Part {
    if (record.type === TYPE.NSEC) return { answers: this.answer(record) };
    if (!this.find(record)) return {};
    const answers = record.unique ? this.lookup(record.name, record.type) : [record];
    return { answers, additionals: this.additionals(record) };
  }

  /** What the asker will want next (RFC 6763, section 12, and RFC 6762, section 6.2). */
  additionals({ name, type, target }: DnsRecord): DnsRecord[] {
    if (type === TYPE.A || type === TYPE.AAAA) return this.#addresses(name);
    if (type === TYPE.SRV && target) return this.#addresses(target);
    const details = type === TYPE.PTR && target ? this.lookup(target).filter(({ unique }) => unique) : [];
    return details.flatMap((record) => [record, ...this.additionals(record)]);
  }

  #addresses(name: Name): DnsRecord[] {
    return [TYPE.A, TYPE.AAAA].flatMap((type) => this.answer({ name, type }));
  }
}
