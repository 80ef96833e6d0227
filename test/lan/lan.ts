import { resolve } from 'node:path';
import type { Faults, Link } from './agent/operations.js';
import { Command, type Result } from './command.js';
import { Holder } from './holder.js';
import { type Host, type Plan, type PlanOptions, planLan, type Station } from './plan.js';
import { DIE_WITH_PARENT } from './system.js';

export interface LanOptions extends PlanOptions, Faults {
  /** Whether `me` may open ICMP sockets without capabilities. Other hosts never may. */
  pingSockets?: boolean;
}

export interface CommandOptions {
  /** Without any capability. The user id stays 0, because `unshare -r` maps no other. */
  unprivileged?: boolean;
  /** Added to the test's own environment; `undefined` removes a variable. */
  env?: Record<string, string | undefined>;
  /** All of standard input. */
  input?: string | Uint8Array;
  cwd?: string;
  /** When to kill the command with SIGKILL. */
  timeoutMs?: number;
}

const DROP_CAPABILITIES = ['--bounding-set=-all', '--inh-caps=-all'];

/** These apply last, so that a test's own PATH cannot break the programs that lead into the namespace. */
function withSurroundings({ cwd = '.', env = {} }: CommandOptions): string[] {
  const variables = Object.entries(env);
  return [
    'env',
    `--chdir=${resolve(cwd)}`,
    ...variables.filter(([, value]) => value === undefined).map(([name]) => `--unset=${name}`),
    ...variables.filter(([, value]) => value !== undefined).map(([name, value]) => `${name}=${value}`),
  ];
}

/**
 * A LAN with no way out. `me` and the hosts h1 to hN each have an `eth0`, and h1 is their gateway and resolver by
 * configuration only. The host `switch` has the bridge `lan`, with a port named after each host.
 */
export class Lan {
  readonly subnet: string;
  readonly me: Station;
  readonly hosts: Host[];
  readonly #holder: Holder;
  readonly #commands = new Set<Command>();

  constructor(plan: Plan, holder: Holder) {
    this.subnet = plan.subnet;
    this.me = plan.me;
    this.hosts = plan.hosts;
    this.#holder = holder;
  }

  host(name: string): Host {
    const host = this.hosts.find((candidate) => candidate.name === name);
    if (!host) throw new Error(`there is no host named ${name}`);
    return host;
  }

  /** Standard input stays open unless `input` is given. */
  spawn(host: string, argv: string[], options: CommandOptions = {}): Command {
    const limits = [...DIE_WITH_PARENT, ...(options.unprivileged ? DROP_CAPABILITIES : [])];
    const command = new Command(
      [...this.#holder.enter(host), ...limits, ...withSurroundings(options), ...argv],
      options.timeoutMs,
    );
    if (options.input !== undefined) command.stdin.end(options.input);
    this.#commands.add(command);
    command.exited.then(() => this.#commands.delete(command));
    return command;
  }

  /** A failure is a result like any other. */
  async run(host: string, argv: string[], options: CommandOptions = {}): Promise<Result> {
    return this.spawn(host, argv, { ...options, input: options.input ?? '' }).exited;
  }

  /** For setting the scene, so a failure throws. */
  async sh(host: string, line: string): Promise<string> {
    const { code, signal, stdout, stderr } = await this.run(host, ['sh', '-ec', line]);
    if (code !== 0) throw new Error(`\`${line}\` on ${host} ended with ${code ?? signal}\n${stdout}${stderr}`);
    return stdout;
  }

  /** The host vanishes without a word, and stays in its neighbours' tables. */
  unplug(host: string): Promise<void> {
    return this.#holder.call('setPlugged', host, false);
  }

  plug(host: string): Promise<void> {
    return this.#holder.call('setPlugged', host, true);
  }

  /** Replaces all earlier faults, on every link. */
  setFaults(faults: Faults = {}): Promise<void> {
    return this.#holder.call('setFaults', faults);
  }

  /** Without real root, taking them away rebuilds `me`: do it before starting or changing anything there. */
  setPingSockets(allowed: boolean): Promise<void> {
    return this.#holder.call('setPingSockets', allowed);
  }

  /** Joins the members by a bridge of their own, and creates those that do not exist yet. */
  addLink(link: Link): Promise<void> {
    return this.#holder.call('addLink', link);
  }

  async close(): Promise<void> {
    await Promise.all([...this.#commands].map((command) => command.destroy()));
    await this.#holder.close();
  }
}

export async function startLan({ drop, loss, pingSockets = true, ...layout }: LanOptions = {}): Promise<Lan> {
  const plan = planLan(layout);
  const holder = new Holder();
  const lan = new Lan(plan, holder);
  try {
    await holder.call('build', plan);
    await lan.setFaults({ drop, loss });
    await lan.setPingSockets(pingSockets);
    return lan;
  } catch (error) {
    await lan.close();
    throw error;
  }
}
