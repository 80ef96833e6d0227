import { expect, test } from 'vitest';
import { darwinPlatform, parseBsdNeighbours, parseNetstatRoutes } from '../../src/platform/darwin.js';
import { fakeSystem, link, type Machine, sample } from './samples.js';

const en0 = link('en0', 'lan', '192.168.1.23/24', 'fe80::17/64');
const utun3 = link('utun3', 'vpn', '100.64.0.5/32');
const on = (machine: Machine) => darwinPlatform(fakeSystem(machine));
const tools = { 'netstat -rn': sample('darwin/netstat.txt'), 'ipconfig getpacket en0': sample('darwin/getpacket.txt') };

test('reads gateways and leases, and asks for no lease of a tunnel', async () => {
  const system = fakeSystem({ tools });
  const settings = await darwinPlatform(system).linkSettings([en0, link('en7', 'lan', '10.0.0.5/24'), utun3]);
  expect(Object.fromEntries(settings)).toStrictEqual({
    en0: {
      gateway: '192.168.1.1',
      dns: ['192.168.1.3', '192.168.1.4'],
      dhcpServer: '192.168.1.2',
      leaseSeconds: 86_400,
    },
    en7: { gateway: '10.0.0.1' },
    utun3: {},
  });
  expect(system.ran).not.toContain('ipconfig getpacket utun3');
});

test('prefers the resolvers in use to those that the lease offered', async () => {
  const settings = await on({ tools, files: { '/etc/resolv.conf': 'nameserver 10.0.0.53\n' } }).linkSettings([en0]);
  expect(settings.get('en0')?.dns).toEqual(['10.0.0.53']);
});

test('pads MACs, and drops incomplete, broadcast and multicast rows', async () => {
  const platform = on({ tools: { 'arp -an': sample('darwin/arp.txt'), 'ndp -an': sample('darwin/ndp.txt') } });
  expect(await platform.neighbours()).toStrictEqual([
    { address: '192.168.1.1', mac: 'a4:2b:b0:01:02:03', interface: 'en0' },
    { address: '192.168.1.7', mac: '00:1a:02:0b:cc:0d', interface: 'en0' },
    { address: 'fe80::1', mac: 'a4:2b:b0:01:02:03', interface: 'en0' },
  ]);
});

test('takes a silent `arp` for a hidden table', async () => {
  expect(await on({ tools: { 'arp -an': '', 'ndp -an': sample('darwin/ndp.txt') } }).neighbours()).toBeUndefined();
});

test('reads hex masks and tunnels from ifconfig', async () => {
  expect(await on({ tools: { ifconfig: sample('darwin/ifconfig.txt') } }).fallbackInterfaces()).toEqual([
    link('lo0', 'loopback', '127.0.0.1/8'),
    { ...en0, mac: '3c:22:fb:00:00:17' },
    utun3,
  ]);
});

test("reads OpenBSD's columns", () => {
  expect([...parseNetstatRoutes('default  10.0.0.1  UGS  5  912  -  8 em0\n')]).toEqual([['em0', '10.0.0.1']]);
  expect(
    parseBsdNeighbours('Host  Ethernet Address  Netif Expire Flags\n10.0.0.1  a4:2b:b0:01:02:03  em0 19m\n'),
  ).toEqual([{ address: '10.0.0.1', mac: 'a4:2b:b0:01:02:03', interface: 'em0' }]);
});
