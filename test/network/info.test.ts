import { networkInterfaces } from 'node:os';
import { beforeEach, expect, test, vi } from 'vitest';
import { networkInfo } from '../../src/network/info.js';
import { loadPlatform } from '../../src/platform/index.js';
import { linuxPlatform } from '../../src/platform/linux.js';
import { entry } from '../platform/node-listing.js';
import { fakeSystem, sample } from '../platform/samples.js';

vi.mock('node:os', () => ({ networkInterfaces: vi.fn(), endianness: () => 'LE' }));
vi.mock('../../src/platform/index.js', () => ({ loadPlatform: vi.fn() }));

const MAC = 'dc:a6:32:00:00:17';

beforeEach(() => {
  vi.mocked(networkInterfaces).mockReturnValue({
    lo: [entry('127.0.0.1/8')],
    eth0: [entry('192.168.1.23/22', MAC), entry('fe80::17/64', MAC, 2)],
    wg0: [entry('10.8.0.2/32'), entry('10.9.0.1/31')],
  });
  const files = {
    '/proc/net/route': sample('linux/route.txt'),
    '/run/systemd/netif/leases/2': sample('linux/networkd-lease.txt'),
  };
  vi.mocked(loadPlatform).mockResolvedValue(linuxPlatform(fakeSystem({ files })));
});

test('describes a named interface in full', async () => {
  expect(await networkInfo({ interfaces: ['eth0'] })).toStrictEqual([
    {
      name: 'eth0',
      kind: 'lan',
      mac: MAC,
      ipv4: [
        {
          address: '192.168.1.23',
          prefix: 22,
          netmask: '255.255.252.0',
          network: '192.168.0.0',
          broadcast: '192.168.3.255',
          hostCount: 1022,
        },
      ],
      ipv6: [{ address: 'fe80::17', prefix: 64 }],
      gateway: '192.168.1.1',
      dns: ['192.168.1.3', '192.168.1.4'],
      dhcpServer: '192.168.1.2',
      leaseSeconds: 86_400,
    },
  ]);
});

test('describes every interface, and leaves out what is unknown or does not exist', async () => {
  const [lo, , wg0] = await networkInfo();
  expect(lo?.ipv4[0]).not.toHaveProperty('broadcast');
  expect(wg0).toStrictEqual({
    name: 'wg0',
    kind: 'vpn',
    ipv4: [
      { address: '10.8.0.2', prefix: 32, netmask: '255.255.255.255', network: '10.8.0.2', hostCount: 1 },
      { address: '10.9.0.1', prefix: 31, netmask: '255.255.255.254', network: '10.9.0.0', hostCount: 2 },
    ],
    ipv6: [],
  });
});

test('refuses an unknown name', async () => {
  await expect(networkInfo({ interfaces: ['eth9'] })).rejects.toMatchObject({ code: 'bad-interface' });
});
