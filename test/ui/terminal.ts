/** A real terminal, tmux, on the host `me` of the test LAN. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from '../lan/command.js';
import type { Lan } from '../lan/lan.js';

export interface TerminalOptions {
  width?: number;
  height?: number;
  env?: Record<string, string>;
}

const WAIT_MS = 20_000;
const LOOK_EVERY_MS = 40;
// The shell outlives the command, to show how it ended and whether the line settings are as they were.
const SHELL = `
  trap : INT
  echo before
  settings=$(stty -g)
  sh -c 'echo $$ > "$0"; exec "$@"' "$0" "$@"
  code=$?
  [ "$settings" = "$(stty -g)" ] || echo 'the line settings have changed'
  echo "exit $code"
  exec sleep 600`;

let opened = 0;

export class Terminal {
  /** /run is the LAN's own. */
  readonly #socket = `/run/tmux-${++opened}`;
  readonly #server: Command;

  private constructor(private readonly lan: Lan) {
    const env = { CI: undefined, TMUX: undefined, NO_COLOR: undefined, FORCE_COLOR: undefined, LC_ALL: 'C.UTF-8' };
    const desktop = { DISPLAY: undefined, WAYLAND_DISPLAY: undefined };
    this.#server = lan.spawn('me', ['tmux', '-D', '-u', '-f', '/dev/null', '-S', this.#socket], {
      unprivileged: true,
      env: { ...env, ...desktop },
    });
  }

  /** Runs the command without privileges, between a line `before` and a line `exit CODE`. */
  static async open(lan: Lan, argv: string[], options: TerminalOptions = {}): Promise<Terminal> {
    const { width = 80, height = 24, env = {} } = options;
    const terminal = new Terminal(lan);
    await until(
      () => terminal.tmux('set', '-g', 'set-clipboard', 'on').catch(String),
      (complaint) => complaint === '',
    );
    const variables = Object.entries(env).flatMap(([name, value]) => ['-e', `${name}=${value}`]);
    const size = ['-x', String(width), '-y', String(height)];
    await terminal.tmux('new-session', '-d', ...size, ...variables, 'sh', '-c', SHELL, terminal.#pidFile, ...argv);
    return terminal;
  }

  get #pidFile(): string {
    return `${this.#socket}.pid`;
  }

  async tmux(...args: string[]): Promise<string> {
    const argv = ['tmux', '-N', '-u', '-S', this.#socket, ...args];
    const { code, stdout, stderr } = await this.lan.run('me', argv, { env: { DISPLAY: undefined } });
    if (code !== 0) throw new Error(`tmux ${args[0]} failed: ${stderr}`);
    return stdout;
  }

  /** Keys by tmux's names, such as `Enter` or `C-c`. Anything else is typed as text. */
  async press(...keys: string[]): Promise<void> {
    await this.tmux('send-keys', ...keys);
  }

  async resize(width: number, height: number): Promise<void> {
    await this.tmux('resize-window', '-x', String(width), '-y', String(height));
  }

  async pid(): Promise<number> {
    return Number(await this.lan.sh('me', `cat ${this.#pidFile}`));
  }

  async signal(name: NodeJS.Signals): Promise<void> {
    process.kill(await this.pid(), name);
  }

  screen({ styles = false, scrollback = false } = {}): Promise<string> {
    return this.tmux('capture-pane', '-p', ...(styles ? ['-e', '-N'] : []), ...(scrollback ? ['-J', '-S', '-'] : []));
  }

  /** The first screen that shows this. */
  waitFor(wanted: RegExp | string | ((screen: string) => unknown)): Promise<string> {
    return until(
      () => this.screen(),
      (screen) => {
        if (typeof wanted === 'function') return wanted(screen);
        return typeof wanted === 'string' ? screen.includes(wanted) : wanted.test(screen);
      },
      String(wanted),
    );
  }

  async modes(): Promise<{ alternateScreen: boolean; cursor: boolean; wrap: boolean }> {
    const flags = await this.tmux('display-message', '-p', '#{alternate_on}#{cursor_flag}#{wrap_flag}');
    return { alternateScreen: flags[0] === '1', cursor: flags[1] === '1', wrap: flags[2] === '1' };
  }

  async close(): Promise<void> {
    await this.#server.stop();
  }
}

async function until(look: () => Promise<string>, isDone: (text: string) => unknown, wanted = 'tmux'): Promise<string> {
  const deadline = performance.now() + WAIT_MS;
  for (;;) {
    const text = await look();
    if (isDone(text)) return text;
    if (performance.now() > deadline) throw new Error(`${WAIT_MS} ms passed without ${wanted}\n${text}`);
    await sleep(LOOK_EVERY_MS);
  }
}
