import type { Timeline, Timer } from '../../support/timeline.js';
import type { DnsRecord } from '../wire/message.js';
import { isServicePointer } from './cache.js';

/** Gets the service pointers that have come or gone. Other sets are small enough to look up whole. */
export type Watcher = (pointers: DnsRecord[]) => void;

/** One packet can change the address of thousands of services, so that many watchers are told at a bounded rate. */
const CROWD = 32;
const REST_PER_WATCHER_MS = 0.5;

/** Calls each watcher once for all that a packet or a moment has changed. */
export class Notifier {
  readonly #pending = new Map<Watcher, DnsRecord[]>();
  readonly #crowds = new Set<Set<Watcher>>();
  readonly #calling: Timer;
  readonly #gathering: Timer;
  #restsUntil = -Infinity;

  constructor(private readonly timeline: Timeline) {
    this.#calling = timeline.timer(() => this.#call());
    this.#gathering = timeline.timer(() => this.#gatherCrowds());
  }

  tell(watcher: Watcher, pointers: DnsRecord[] = []): void {
    const pending = this.#pending.get(watcher) ?? [];
    for (const pointer of pointers) pending.push(pointer);
    this.#pending.set(watcher, pending);
    this.#calling.setSoon();
  }

  tellAll(watchers: Set<Watcher>, changed: DnsRecord): void {
    const pointers = isServicePointer(changed) ? [changed] : [];
    if (pointers.length > 0 || watchers.size <= CROWD) {
      for (const watcher of watchers) this.tell(watcher, pointers);
    } else {
      this.#crowds.add(watchers);
      this.#gathering.setBy(Math.max(this.timeline.now, this.#restsUntil));
    }
  }

  forget(watcher: Watcher): void {
    this.#pending.delete(watcher);
  }

  #gatherCrowds(): void {
    const watchers = [...this.#crowds].flatMap((crowd) => [...crowd]);
    this.#crowds.clear();
    this.#restsUntil = this.timeline.now + watchers.length * REST_PER_WATCHER_MS;
    for (const watcher of watchers) this.tell(watcher);
  }

  #call(): void {
    for (const [watcher, pointers] of this.#pending) {
      this.#pending.delete(watcher);
      watcher(pointers);
    }
  }
}
