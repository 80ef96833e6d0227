import { expect, test } from 'vitest';
import { androidPlatform } from '../../src/platform/android.js';
import { fakeSystem, link, type Machine, sample } from './samples.js';

const wlan0 = link('wlan0', 'lan', '192.168.1.23/22', 'fe80::17/64');
const mobile = link('rmnet_data1', 'mobile', '10.140.7.9/30');
const on = (machine: Machine) => androidPlatform(fakeSystem(machine));

test.each(['net-tools', 'toybox'])('reads the ifconfig of %s', async (dialect) => {
  const platform = on({ tools: { ifconfig: sample(`android/ifconfig-${dialect}.txt`) }, localAddress: '10.0.0.9' });
  expect(await platform.fallbackInterfaces()).toStrictEqual([link('lo', 'loopback', '127.0.0.1/8'), mobile, wlan0]);
});

test("assumes a /24 around a socket's address when nothing lists interfaces", async () => {
  expect(await on({ localAddress: '192.168.1.23' }).fallbackInterfaces()).toEqual([
    link('default', 'lan', '192.168.1.23/24'),
  ]);
});

test.each([undefined, '0.0.0.0', '127.0.0.1'])('invents no interface around %s', async (localAddress) => {
  expect(await on({ localAddress }).fallbackInterfaces()).toEqual([]);
});

test("finds gateways in each network's own routing table", async () => {
  const platform = on({ tools: { 'ip -4 route show table all': sample('android/ip-route.txt') } });
  expect(Object.fromEntries(await platform.linkSettings([wlan0, mobile]))).toEqual({
    wlan0: { gateway: '192.168.1.1' },
    rmnet_data1: { gateway: '10.140.7.10' },
  });
});

test('reads a lease from the properties, unless it is for another address', async () => {
  const platform = on({ tools: { getprop: sample('android/getprop.txt') } });
  expect((await platform.linkSettings([wlan0])).get('wlan0')).toEqual({
    gateway: '192.168.1.1',
    dns: ['192.168.1.3'],
    dhcpServer: '192.168.1.2',
    leaseSeconds: 7200,
  });
  const moved = link('wlan0', 'lan', '10.0.0.5/24');
  expect((await platform.linkSettings([moved])).get('wlan0')).toEqual({ dns: ['192.168.1.4'] });
});

test('reads neighbours from `ip`, or else from /proc', async () => {
  expect(await on({ tools: { 'ip -s neigh': sample('android/ip-neigh.txt') } }).neighbours()).toEqual([
    { address: '192.168.1.1', mac: 'a4:2b:b0:01:02:03', interface: 'wlan0', confirmedAgoMs: 0 },
    { address: 'fe80::1', mac: 'a4:2b:b0:01:02:03', interface: 'wlan0', confirmedAgoMs: 76_000 },
  ]);
  expect(await on({ files: { '/proc/net/arp': sample('linux/arp.txt') } }).neighbours()).toHaveLength(2);
});

test('says so when everything is hidden', async () => {
  const platform = on({ tools: { 'ip -s neigh': '', getprop: '' } });
  expect(await platform.neighbours()).toBeUndefined();
  expect((await platform.linkSettings([wlan0])).get('wlan0')).toStrictEqual({});
});
