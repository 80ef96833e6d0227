/** Who is on the test LAN. This is the truth that scans are checked against, and it depends on the options alone. */

export interface Station {
  name: string;
  address: string;
  mac: string;
}

export interface Host extends Station {
  /** Answers ARP and nothing else. */
  firewalled: boolean;
  /** Answers ARP late, as a phone that saves power does. */
  dozing: boolean;
  /** The UDP ports on which it answers `RNLS` with `RNLSOK`. */
  rnls: number[];
}

export interface PlanOptions {
  /** The network address. */
  subnet?: string;
  prefix?: number;
  /** How many hosts there are beside `me`. */
  hosts?: number;
  /** Picks the addresses, vendors and ports. */
  seed?: number;
}

export interface Plan {
  subnet: string;
  prefix: number;
  gateway: string;
  me: Station;
  hosts: Host[];
}

export const DOZE_MS = 300;

const RNLS_PORTS = [48500, 48501, 48502, 48503];
// Raspberry Pi, Philips Hue, Sonos, Synology and Espressif.
const VENDOR_PREFIXES = ['b8:27:eb', '00:17:88', '00:0e:58', '00:11:32', '24:0a:c4'];
const GATEWAY_OFFSET = 1;
const OWN_OFFSET = 2;
const FIRST_FREE_OFFSET = 3;

/** Returns an integer from 0 up to, but not including, the limit. */
type Random = (limit: number) => number;

export function seededRandom(seed: number): Random {
  // Scrambled, so that neighbouring seeds do not begin with neighbouring numbers.
  let state = Math.imul(seed, 0x9e3779b1);
  return (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
}

function sortedSample(choices: number[], count: number, random: Random): number[] {
  const left = [...choices];
  return Array.from({ length: count })
    .flatMap(() => left.splice(random(left.length), 1))
    .sort((a, b) => a - b);
}

function bytesOf(value: number): number[] {
  return [24, 16, 8, 0].map((shift) => (value >>> shift) & 255);
}

/** Ends in the address's last three bytes, which keeps it unique and makes captures easy to read. */
export function macFor(address: string, vendorPrefix = '02:00:00'): string {
  const tail = address.split('.').slice(1);
  return [vendorPrefix, ...tail.map((octet) => Number(octet).toString(16).padStart(2, '0'))].join(':');
}

/** h1 to h3 come out plain, so tests can run peers of their own there. */
function roleOf(number: number): 'responder' | 'firewalled' | 'dozing' | 'plain' {
  if (number % 5 === 0) return 'responder';
  if (number % 4 === 0) return 'firewalled';
  return number % 11 === 0 ? 'dozing' : 'plain';
}

export function planLan({ subnet = '10.42.0.0', prefix = 24, hosts = 40, seed = 1 }: PlanOptions): Plan {
  const size = 2 ** (32 - prefix);
  const network = subnet.split('.').reduce((value, octet) => value * 256 + Number(octet), 0);
  if (network % size !== 0) throw new RangeError(`${subnet} is not the network address of a /${prefix}`);
  const free = Array.from({ length: size - 1 - FIRST_FREE_OFFSET }, (_, index) => FIRST_FREE_OFFSET + index);
  if (hosts < 1 || hosts > free.length + 1) throw new RangeError(`a /${prefix} cannot have ${hosts} hosts`);

  const random = seededRandom(seed);
  const addressAt = (offset: number) => bytesOf(network + offset).join('.');
  const addresses = [GATEWAY_OFFSET, ...sortedSample(free, hosts - 1, random)].map(addressAt);
  return {
    subnet: `${subnet}/${prefix}`,
    prefix,
    gateway: addressAt(GATEWAY_OFFSET),
    me: { name: 'me', address: addressAt(OWN_OFFSET), mac: macFor(addressAt(OWN_OFFSET)) },
    hosts: addresses.map((address, index) => {
      const role = roleOf(index + 1);
      return {
        name: `h${index + 1}`,
        address,
        mac: macFor(address, VENDOR_PREFIXES[random(VENDOR_PREFIXES.length)]),
        firewalled: role === 'firewalled',
        dozing: role === 'dozing',
        rnls: role === 'responder' ? sortedSample(RNLS_PORTS, 1 + random(3), random) : [],
      };
    }),
  };
}
