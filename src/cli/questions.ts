import { createInterface, type Interface } from 'node:readline';
import { printable } from '../support/text.js';

/** Asks yes-or-no questions on standard error, and reads the answers from standard input, also from a pipe. */
export class Questions {
  #reader: Interface | undefined;
  readonly #typedAhead: string[] = [];
  #onLine: ((line: string) => void) | undefined;
  #hasEnded = false;

  /** The end of input, and the signal, mean no. */
  async ask(question: string, signal: AbortSignal): Promise<boolean> {
    this.#reader ??= this.#open();
    if (this.#typedAhead.length === 0 && !this.#hasEnded) this.#reader.resume();
    process.stderr.write(`${printable(question)} [y/N] `);
    const answer = await new Promise<string>((resolve) => {
      this.#onLine = resolve;
      signal.addEventListener('abort', () => resolve(''), { once: true });
      if (this.#typedAhead.length > 0 || this.#hasEnded) resolve(this.#typedAhead.shift() ?? '');
    });
    this.#onLine = undefined;
    if (!process.stdin.isTTY || signal.aborted) process.stderr.write('\n');
    return /^y(es)?$/i.test(answer.trim());
  }

  close(): void {
    this.#reader?.close();
    if (this.#reader) process.stdin.destroy();
  }

  #open(): Interface {
    const reader = createInterface({ input: process.stdin, terminal: false });
    reader.on('line', (line) => {
      const waiting = this.#onLine;
      this.#onLine = undefined;
      if (waiting) return waiting(line);
      // A late "y" on a terminal was meant for a question that has gone, and not for the next.
      if (process.stdin.isTTY) return;
      this.#typedAhead.push(line);
      reader.pause();
    });
    reader.on('close', () => {
      this.#hasEnded = true;
      this.#onLine?.('');
    });
    return reader;
  }
}
