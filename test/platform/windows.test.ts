import type { NetworkInterfaceInfo } from 'node:os';
import { describe, expect, test } from 'vitest';
import { windowsPlatform } from '../../src/platform/windows.js';
import { fakeSystem, link, type Machine, sample } from './samples.js';

const REG_QUERY = 'reg query HKLM\\SYSTEM\\CurrentControlSet\\Services\\Tcpip\\Parameters\\Interfaces /s';
const links = [link('Wi-Fi', 'lan', '192.168.1.23/24'), link('Office', 'vpn', '10.8.0.2/24')];
const adapters = () => ({
  'Wi-Fi': [{ address: '192.168.1.23' } as NetworkInterfaceInfo],
  'vEthernet (WSL)': [{ address: '172.20.16.1' } as NetworkInterfaceInfo],
});
const on = (tools: Machine['tools']) => windowsPlatform(fakeSystem({ tools }), adapters);

describe.each(['en', 'de', 'fr', 'ru', 'zh', 'ja'])('in the language %s', (language) => {
  test("reads each interface's neighbours", async () => {
    expect(await on({ 'arp -a': sample(`windows/arp-${language}.txt`) }).neighbours()).toStrictEqual([
      { address: '192.168.1.1', mac: 'a4:2b:b0:01:02:03', interface: 'Wi-Fi' },
      { address: '172.20.17.5', mac: '00:15:5d:00:00:05', interface: 'vEthernet (WSL)' },
    ]);
  });

  test('takes the active default route with the lowest metric', async () => {
    const settings = await on({ 'route print -4': sample(`windows/route-${language}.txt`) }).linkSettings(links);
    expect(Object.fromEntries(settings)).toStrictEqual({ 'Wi-Fi': { gateway: '192.168.1.1' }, Office: {} });
  });
});

test('reads DNS and DHCP from the registry, past old networks and unplugged adapters', async () => {
  expect(Object.fromEntries(await on({ [REG_QUERY]: sample('windows/reg.txt') }).linkSettings(links))).toStrictEqual({
    'Wi-Fi': { dns: ['192.168.1.3', '192.168.1.4'], dhcpServer: '192.168.1.2', leaseSeconds: 86_400 },
    Office: { dns: ['10.8.0.53', '10.8.0.54'] },
  });
});

test('tells an empty table from a missing tool', async () => {
  expect(await on({ 'arp -a': 'No ARP Entries Found.\r\n' }).neighbours()).toEqual([]);
  expect(await on({}).neighbours()).toBeUndefined();
});

test('leaves names out when Node cannot list the adapters', async () => {
  const platform = windowsPlatform(fakeSystem({ tools: { 'arp -a': sample('windows/arp-en.txt') } }), () => {
    throw new Error('refused');
  });
  expect((await platform.neighbours())?.[0]).toStrictEqual({ address: '192.168.1.1', mac: 'a4:2b:b0:01:02:03' });
});
