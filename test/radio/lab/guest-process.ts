import { EventEmitter, once } from 'node:events';
import type { JsonLine } from '../../lan/command.js';
import { noteOutput } from '../../outputs.js';
import type { News, Order } from './agent.js';

const WAIT_MS = 120_000;
const SHOWN_CHARACTERS = 3000;

/** A command that runs in the guest, whose output can be awaited. */
export class GuestProcess {
  stdout = '';
  stderr = '';
  /** Undefined while it runs, and null if a signal ended it. */
  code: number | null | undefined;
  readonly #changes = new EventEmitter();

  constructor(
    private readonly argv: string[],
    private readonly send: (order: Omit<Order, 'id'>) => void,
  ) {}

  get events(): JsonLine[] {
    const lines = this.stdout.split('\n').slice(0, -1);
    return lines.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line));
  }

  get transcript(): string {
    return `$ ${this.argv.join(' ')}\n${this.stdout.slice(-SHOWN_CHARACTERS)}${this.stderr.slice(-SHOWN_CHARACTERS)}`;
  }

  named(name: string): JsonLine[] {
    return this.events.filter(({ event }) => event === name);
  }

  handle({ stdout = '', stderr = '', exit }: News): void {
    this.stdout += stdout;
    this.stderr += stderr;
    if (exit) {
      this.code = exit.code;
      noteOutput(this.events);
    }
    this.#changes.emit('change');
  }

  /** The first event of this name, past or future, or a later one. */
  waitFor(name: string, ordinal = 1): Promise<JsonLine> {
    return this.#until(() => this.named(name)[ordinal - 1], name);
  }

  waitForOutput(pattern: RegExp): Promise<RegExpMatchArray> {
    return this.#until(() => this.stdout.match(pattern) ?? this.stderr.match(pattern), String(pattern));
  }

  ended(): Promise<GuestProcess> {
    return this.#until(() => this.code !== undefined && this, 'an end');
  }

  type(line: string): void {
    this.send({ input: `${line}\n` });
  }

  stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<GuestProcess> {
    this.send({ signal });
    return this.ended();
  }

  destroy(): Promise<GuestProcess> {
    this.send({ destroy: true });
    return this.ended();
  }

  async #until<Found>(find: () => Found | false | null | undefined, wanted: string): Promise<Found> {
    const signal = AbortSignal.timeout(WAIT_MS);
    for (;;) {
      const found = find();
      if (found) return found;
      if (this.code !== undefined || signal.aborted)
        throw new Error(`Waited in vain for ${wanted}\n${this.transcript}`);
      await once(this.#changes, 'change', { signal }).catch(() => {});
    }
  }
}
