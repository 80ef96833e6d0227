/** Tasks that start at any time and are awaited together, so that none fails unnoticed or outlives its owner. */
export class TaskGroup {
  readonly #running = new Set<Promise<void>>();
  #failure: { error: unknown } | undefined;

  add(task: Promise<unknown>): void {
    const tracked: Promise<void> = task
      .catch((error: unknown) => {
        this.#failure ??= { error };
      })
      .then(() => void this.#running.delete(tracked));
    this.#running.add(tracked);
  }

  /** Waits for every task, also those added meanwhile, and then throws the first failure. */
  async finish(): Promise<void> {
    while (this.#running.size > 0) await Promise.all(this.#running);
    if (this.#failure) throw this.#failure.error;
  }
}
