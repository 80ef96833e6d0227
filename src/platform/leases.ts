import type { System } from './system.js';
import type { LinkSettings } from './types.js';
import { addressList, hostIpv4, mergeSettings } from './values.js';

/** What a DHCP client on Linux wrote down. Leases outlive their networks, so one counts only for its address. */
export interface Lease {
  address: string;
  settings: LinkSettings;
}

function leaseOf(addressText: string | undefined, settings: LinkSettings): Lease[] {
  const address = hostIpv4(addressText);
  return address ? [{ address, settings: mergeSettings(settings) }] : [];
}

const SECONDS_IN = new Map([
  ['', 1],
  ['s', 1],
  ['min', 60],
  ['h', 3600],
  ['d', 86_400],
  ['w', 604_800],
  ['month', 2_629_800],
  ['y', 31_557_600],
]);

/** systemd writes either plain seconds or a span such as `1d 12h`. */
function spanSeconds(text = ''): number {
  return [...text.matchAll(/(\d+)([a-z]*)/g)].reduce(
    (total, [, count, unit = '']) => total + Number(count) * (SECONDS_IN.get(unit) ?? Number.NaN),
    0,
  );
}

/** The `KEY=value` files of systemd-networkd and of NetworkManager, whose device state uses dhclient's names. */
export function parseKeyValueLease(text: string): Lease[] {
  const field = (keys: string) => new RegExp(`^(?:dhcp4\\.)?(?:${keys})=(.*)`, 'm').exec(text)?.[1];
  return leaseOf(field('ADDRESS|ip_address'), {
    dns: addressList(field('DNS|domain_name_servers')),
    dhcpServer: field('SERVER_ADDRESS|dhcp_server_identifier'),
    leaseSeconds: spanSeconds(field('LIFETIME|dhcp_lease_time')),
  });
}

/** dhclient writes `WEEKDAY YYYY/MM/DD HH:MM:SS` in UTC, `epoch SECONDS` or `never`. */
function hasExpired(expiry: string, nowMs: number): boolean {
  const [first, second = '', time] = expiry.split(' ');
  const endMs = first === 'epoch' ? Number(second) * 1000 : Date.parse(`${second.replaceAll('/', '-')}T${time}Z`);
  return endMs < nowMs;
}

/** dhclient appends each renewal to its file. The newest comes first here. */
export function parseDhclientLeases(text: string, nowMs: number): Lease[] {
  const blocks = text.split(/^lease \{/m).slice(1);
  return blocks.reverse().flatMap((block) => {
    const field = (name: string) => new RegExp(`^[ \\t]*${name} ([^;\\n]*);`, 'm').exec(block)?.[1];
    if (hasExpired(field('expire') ?? 'never', nowMs)) return [];
    return leaseOf(field('fixed-address'), {
      dns: addressList(field('option domain-name-servers')),
      dhcpServer: field('option dhcp-server-identifier'),
      leaseSeconds: Number(field('option dhcp-lease-time')),
    });
  });
}

// RFC 2131, sections 2 and 3; the option codes are in RFC 2132.
const YOUR_ADDRESS_OFFSET = 16;
const COOKIE_OFFSET = 236;
const MAGIC_COOKIE = 0x63825363;
const OPTION = { pad: 0, dns: 6, leaseTime: 51, server: 54, end: 255 };

function dhcpOptions(bytes: Buffer): Map<number, Buffer> {
  const options = new Map<number, Buffer>();
  let offset = 0;
  while (offset + 1 < bytes.length && bytes[offset] !== OPTION.end) {
    const code = bytes.readUInt8(offset++);
    if (code === OPTION.pad) continue;
    const length = bytes.readUInt8(offset++);
    options.set(code, bytes.subarray(offset, offset + length));
    offset += length;
  }
  return options;
}

/** dhcpcd keeps the server's reply as it came. */
export function parseDhcpPacket(packet: Buffer): Lease[] {
  if (packet.length < COOKIE_OFFSET + 4 || packet.readUInt32BE(COOKIE_OFFSET) !== MAGIC_COOKIE) return [];
  const options = dhcpOptions(packet.subarray(COOKIE_OFFSET + 4));
  const dns = options.get(OPTION.dns)?.join('.') ?? '';
  const leaseTime = options.get(OPTION.leaseTime);
  return leaseOf(packet.subarray(YOUR_ADDRESS_OFFSET, YOUR_ADDRESS_OFFSET + 4).join('.'), {
    dns: addressList(dns.match(/\d+(\.\d+){3}/g)?.join(' ')),
    dhcpServer: options.get(OPTION.server)?.join('.'),
    leaseSeconds: leaseTime?.length === 4 ? leaseTime.readUInt32BE() : undefined,
  });
}

const keyValue = (file: Buffer) => parseKeyValueLease(file.toString());
const dhclient = (file: Buffer) => parseDhclientLeases(file.toString(), Date.now());

/** What is under /run comes first, since it cannot be older than this boot. */
const LEASE_STORES: [directory: string, fileName: RegExp, parse: (file: Buffer) => Lease[]][] = [
  ['/run/systemd/netif/leases', /^\d+$/, keyValue],
  ['/run/NetworkManager/devices', /^\d+$/, keyValue],
  ['/var/lib/NetworkManager', /^internal-.*\.lease$/, keyValue],
  ['/var/lib/NetworkManager', /^dhclient-.*\.lease$/, dhclient],
  ['/var/lib/dhcp', /^dhclient.*\.leases?$/, dhclient],
  ['/var/lib/dhclient', /^dhclient.*\.leases?$/, dhclient],
  ['/var/lib/dhcpcd', /\.lease$/, parseDhcpPacket],
  ['/var/lib/dhcpcd5', /\.lease$/, parseDhcpPacket],
  ['/var/db/dhcpcd', /\.lease$/, parseDhcpPacket],
];

/** A laptop keeps a file for every network it has ever joined, and a sweep waits for this search. */
const MAX_FILES_PER_STORE = 256;

/** Every lease that this user may read and that names its server, the most trustworthy first. */
export async function readLeases(system: System): Promise<Lease[]> {
  const leases: Lease[][] = [];
  for (const [directory, fileName, parse] of LEASE_STORES) {
    const names = (await system.readDirectory(directory)).filter((name) => fileName.test(name));
    for (const name of names.slice(0, MAX_FILES_PER_STORE)) {
      const file = await system.readFile(`${directory}/${name}`);
      if (file) leases.push(parse(file));
    }
  }
  return leases.flat().filter(({ settings }) => settings.dhcpServer);
}
