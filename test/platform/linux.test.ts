import { describe, expect, test } from 'vitest';
import { parseDhclientLeases, parseKeyValueLease } from '../../src/platform/leases.js';
import { linuxPlatform } from '../../src/platform/linux.js';
import { dhcpReply, fakeSystem, link, type Machine, sample } from './samples.js';

const eth0 = link('eth0', 'lan', '192.168.1.23/24');
const on = (machine: Machine) => linuxPlatform(fakeSystem(machine));
const settingsOf = async (files: Machine['files'], subject = eth0) =>
  (await on({ files }).linkSettings([subject])).get(subject.name);

describe('link settings', () => {
  test('take the default route with the lowest metric, and start no process', async () => {
    const system = fakeSystem({
      files: { '/proc/net/route': sample('linux/route.txt'), '/etc/resolv.conf': 'nameserver 192.168.1.3\n' },
    });
    const others = [link('tun0', 'vpn', '10.8.0.2/24'), link('wg0', 'vpn', '10.9.0.2/32')];
    expect(Object.fromEntries(await linuxPlatform(system).linkSettings([eth0, ...others]))).toStrictEqual({
      eth0: { gateway: '192.168.1.1', dns: ['192.168.1.3'] },
      tun0: {},
      wg0: {},
    });
    expect(system.ran).toEqual([]);
  });

  test('name the servers behind the stub of systemd-resolved, where it tells them', async () => {
    const stub = { '/etc/resolv.conf': '# nameserver 10.0.0.1\nnameserver 127.0.0.53\noptions edns0\n' };
    const upstream = { '/run/systemd/resolve/resolv.conf': 'nameserver 192.168.1.3\nnameserver fe80::1%2\n' };
    expect(await settingsOf({ ...stub, ...upstream })).toEqual({ dns: ['192.168.1.3', 'fe80::1'] });
    expect(await settingsOf(stub)).toEqual({ dns: ['127.0.0.53'] });
  });

  test.each([
    ['/run/systemd/netif/leases/2', sample('linux/networkd-lease.txt')],
    ['/run/NetworkManager/devices/2', sample('linux/networkmanager-device.txt')],
    ['/var/lib/NetworkManager/dhclient-0a1b-eth0.lease', sample('linux/dhclient.leases')],
    ['/var/lib/dhcp/dhclient.eth0.leases', sample('linux/dhclient.leases')],
    ['/var/lib/dhcpcd/eth0.lease', dhcpReply()],
  ])('read the lease in %s, for its own address only', async (path, content) => {
    expect(await settingsOf({ [path]: content })).toEqual({
      dns: ['192.168.1.3', '192.168.1.4'],
      dhcpServer: '192.168.1.2',
      leaseSeconds: 86_400,
    });
    expect(await settingsOf({ [path]: content }, link('eth0', 'lan', '192.168.1.24/24'))).toEqual({});
  });

  test('ignore the leases of dhclient that have run out', () => {
    const serversAt = (date: string) =>
      parseDhclientLeases(sample('linux/dhclient.leases').toString(), Date.parse(date)).map(
        ({ settings }) => settings.dhcpServer,
      );
    expect(serversAt('2025-01-01')).toEqual(['192.168.1.2', '192.168.1.98']);
    expect(serversAt('2101-01-01')).toEqual([]);
  });

  test.each([
    ['600', 600],
    ['1h 30min', 5400],
    ['4294967295', undefined],
    ['infinity', undefined],
  ])('read a lifetime of %s', (text, seconds) => {
    expect(parseKeyValueLease(`ADDRESS=10.0.0.2\nLIFETIME=${text}\n`)[0]?.settings.leaseSeconds).toBe(seconds);
  });
});

describe('neighbours', () => {
  test('carry ages that err towards older, and none for a configured row', async () => {
    const rows = await on({ tools: { 'ip -s -j neigh': sample('linux/ip-neigh.json') } }).neighbours();
    expect(rows?.[0]).toEqual({
      address: '192.168.1.1',
      mac: 'a4:2b:b0:01:02:03',
      interface: 'eth0',
      confirmedAgoMs: 0,
    });
    expect(rows?.slice(1).map((row) => [row.address, row.confirmedAgoMs])).toEqual([
      ['192.168.1.2', 5000],
      ['192.168.1.3', 1000],
      ['192.168.1.4', 61_000],
      ['192.168.1.9', undefined],
      ['fe80::1', 3000],
    ]);
  });

  test('come from /proc where `ip` knows no JSON', async () => {
    const machine = { tools: { 'ip -s -j neigh': 'Usage: ip' }, files: { '/proc/net/arp': sample('linux/arp.txt') } };
    expect(await on(machine).neighbours()).toStrictEqual([
      { address: '192.168.1.1', mac: 'a4:2b:b0:01:02:03', interface: 'eth0' },
      { address: '192.168.1.9', mac: 'b8:27:eb:00:00:09', interface: 'eth0' },
    ]);
  });

  test('tell an empty table from a hidden one', async () => {
    expect(await on({ tools: { 'ip -s -j neigh': '[]\n' } }).neighbours()).toEqual([]);
    expect(await on({}).neighbours()).toBeUndefined();
  });
});

describe('fallback interfaces', () => {
  test('come from `ip`, without those that are down', async () => {
    expect(await on({ tools: { 'ip -j addr': sample('linux/ip-addr.json') } }).fallbackInterfaces()).toEqual([
      link('lo', 'loopback', '127.0.0.1/8'),
      { ...link('eth0', 'lan', '192.168.1.23/24', 'fe80::17/64'), mac: 'dc:a6:32:00:00:17' },
      link('office', 'vpn', '10.8.0.2/24'),
    ]);
  });

  test('come from `ifconfig` under proot, where Wi-Fi has no MAC', async () => {
    const found = await on({ tools: { ifconfig: sample('android/ifconfig-net-tools.txt') } }).fallbackInterfaces();
    expect(found.map(({ name, kind }) => `${name} ${kind}`)).toEqual([
      'lo loopback',
      'rmnet_data1 mobile',
      'wlan0 lan',
    ]);
  });
});
