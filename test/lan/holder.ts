import { spawn } from 'node:child_process';
import { createRequire } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Reply, Request } from './agent/main.js';
import type { Operations } from './agent/operations.js';
import { DIE_WITH_PARENT, environment, isRoot, UNSHARE_FLAGS } from './system.js';

const AGENT = fileURLToPath(new URL('agent/main.ts', import.meta.url));
const TYPESCRIPT_LOADER = pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href;

/** Starts the agent in fresh namespaces, which have no link to the machine's network, and talks to it. */
export class Holder {
  readonly #child = spawn(
    'unshare',
    [...UNSHARE_FLAGS, ...DIE_WITH_PARENT, process.execPath, '--import', TYPESCRIPT_LOADER, AGENT],
    // tsx names its cache after the user id, and under `unshare -r` that would be the real root's.
    { env: { ...environment, TSX_DISABLE_CACHE: '1' }, stdio: ['ignore', 'ignore', 'pipe', 'ipc'] },
  );
  readonly #pending = new Map<number, (error?: string) => void>();
  readonly #ended: Promise<void>;
  #running = true;
  #stderr = '';
  #lastId = 0;

  constructor() {
    this.#child.stderr?.on('data', (text) => {
      this.#stderr += text;
    });
    this.#child.on('error', (error) => {
      this.#stderr += error.message;
    });
    this.#child.on('message', ({ id, error }: Reply) => {
      this.#pending.get(id)?.(error);
      this.#pending.delete(id);
    });
    this.#ended = new Promise((resolve) => {
      this.#child.on('close', () => {
        this.#running = false;
        for (const settle of this.#pending.values()) settle(`the agent has ended. ${this.#stderr}`);
        resolve();
      });
    });
  }

  call<Name extends keyof Operations>(operation: Name, ...args: Parameters<Operations[Name]>): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#assertRunning();
      const request: Request = { id: ++this.#lastId, operation, args };
      this.#pending.set(request.id, (error) => (error ? reject(new Error(`${operation}: ${error}`)) : resolve()));
      this.#child.send(request);
    });
  }

  /** The prefix that runs a command on that host. Each program in it replaces itself with the next. */
  enter(host: string): string[] {
    this.#assertRunning();
    const user = isRoot ? [] : ['--user', '--preserve-credentials'];
    return [
      'nsenter',
      `--target=${this.#child.pid}`,
      ...user,
      '--mount',
      '--net',
      '--uts',
      'ip',
      'netns',
      'exec',
      host,
    ];
  }

  async close(): Promise<void> {
    this.#child.kill('SIGKILL');
    await this.#ended;
  }

  /** Once the agent has gone, its id may come to name a process on the machine's own network. */
  #assertRunning(): void {
    if (!this.#running) throw new Error(`this test LAN has ended. ${this.#stderr}`);
  }
}
