import { readdirSync } from 'node:fs';
import { isIP, isIPv4 } from 'node:net';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseProperties } from '../../src/platform/android.js';
import { parseBsdNeighbours, parseGetPacket, parseNetstatRoutes } from '../../src/platform/darwin.js';
import { parseIfconfig } from '../../src/platform/ifconfig.js';
import { parseIpAddrJson, parseIpNeighJson, parseIpNeighText, parseIpRouteText } from '../../src/platform/iproute.js';
import { parseDhclientLeases, parseDhcpPacket, parseKeyValueLease } from '../../src/platform/leases.js';
import { parseProcArp, parseProcRoute } from '../../src/platform/proc-net.js';
import { parseResolvConf } from '../../src/platform/resolvers.js';
import { parseArpTable, parseInterfaceRegistry, parseRoutePrint } from '../../src/platform/windows.js';
import { check } from '../property.js';
import { dhcpReply, SAMPLE_DIRECTORY, sample } from './samples.js';

const isAddress = (value: unknown) => isIP(String(value)) !== 0 && !/^(0\.0\.0\.0|255\..*|::)$|%/.test(String(value));
const isWhole = (value: unknown) => Number.isInteger(value) && Number(value) >= 0;
const FIELD_CHECKS: Record<string, (value: unknown) => boolean> = {
  address: isAddress,
  dns: (value) => Array.isArray(value) && value.length > 0 && value.every(isAddress),
  gateway: (value) => isAddress(value) && isIPv4(String(value)),
  dhcpServer: (value) => isAddress(value) && isIPv4(String(value)),
  mac: (value) => /^[\da-f][02468ace](:[\da-f]{2}){5}$/.test(String(value)) && value !== '00:00:00:00:00:00',
  prefix: (value) => isWhole(value) && Number(value) <= 128,
  leaseSeconds: isWhole,
  confirmedAgoMs: isWhole,
};

function expectSound(result: unknown): void {
  if (typeof result !== 'object' || result === null) return;
  for (const [field, value] of Object.entries(result)) {
    expect(FIELD_CHECKS[field]?.(value) ?? true, `${field}: ${value}`).toBe(true);
    expectSound(value);
  }
}

/** Random text would never get past a parser's first check, so samples are damaged instead. */
function damaged(original: Buffer): fc.Arbitrary<Buffer> {
  const insertion = fc.oneof(
    fc.constantFrom('', ' ', '\n', '0', '999', '-', '.', ':', '%', 'ff', '"').map((text) => Buffer.from(text)),
    fc.uint8Array({ maxLength: 4 }),
  );
  const edit = fc.tuple(fc.noBias(fc.nat(original.length)), fc.nat(4), insertion);
  return fc
    .array(edit, { maxLength: 8 })
    .map((edits) =>
      edits.reduce<Buffer>(
        (bytes, [at, cut, added]) => Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + cut)]),
        original,
      ),
    );
}

const gateways = (routes: Map<string, string>) => [...routes.values()].map((gateway) => ({ gateway }));
const samples = (directory: string, stem: string) =>
  readdirSync(new URL(directory, SAMPLE_DIRECTORY)).flatMap((name) =>
    name.startsWith(stem) ? [sample(`${directory}/${name}`)] : [],
  );

const PARSERS: [name: string, originals: Buffer[], parse: (text: string, bytes: Buffer) => unknown][] = [
  ['/proc/net/route', samples('linux', 'route'), (text) => gateways(parseProcRoute(text))],
  ['/proc/net/arp', samples('linux', 'arp'), parseProcArp],
  [
    'resolv.conf',
    [Buffer.from('nameserver 10.0.0.1\nnameserver fe80::1%eth0\n')],
    (text) => parseResolvConf(text).map((address) => ({ address })),
  ],
  ['ip -j neigh', samples('linux', 'ip-neigh'), parseIpNeighJson],
  ['ip -j addr', samples('linux', 'ip-addr'), (text) => parseIpAddrJson(text, 'linux')],
  ['ip neigh', samples('android', 'ip-neigh'), parseIpNeighText],
  ['ip route', samples('android', 'ip-route'), (text) => gateways(parseIpRouteText(text))],
  ['key-value leases', samples('linux', 'network'), parseKeyValueLease],
  ['dhclient leases', samples('linux', 'dhclient'), (text) => parseDhclientLeases(text, 0)],
  ['dhcpcd leases', [dhcpReply()], (_, bytes) => parseDhcpPacket(bytes)],
  [
    'ifconfig',
    [...samples('android', 'ifconfig'), ...samples('darwin', 'ifconfig')],
    (text) => parseIfconfig(text, 'linux'),
  ],
  ['getprop', samples('android', 'getprop'), parseProperties],
  ['netstat', samples('darwin', 'netstat'), (text) => gateways(parseNetstatRoutes(text))],
  ['ipconfig getpacket', samples('darwin', 'getpacket'), parseGetPacket],
  ['arp and ndp', [...samples('darwin', 'arp'), ...samples('darwin', 'ndp')], parseBsdNeighbours],
  ['route print', samples('windows', 'route'), (text) => gateways(parseRoutePrint(text))],
  ['arp -a', samples('windows', 'arp'), (text) => parseArpTable(text, new Map())],
  [
    'reg query',
    samples('windows', 'reg'),
    (text) => [...parseInterfaceRegistry(text)].map(([address, settings]) => ({ address, ...settings })),
  ],
];

test.each(PARSERS)('%s: damaged input never throws, and yields only sound values', (_, originals, parse) => {
  const input = fc.constantFrom(...originals).chain((original) => {
    const truncated = fc.noBias(fc.nat(original.length)).map((length) => original.subarray(0, length));
    return fc.oneof({ arbitrary: damaged(original), weight: 3 }, truncated);
  });
  check(fc.property(input, (bytes) => expectSound(parse(bytes.toString(), bytes))));
});

test('JSON of any shape yields only sound values', () => {
  const value = fc.oneof(
    fc.jsonValue({ maxDepth: 1 }),
    fc.constantFrom('10.0.0.1', '02:00:00:00:00:01', ['UP', 'STALE']),
  );
  const info = fc.oneof(value, fc.array(fc.record({ local: value, prefixlen: value })));
  const row = fc.record({
    dst: value,
    lladdr: value,
    state: value,
    confirmed: value,
    ifname: value,
    flags: value,
    addr_info: info,
  });
  check(
    fc.property(fc.oneof(value, fc.array(fc.oneof(row, value))), (json) => {
      expectSound([parseIpNeighJson(JSON.stringify(json)), parseIpAddrJson(JSON.stringify(json), 'linux')]);
    }),
  );
});
