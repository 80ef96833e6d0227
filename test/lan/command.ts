import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import type { Writable } from 'node:stream';
import { noteOutput } from '../outputs.js';
import { environment } from './system.js';

export type JsonLine = Record<string, unknown>;

export interface Result {
  code: number | null;
  signal: NodeJS.Signals | null;
  stdout: string;
  stderr: string;
  /** The lines of `stdout` that are JSON objects. */
  events: JsonLine[];
  elapsedMs: number;
}

const WAIT_MS = 20_000;
const SHOWN_CHARACTERS = 4000;

function parseLine(line: string): JsonLine[] {
  try {
    return line.startsWith('{') ? [JSON.parse(line)] : [];
  } catch {
    return [];
  }
}

/** A running command whose output can be awaited. */
export class Command {
  readonly events: JsonLine[] = [];
  readonly exited: Promise<Result>;
  readonly #child: ChildProcessWithoutNullStreams;
  readonly #watchers = new Set<() => void>();
  #stdout = '';
  #stderr = '';
  #unfinishedLine = '';
  #ended = false;

  constructor([program = '', ...args]: string[], timeoutMs?: number) {
    const startedAt = performance.now();
    // In a process group of its own, so that `destroy` reaches its children too.
    this.#child = spawn(program, args, { env: environment, detached: true });
    this.#child.stdout.setEncoding('utf8').on('data', (text: string) => this.#takeStdout(text));
    this.#child.stderr.setEncoding('utf8').on('data', (text: string) => this.#takeStderr(text));
    this.#child.on('error', (error) => this.#takeStderr(error.message));
    // A command is free to end without reading its input.
    this.#child.stdin.on('error', () => {});

    const timer = timeoutMs === undefined ? undefined : setTimeout(() => this.destroy(), timeoutMs);
    this.exited = new Promise((resolve) => {
      this.#child.on('close', (code, signal) => {
        clearTimeout(timer);
        this.events.push(...parseLine(this.#unfinishedLine));
        this.#ended = true;
        noteOutput(this.events);
        this.#notify();
        const { stdout, stderr, events } = this;
        resolve({ code, signal, stdout, stderr, events, elapsedMs: performance.now() - startedAt });
      });
    });
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  get stdin(): Writable {
    return this.#child.stdin;
  }

  get stdout(): string {
    return this.#stdout;
  }

  get stderr(): string {
    return this.#stderr;
  }

  /** The first JSON line, past or future, that has this event name or passes this test. */
  waitFor(wanted: string | ((line: JsonLine) => unknown), timeoutMs = WAIT_MS): Promise<JsonLine> {
    const matches = typeof wanted === 'string' ? (line: JsonLine) => line.event === wanted : wanted;
    return this.#until(() => this.events.find(matches), String(wanted), timeoutMs);
  }

  /** The first match, past or future, on standard output or else on standard error. */
  waitForOutput(pattern: RegExp, timeoutMs = WAIT_MS): Promise<RegExpMatchArray> {
    return this.#until(() => this.#stdout.match(pattern) ?? this.#stderr.match(pattern), String(pattern), timeoutMs);
  }

  kill(signal: NodeJS.Signals = 'SIGTERM'): void {
    this.#child.kill(signal);
  }

  stop(): Promise<Result> {
    this.kill();
    return this.exited;
  }

  /** Kills the command and its children at once. */
  destroy(): Promise<Result> {
    try {
      if (this.pid !== undefined && !this.#ended) process.kill(-this.pid, 'SIGKILL');
    } catch {
      // The group has just emptied by itself.
    }
    // A child that has left the group could hold the pipes open for ever.
    this.#child.stdout.destroy();
    this.#child.stderr.destroy();
    return this.exited;
  }

  #takeStdout(text: string): void {
    this.#stdout += text;
    const lines = (this.#unfinishedLine + text).split('\n');
    this.#unfinishedLine = lines.pop() ?? '';
    this.events.push(...lines.flatMap(parseLine));
    this.#notify();
  }

  #takeStderr(text: string): void {
    this.#stderr += text;
    this.#notify();
  }

  #notify(): void {
    for (const watcher of this.#watchers) watcher();
  }

  async #until<Found>(find: () => Found | null | undefined, wanted: string, timeoutMs: number): Promise<Found> {
    const deadline = performance.now() + timeoutMs;
    for (;;) {
      const found = find();
      if (found) return found;
      if (this.#ended || performance.now() >= deadline) {
        const reason = this.#ended ? 'The command ended' : `${timeoutMs} ms passed`;
        throw new Error(
          `${reason} without ${wanted}\nstdout:\n${this.#stdout.slice(-SHOWN_CHARACTERS)}\nstderr:\n${this.#stderr}`,
        );
      }
      await this.#nextChange(deadline);
    }
  }

  #nextChange(deadline: number): Promise<void> {
    return new Promise((resolve) => {
      const wake = () => {
        clearTimeout(timer);
        this.#watchers.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, deadline - performance.now());
      this.#watchers.add(wake);
    });
  }
}
