const FIRST_PENALTY_MS = 500;
export const LONGEST_PENALTY_MS = 8000;
const FORGIVEN_AFTER_MS = 600_000;
const MAX_ADDRESSES = 1024;
/** A guesser can change its address, so this many failures slow everyone. */
const FAILURES_FOR_ALL = 20;

interface Tally {
  failures: number;
  lastAt: number;
}

/** Makes each wrong token cost twice the wait of the one before. */
export class Penalties {
  readonly #byAddress = new Map<string, Tally>();
  #all: Tally | undefined;

  handleFailure(address: string, now: number): void {
    const next = (record?: Tally): Tally => ({
      failures: record && now - record.lastAt < FORGIVEN_AFTER_MS ? record.failures + 1 : 1,
      lastAt: now,
    });
    const record = next(this.#byAddress.get(address));
    this.#byAddress.delete(address);
    this.#byAddress.set(address, record);
    if (this.#byAddress.size > MAX_ADDRESSES) this.#byAddress.delete(this.#byAddress.keys().next().value as string);
    this.#all = next(this.#all);
  }

  /** When this address may next try a key. */
  allowedAt(address: string): number {
    const own = this.#byAddress.get(address);
    return Math.max(
      own ? own.lastAt + Math.min(LONGEST_PENALTY_MS, FIRST_PENALTY_MS * 2 ** (own.failures - 1)) : -Infinity,
      this.#all && this.#all.failures >= FAILURES_FOR_ALL ? this.#all.lastAt + FIRST_PENALTY_MS : -Infinity,
    );
  }
}
