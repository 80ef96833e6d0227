/** Hosts in the guest that hear each other. Each has a network namespace, a radio named wlan0, and a system bus. */
import { afterAll, afterEach, beforeAll } from 'vitest';
import { lanscan } from '../../lan/lanscan.js';
import { Guest } from './guest.js';
import type { GuestProcess } from './guest-process.js';

export class Station {
  readonly home: string;
  supplicant: GuestProcess | undefined;
  guest: Guest;
  started: GuestProcess[] = [];

  constructor(readonly name: string) {
    this.home = `/run/${name}`;
  }

  start(...argv: string[]): GuestProcess {
    const env = { HOME: this.home, DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${this.home}/bus` };
    const started = this.guest.start(['ip', 'netns', 'exec', this.name, ...argv], env);
    this.started.push(started);
    return started;
  }

  /** The output of a command that has to succeed. */
  async run(...argv: string[]): Promise<string> {
    const ended = await this.start(...argv).ended();
    if (ended.code !== 0) throw new Error(`It exited with ${ended.code}\n${ended.transcript}`);
    return ended.stdout;
  }

  /** Words are split at spaces. */
  lanscan(line: string): GuestProcess {
    return this.start(...lanscan(...line.split(' ')));
  }

  /** A command of `lanscan direct` that writes NDJSON, under this station's name where it takes one. */
  direct(line: string): GuestProcess {
    const takesName = /^(peers|browse|advertise|listen|connect|group create)/.test(line);
    return this.lanscan(`direct ${line} --json${takesName ? ` --device-name ${this.name}` : ''}`);
  }

  async startBus(): Promise<void> {
    const address = `--address=unix:path=${this.home}/bus`;
    await this.start('dbus-daemon', '--system', '--nofork', '--nopidfile', '--print-address', address).waitForOutput(
      /guid/,
    );
  }

  /** It holds no radio, as on a system where nothing has asked for one. */
  async startSupplicant(): Promise<void> {
    await this.startBus();
    this.supplicant = this.start('wpa_supplicant', '-u', '-O', `${this.home}/control`);
    await this.supplicant.waitForOutput(/Successfully initialized/);
    await this.run('sh', '-c', `until ${BUS_NAMES} | grep -q wpa_supplicant1; do sleep 0.1; done`);
  }

  /** It holds the radio, and is driven by wpa_cli. The result shows its events. */
  async startStock(...settings: string[]): Promise<GuestProcess> {
    await this.startBus();
    const lines = [`ctrl_interface=${this.home}/control`, `device_name=${this.name}`, ...settings];
    await this.run('sh', '-c', `printf '%s\\n' "$@" >${this.home}/settings`, 'sh', ...lines);
    this.supplicant = this.start('wpa_supplicant', '-u', '-i', 'wlan0', '-c', `${this.home}/settings`);
    await this.run('sh', '-c', `until test -S ${this.home}/control/p2p-dev-wlan0; do sleep 0.1; done`);
    const monitor = this.start(...this.#cli('p2p-dev-wlan0'));
    await monitor.waitForOutput(/Interactive mode/);
    return monitor;
  }

  async cli(line: string, link = 'p2p-dev-wlan0'): Promise<string> {
    const reply = (await this.run(...this.#cli(link), ...line.split(' '))).trim();
    if (/^(FAIL|UNKNOWN)/.test(reply)) throw new Error(`wpa_cli ${line}: ${reply}`);
    return reply;
  }

  async deviceAddress(): Promise<string> {
    return /^p2p_device_address=(.*)$/m.exec(await this.cli('status'))[1];
  }

  /** The kinds of the radio's interfaces. A radio that nothing holds has only `managed`. */
  async interfaceKinds(): Promise<string[]> {
    return Array.from((await this.run('iw', 'dev')).matchAll(/^\s+type (\S+)/gm), ([, kind]) => kind).sort();
  }

  async reset(): Promise<void> {
    // wpa_supplicant must take its interfaces with it.
    await Promise.all(this.started.filter((each) => each !== this.supplicant).map((each) => each.destroy()));
    await this.supplicant?.stop();
    await this.run('sh', '-c', `ip link set wlan0 down; rm -rf ${this.home}; mkdir -m 777 ${this.home}`);
    this.started = [];
  }

  #cli(link: string): string[] {
    return ['wpa_cli', '-p', `${this.home}/control`, '-i', link];
  }
}

const BUS_NAMES = 'dbus-send --system --print-reply --dest=org.freedesktop.DBus / org.freedesktop.DBus.ListNames';

/** One guest for a whole file. Each test starts with nothing running, and one that fails shows all that ran. */
export function useStations(...names: string[]): Station[] {
  const stations = names.map((name) => new Station(name));
  let guest: Guest;
  beforeAll(async () => {
    guest = await Guest.boot(names.length);
    const steps = names.flatMap((name, index) => [
      `mkdir -m 777 /run/${name}`,
      `ip netns add ${name}`,
      `iw phy phy${index} set netns name ${name}`,
      `ip -n ${name} link set wlan${index} name wlan0`,
      `ip -n ${name} link set lo up`,
    ]);
    // Without these the bus would start services by itself.
    const setUp = await guest
      .start(['sh', '-ec', [...steps, 'rm -rf /usr/share/dbus-1/system-services/*'].join('\n')])
      .ended();
    if (setUp.code !== 0) throw new Error(setUp.transcript);
    for (const station of stations) station.guest = guest;
  });
  afterEach(async ({ task }) => {
    const transcripts = stations.flatMap(({ started }) => started.map(({ transcript }) => transcript));
    if (task.result?.state === 'fail') console.error(transcripts.join('\n'));
    await Promise.all(stations.map((station) => station.reset()));
  });
  afterAll(() => guest?.close());
  return stations;
}
