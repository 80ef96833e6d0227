import { expect, it } from 'vitest';
import { lanscan } from '../lan/lanscan.js';
import { useStations } from './lab/stations.js';

const [desk, laptop, phone] = useStations('desk', 'laptop', 'phone');
const PUSH_BUTTON = 0x80;

it('holds a group of three, from which another process removes one client and then the rest', async () => {
  await Promise.all([desk, laptop, phone].map((station) => station.startSupplicant()));
  const owner = desk.direct('group create --yes --frequency 2437');
  const { networkName, passphrase } = await owner.waitFor('direct.group.started');
  const clients = [];
  for (const station of [laptop, phone]) {
    clients.push(station.direct('connect desk'));
    expect(await clients.at(-1).waitFor('direct.group.started')).toMatchObject({ role: 'client', networkName });
  }
  await owner.waitFor('direct.client.joined', 2);
  const shown = await desk.direct('group').waitFor('direct.group');
  expect(shown).toMatchObject({ role: 'owner', networkName, passphrase, frequency: 2437 });
  expect(shown.clients.map(({ name }) => name).sort()).toEqual(['laptop', 'phone']);
  expect((await desk.direct('listen').ended()).named('error')).toMatchObject([{ code: 'busy' }]);

  expect((await desk.direct('group remove-client laptop').ended()).code).toBe(0);
  expect(await owner.waitFor('direct.client.left')).toMatchObject({ name: 'laptop' });
  expect((await clients[0].ended()).named('direct.group.ended')).toMatchObject([{ reason: 'removed' }]);
  expect((await desk.lanscan('direct status').ended()).stdout).toMatch(/addresses .*\nclient +phone \(.*\)\nstations/);
  expect(clients[1].code).toBeUndefined();

  expect((await desk.direct('group remove').ended()).code).toBe(0);
  for (const side of [owner, clients[1]]) {
    await side.ended();
    expect([side.code, side.named('direct.group.ended')]).toMatchObject([0, [{ reason: 'removed' }]]);
  }
  for (const station of [desk, laptop, phone]) expect(await station.interfaceKinds()).toEqual(['managed']);
});

it('lets in an ordinary Wi-Fi client by passphrase, with DHCP, and a device by PIN', async () => {
  await Promise.all([desk.startSupplicant(), laptop.startSupplicant()]);
  const dhcpTraces = async () =>
    (await desk.run('sh', '-c', 'cat /proc/[0-9]*/cmdline; ls /tmp')).match(/lanscan-dhcp-\w+/g);
  const before = await dhcpTraces();
  const owner = desk.direct('group create --pin 12345670');
  const { networkName, passphrase, frequency } = await owner.waitFor('direct.group.started');
  await phone.startStock('network={', `ssid="${networkName}"`, `psk="${passphrase}"`, `scan_freq=${frequency}`, '}');
  const joined = await owner.waitFor('direct.client.joined');
  expect(joined).not.toHaveProperty('deviceAddress');
  await phone
    .start('busybox', 'udhcpc', '-fq', '-i', 'wlan0', '-s', '/bin/true')
    .waitForOutput(/lease of 192\.168\.49\./);
  await desk.direct(`group remove-client ${joined.mac}`).ended();
  expect(await owner.waitFor('direct.client.left')).toMatchObject({ mac: joined.mac });

  await laptop.direct('connect desk --pin 12345670').waitFor('direct.group.started');
  expect(await dhcpTraces()).not.toEqual(before);
  await owner.stop();
  expect(await dhcpTraces()).toEqual(before);
});

it('takes an invitation from a stock owner, and an address from its DHCP server', async () => {
  const [, heard] = await Promise.all([desk.startSupplicant(), phone.startStock()]);
  const listener = desk.direct('listen --yes');
  const { deviceAddress } = await listener.waitFor('ready');
  await phone.cli('p2p_find type=social');
  const [, methods] = await heard.waitForOutput(/P2P-DEVICE-FOUND .* name='desk' config_methods=(\w+) /);
  expect(Number(methods) & PUSH_BUTTON).toBe(PUSH_BUTTON);
  await phone.cli('p2p_group_add freq=2412');
  const [, link] = await heard.waitForOutput(/P2P-GROUP-STARTED (\S+)/);
  await phone.run('ip', 'address', 'add', '10.77.0.1/24', 'dev', link);
  const settings = `interface ${link}\nstart 10.77.0.50\nend 10.77.0.50\noption subnet 255.255.255.0\noption router 10.77.0.1`;
  phone.start('sh', '-c', `echo '${settings}' >~/dhcp; exec busybox udhcpd -f ~/dhcp`);
  await phone.cli('wps_pbc', link);
  await phone.cli(`p2p_invite group=${link} peer=${deviceAddress}`);

  const group = await listener.waitFor('direct.group.started');
  expect(group).toMatchObject({
    role: 'client',
    ownerAddress: '10.77.0.1',
    addresses: ['10.77.0.50', expect.anything()],
  });
  expect(await desk.run('ip', 'route')).not.toContain('default');
});

it('keeps out a device that is refused, whose cancelled attempt leaves nothing', async () => {
  await Promise.all([desk.startSupplicant(), laptop.startStock()]);
  const owner = desk.direct('group create');
  await owner.waitFor('direct.group.started');
  const caller = laptop.direct('connect desk');
  owner.type('n');
  expect(await owner.waitFor('direct.request.rejected')).toMatchObject({ name: 'laptop' });
  expect((await caller.stop()).named('direct.cancelled')).toHaveLength(1);

  // This one is stopped while wpa_supplicant still scans for the group.
  const hasty = laptop.direct('connect desk');
  await hasty.waitFor('direct.connecting');
  await hasty.stop();
  expect(await laptop.direct('status').waitFor('direct.status')).not.toHaveProperty('group');
  expect(await laptop.interfaceKinds()).toEqual(['P2P-device', 'managed']);
  expect(owner.named('direct.client.joined')).toEqual([]);
});

it('gives a member of netdev a link over IPv6', async () => {
  await Promise.all([desk.startSupplicant(), laptop.startSupplicant()]);
  const owner = await desk.direct('group create --yes').waitFor('direct.group.started');
  const asMember = ['setpriv', '--reuid=member', '--regid=netdev', '--clear-groups'];
  await laptop.run('useradd', '--gid', 'netdev', 'member');
  const client = laptop.start(...asMember, ...lanscan('direct', 'connect', 'desk', '--json'));
  const group = await client.waitFor('direct.group.started');
  expect(client.named('warning')).toMatchObject([{ code: 'no-ipv4' }]);
  expect(group.ownerAddress).toBe(`${owner.addresses[1].split('%')[0]}%${group.interface}`);
});
