/** All that a test can ask of the agent. */
import { readFileSync } from 'node:fs';
import { macFor, type Plan } from '../plan.js';
import { answerRnls, doze, raiseFirewall } from './behaviours.js';
import { inside, nft, seal, sysctl } from './namespaces.js';
import { addBridge, addSwitch, connect, reinstall, setPlugged } from './wiring.js';

// Multicast and broadcast mean UDP only: a network that dropped ARP or neighbour discovery would not work at all.
const DROP_MATCHES = {
  multicast: 'meta l4proto udp meta pkttype multicast',
  broadcast: 'meta l4proto udp meta pkttype broadcast',
  icmp: 'ip protocol icmp',
};

export interface Faults {
  drop?: (keyof typeof DROP_MATCHES)[];
  /** The percentage of frames that the switch loses, in each direction. */
  loss?: number;
}

export interface Link {
  /** The name that the link has on each member. */
  interface: string;
  /** Host names, and their addresses with prefix lengths. */
  members: Record<string, string>;
}

const PING_GROUPS = 'ipv4/ping_group_range';

let extraLinks = 0;

async function build({ me, hosts, prefix, gateway }: Plan): Promise<void> {
  seal(gateway);
  addSwitch();
  addBridge('lan');
  await connect(
    [me, ...hosts].map(({ name, address, mac }) => ({
      host: name,
      interface: 'eth0',
      address: `${address}/${prefix}`,
      mac,
      gateway: address === gateway ? undefined : gateway,
      bridge: 'lan',
      port: name,
    })),
  );
  for (const host of hosts) {
    inside(host.name, () => {
      if (host.firewalled) raiseFirewall();
      if (host.dozing) doze(host);
      for (const port of host.rnls) answerRnls(port);
    });
  }
}

async function addLink(link: Link): Promise<void> {
  const number = ++extraLinks;
  const bridge = `lan${number}`;
  addBridge(bridge);
  await connect(
    Object.entries(link.members).map(([host, address]) => ({
      host,
      interface: link.interface,
      address,
      mac: macFor(address.replace(/\/.*/, ''), `02:00:${number.toString(16).padStart(2, '0')}`),
      bridge,
      port: `${host}-${number}`,
    })),
  );
}

function setFaults({ drop = [], loss = 0 }: Faults): void {
  const matches = drop.map((kind) => DROP_MATCHES[kind]);
  if (loss > 0) matches.push(`numgen random mod 10000 <= ${Math.ceil(loss * 100) - 1}`);
  const rules = matches.map((match) => `${match} drop;`).join(' ');
  const chain = `chain forward { type filter hook forward priority 0; ${rules} }`;
  // Adding the table first lets the deletion succeed when there is none. All three are one transaction.
  const replace = matches.length > 0 ? `table bridge faults { ${chain}; }` : '';
  inside('switch', () => nft(`add table bridge faults; delete table bridge faults; ${replace}`));
}

/** The kernel takes only mapped groups here, and `unshare -r` maps just one. */
async function setPingSockets(allowed: boolean): Promise<void> {
  const mappedGroups = Number(readFileSync('/proc/self/gid_map', 'utf8').trim().split(/\s+/)[2]);
  if (allowed) {
    inside('me', () => sysctl(PING_GROUPS, `0 ${Math.min(mappedGroups, 2 ** 31) - 1}`));
  } else if (mappedGroups > 1) {
    inside('me', () => sysctl(PING_GROUPS, '1 0'));
  } else if (inside('me', () => readFileSync(`/proc/sys/net/${PING_GROUPS}`, 'utf8')).startsWith('0')) {
    // One group cannot spell an empty range, but a new namespace starts with one.
    await reinstall('me');
  }
}

export const operations = { build, addLink, setFaults, setPingSockets, setPlugged };
export type Operations = typeof operations;
