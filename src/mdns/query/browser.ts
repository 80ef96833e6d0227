import { type WarningEvent, warning } from '../../events.js';
import type { Timeline } from '../../support/timeline.js';
import { KNOWN_TYPES } from '../known-types.js';
import { type ServiceType, TYPE_ENUMERATION, typeIn, typeName } from '../service-names.js';
import { TYPE } from '../wire/message.js';
import { labelText, type Name } from '../wire/name.js';
import type { Querier } from './querier.js';
import { type ServiceEvent, ServiceTracker } from './service-tracker.js';

/** As many as the cache can hold with all of their records. */
export const MAX_SERVICES = 3000;
/** A busy office has under a hundred. */
const MAX_TYPES = 500;
const META_TYPE = '_dns-sd._udp';

export interface TypeEvent {
  event: 'type.found' | 'type.lost';
  type: string;
  label?: string;
}

export type BrowserEvent = ServiceEvent | TypeEvent | WarningEvent;

export interface BrowserSettings {
  /** Every type, if there are none. */
  types: ServiceType[];
  /** Reports the types that are on offer, and resolves nothing. */
  typesOnly?: boolean;
  /** Resolves only the instances whose names pass. */
  admits?(name: string): boolean;
}

interface Listing {
  type: string;
  /** The keys of the instances that it points to. */
  members: Set<string>;
  unwatch(): void;
}

/** Follows the pointers from types to instances (RFC 6763, sections 4, 7.1 and 9). */
export class Browser {
  readonly #listings = new Map<string, Listing>();
  readonly #trackers = new Map<string, { tracker: ServiceTracker; listedBy: number }>();
  readonly #reportedTypes = new Set<string>();
  readonly #unwatchTypes: (() => void) | undefined;
  #enumerated = new Set<string>();
  #hasOverflowed = false;

  constructor(
    private readonly querier: Querier,
    private readonly timeline: Timeline,
    private readonly settings: BrowserSettings,
    private emit: (event: BrowserEvent) => void,
  ) {
    for (const { type, subtypes } of settings.types) {
      for (const subtype of subtypes.length > 0 ? subtypes : [undefined]) this.#list(type, typeName(type, subtype));
    }
    if (settings.types.length > 0) return;
    this.#unwatchTypes = querier.watch(TYPE_ENUMERATION, [TYPE.PTR], () => this.#reviewTypes());
    for (const [type, { common }] of KNOWN_TYPES) if (common) this.#list(type, typeName(type));
  }

  /** Until when some instance may yet be resolved. */
  busyUntil(): number {
    return [...this.#trackers.values()].reduce((last, { tracker }) => Math.max(last, tracker.busyUntil()), -Infinity);
  }

  stop(): void {
    this.emit = () => {};
    this.#unwatchTypes?.();
    for (const { unwatch } of this.#listings.values()) unwatch();
    for (const { tracker } of this.#trackers.values()) tracker.stop();
  }

  #list(type: string, name: Name): void {
    if (this.#listings.has(name.key)) return;
    const unwatch = this.querier.watch(name, [TYPE.PTR], () => this.#reviewListing(name, listing));
    const listing: Listing = { type, members: new Set(), unwatch };
    this.#listings.set(name.key, listing);
  }

  #reviewTypes(): void {
    this.#enumerated = new Set();
    for (const { entry } of this.querier.lookup(TYPE_ENUMERATION, TYPE.PTR)) {
      const type = entry.record.target && typeIn(entry.record.target);
      if (!type || type === META_TYPE) continue;
      if (this.#enumerated.size >= MAX_TYPES) {
        this.#overflow('types', MAX_TYPES);
        break;
      }
      this.#enumerated.add(type);
      if (!this.settings.typesOnly && this.#listings.size < MAX_TYPES) this.#list(type, typeName(type));
    }
    this.#tidyTypes();
  }

  #reviewListing(name: Name, listing: Listing): void {
    const members = new Set<string>();
    for (const { entry } of this.querier.lookup(name, TYPE.PTR)) {
      const { target } = entry.record;
      if (!target || members.has(target.key)) continue;
      if (listing.members.delete(target.key) || this.#track(target, listing.type, entry.source)) {
        members.add(target.key);
      }
    }
    for (const key of listing.members) this.#release(key);
    listing.members = members;
    if (this.settings.typesOnly || members.size === 0) this.#tidyTypes();
  }

  #track(instance: Name, type: string, source: string | undefined): boolean {
    const tracked = this.#trackers.get(instance.key);
    if (tracked) return Boolean(++tracked.listedBy);
    if (this.#trackers.size >= MAX_SERVICES) return this.#overflow('services', MAX_SERVICES);
    if (instance.labels.length < 4 || typeIn(instance) !== type) return false;
    if (this.settings.admits?.(instance.labels.slice(0, -3).map(labelText).join('.')) === false) return false;
    if (this.settings.typesOnly) return true;
    const emit = (event: ServiceEvent): void => this.emit(event);
    const tracker = new ServiceTracker(this.querier, this.timeline, instance, emit, { isDetail: true, source });
    this.#trackers.set(instance.key, { tracker, listedBy: 1 });
    return true;
  }

  #release(key: string): void {
    const tracked = this.#trackers.get(key);
    if (!tracked || --tracked.listedBy > 0) return;
    this.#trackers.delete(key);
    tracked.tracker.stop();
  }

  /** Stops asking for the types that have gone, and reports the types if that is the job. */
  #tidyTypes(): void {
    const offered = new Set(this.#enumerated);
    for (const [key, { type, members, unwatch }] of this.#listings) {
      if (members.size > 0) offered.add(type);
      if (offered.has(type) || !this.#unwatchTypes || KNOWN_TYPES.get(type)?.common) continue;
      unwatch();
      this.#listings.delete(key);
    }
    if (!this.settings.typesOnly) return;
    for (const type of this.#reportedTypes) if (!offered.has(type)) this.#reportType('type.lost', type);
    for (const type of offered) if (!this.#reportedTypes.has(type)) this.#reportType('type.found', type);
  }

  #reportType(event: TypeEvent['event'], type: string): void {
    if (event === 'type.found') this.#reportedTypes.add(type);
    else this.#reportedTypes.delete(type);
    const label = KNOWN_TYPES.get(type)?.label;
    this.emit({ event, type, ...(label && { label }) });
  }

  #overflow(what: string, limit: number): false {
    if (!this.#hasOverflowed) {
      const message = `More than ${limit} ${what} are on offer, and the rest are left out`;
      this.emit(warning('too-many-services', message, 'Name the types that you want.'));
    }
    this.#hasOverflowed = true;
    return false;
  }
}
