/** A phone that saves power sleeps through single sweeps, so one miss means nothing. */
const MISSES_TO_LOSE = 3;
const DEFAULT_GRACE_MS = 60_000;

/** Decides when something that is looked for again and again has gone. */
export class Presence<Key> {
  readonly #entries = new Map<Key, { seenAt: number; misses: number }>();

  constructor(private readonly graceMs: number = DEFAULT_GRACE_MS) {}

  handleSeen(key: Key, now: number): void {
    this.#entries.set(key, { seenAt: now, misses: 0 });
  }

  forget(key: Key): void {
    this.#entries.delete(key);
  }

  /** Counts a miss for all that a search did not see, and returns, and forgets, those now lost. */
  handleSearchEnd(startedAt: number, now: number, excused: (key: Key) => boolean = () => false): Key[] {
    const lost: Key[] = [];
    for (const [key, entry] of this.#entries) {
      if (entry.seenAt >= startedAt || excused(key)) continue;
      entry.misses += 1;
      if (entry.misses >= MISSES_TO_LOSE && now - entry.seenAt >= this.graceMs) lost.push(key);
    }
    for (const key of lost) this.forget(key);
    return lost;
  }
}
