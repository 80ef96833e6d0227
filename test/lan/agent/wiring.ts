/** Bridges in the namespace `switch`, a namespace for each host, and the cables between them. */
import { existsSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { execute, inside, ip, sysctl } from './namespaces.js';

export interface Cable {
  host: string;
  /** The name of the host's end. */
  interface: string;
  /** With its prefix length. */
  address: string;
  mac: string;
  gateway?: string;
  bridge: string;
  /** The name of the switch's end. */
  port: string;
}

const LINK_TIMEOUT_MS = 10_000;
const LINK_POLL_MS = 20;

const cables: Cable[] = [];

function cablesOf(host: string): Cable[] {
  const own = cables.filter((cable) => cable.host === host);
  if (own.length === 0) throw new Error(`there is no host named ${host}`);
  return own;
}

export function addSwitch(): void {
  ip('netns add switch');
  // Otherwise the switch would turn up as an IPv6 neighbour.
  inside('switch', () => sysctl('ipv6/conf/default/disable_ipv6', 1));
}

export function addBridge(name: string): void {
  // Without snooping, multicast reaches every port from the first packet on.
  inside('switch', () => ip(`link add name ${name} up type bridge mcast_snooping 0`));
}

/** Creates the hosts that do not exist yet, and returns once every cable carries traffic. */
export async function connect(added: Cable[]): Promise<void> {
  cables.push(...added);
  await install(added);
}

/** Gives the host a new namespace with the same cables, and so the kernel's default settings. */
export async function reinstall(host: string): Promise<void> {
  const own = cablesOf(host);
  inside('switch', () => ip(...own.map(({ port }) => `link delete dev ${port}`)));
  ip(`netns delete ${host}`);
  await install(own);
}

/** The link stays up when its port leaves the bridge, so neither the host nor its neighbours are told. */
export function setPlugged(host: string, plugged: boolean): void {
  const commands = cablesOf(host).map(
    ({ port, bridge }) => `link set dev ${port} ${plugged ? `master ${bridge}` : 'nomaster'}`,
  );
  inside('switch', () => ip(...commands));
}

async function install(added: Cable[]): Promise<void> {
  const newHosts = new Set(added.map(({ host }) => host).filter((host) => !existsSync(`/run/netns/${host}`)));
  ip(...[...newHosts].map((host) => `netns add ${host}`));
  const commands = added.flatMap((cable) => [
    `link add name ${cable.port} type veth peer name ${cable.interface} address ${cable.mac} netns ${cable.host}`,
    `link set dev ${cable.port} master ${cable.bridge} up`,
  ]);
  inside('switch', () => ip(...commands));
  for (const cable of added) inside(cable.host, () => configure(cable));
  await untilRunning(added);
}

function configure({ interface: name, address, gateway }: Cable): void {
  sysctl(`ipv6/conf/${name}/accept_dad`, 0);
  sysctl(`ipv6/conf/${name}/router_solicitations`, 0);
  ip(
    'link set dev lo up',
    `address add ${address} broadcast + dev ${name}`,
    `link set dev ${name} up`,
    ...(gateway ? [`route add default via ${gateway}`] : []),
  );
}

/** The kernel reports a link as running up to a second late. Till then Node hides it and the bridge ignores it. */
async function untilRunning(added: Cable[]): Promise<void> {
  const deadline = performance.now() + LINK_TIMEOUT_MS;
  let waiting = added;
  for (;;) {
    const forwarding = forwardingPorts();
    waiting = waiting.filter((cable) => !(forwarding.has(cable.port) && hasLinkLocalAddress(cable)));
    if (waiting.length === 0) return;
    if (performance.now() > deadline) throw new Error(`links stayed down: ${waiting.map(({ port }) => port)}`);
    await sleep(LINK_POLL_MS);
  }
}

function forwardingPorts(): Set<string> {
  const ports: { ifname: string; state: string }[] = JSON.parse(
    inside('switch', () => execute('bridge', ['-json', 'link'])),
  );
  return new Set(ports.filter(({ state }) => state === 'forwarding').map(({ ifname }) => ifname));
}

function hasLinkLocalAddress(cable: Cable): boolean {
  const addresses = inside(cable.host, networkInterfaces)[cable.interface] ?? [];
  return addresses.some(({ family }) => family === 'IPv6');
}
