import { expect, it } from 'vitest';
import { script } from '../e2e/helpers.js';
import { lanscan } from '../lan/lanscan.js';
import { networkManagerFiles } from './lab/packages.js';
import { useStations } from './lab/stations.js';

const [desk, laptop] = useStations('desk', 'laptop');

async function failureOf(command) {
  await command.ended();
  return [command.code, command.named('error')[0]?.code, command.stderr];
}

it('says what is missing: the bus, wpa_supplicant, permission or the radio', async () => {
  expect(await failureOf(desk.direct('status'))).toEqual([1, 'unsupported', expect.stringMatching(/system bus/)]);
  await Promise.all([desk.startBus(), laptop.startSupplicant()]);
  const noSupplicant = /wpa_supplicant is not running/;
  expect(await failureOf(desk.direct('peers'))).toEqual([1, 'unsupported', expect.stringMatching(noSupplicant)]);
  expect((await desk.lanscan('doctor').ended()).stdout).toMatch(noSupplicant);
  const stranger = laptop.start(
    'setpriv',
    '--reuid=nobody',
    '--regid=nogroup',
    '--clear-groups',
    ...lanscan('direct', 'status', '--json'),
  );
  expect(await failureOf(stranger)).toEqual([1, 'not-permitted', expect.stringMatching(/netdev/)]);
  expect(await failureOf(laptop.direct('status -i wlan7'))).toEqual([
    2,
    'bad-interface',
    expect.stringMatching(/wlan0/),
  ]);
});

it('says that the radio is switched off', async () => {
  const block = (state) => desk.run('sh', '-c', `echo ${state} | tee /sys/class/net/wlan0/phy80211/rfkill*/soft`);
  await block(1);
  const failure = await failureOf(desk.direct('peers'));
  await block(0);
  expect(failure).toEqual([1, 'unsupported', expect.stringMatching(/rfkill unblock/)]);
});

it('fails when wpa_supplicant stops', async () => {
  await desk.startSupplicant();
  const advertiser = desk.direct('advertise --type ipp');
  await advertiser.waitFor('ready');
  await desk.supplicant.stop();
  expect(await failureOf(advertiser)).toEqual([1, 'connection-lost', expect.stringMatching(/wpa_supplicant/)]);
});

it.each([
  ['process.exit', 'process.exit(3)'],
  ['a crash', 'setImmediate(() => { throw new Error("crash"); })'],
])('removes its service, group and settings on %s', async (_, ending) => {
  const heard = await desk.startStock();
  const source = `
    const offering = lib.direct.advertise({ services: [{ type: 'ipp' }], deviceName: 'other' });
    while ((await offering.next()).value.event !== 'ready');
    for await (const { event } of lib.direct.createGroup()) if (event === 'direct.group.started') ${ending};`;
  expect((await desk.start(...script(source)).ended()).code).toBeGreaterThan(0);
  await heard.waitForOutput(/P2P-GROUP-REMOVED/);
  await expect(desk.cli('p2p_service_del bonjour 045f697070c00c000c01')).rejects.toThrow('FAIL');
  expect([await desk.cli('get device_name'), await desk.cli('get ip_addr_go')]).toEqual(['desk', '0.0.0.0']);
});

it('ends a group at the time-out, and clears up after a lanscan that was killed', async () => {
  await desk.startSupplicant();
  const killed = desk.direct('group create');
  await killed.waitFor('direct.group.started');
  await killed.stop('SIGKILL');
  expect((await desk.direct('group remove').ended()).code).toBe(0);
  expect(await desk.interfaceKinds()).toEqual(['managed']);

  const timed = await desk.direct('group create --timeout 10s').ended();
  expect([timed.code, timed.named('direct.group.ended')]).toMatchObject([0, [{ reason: 'stopped' }]]);
  expect(await desk.interfaceKinds()).toEqual(['managed']);
});

it('searches beside NetworkManager, takes the radio only when told to, and hands it back', async () => {
  await Promise.all([desk.startSupplicant(), laptop.startSupplicant()]);
  await desk.run('sh', '-c', `tar -C ${networkManagerFiles()} -c . | tar -C / -x --keep-directory-symlink`);
  await desk.run(
    'dbus-send',
    '--system',
    '--print-reply',
    '--dest=org.freedesktop.DBus',
    '/',
    'org.freedesktop.DBus.ReloadConfig',
  );
  // Where /sys is read-only, NetworkManager does not wait for udev.
  const manager = desk.start(
    'sh',
    '-c',
    'mount -o remount,bind,ro /sys && exec NetworkManager --debug --log-level=INFO',
  );
  await manager.waitForOutput(/\(wlan0\): state change: unavailable -> disconnected/);
  const isManaged = async () => (await desk.run('nmcli', '-g', 'GENERAL.NM-MANAGED', 'device', 'show', 'wlan0')).trim();

  await laptop.direct('advertise --type ipp').waitFor('ready');
  await desk.direct('browse --first --social --timeout 90s').waitFor('direct.service.found');
  expect(await failureOf(desk.direct('group create'))).toEqual([1, 'busy', expect.stringMatching(/--take-radio/)]);

  const owner = desk.direct('group create --take-radio --yes');
  await owner.waitFor('direct.group.started');
  await laptop.direct('connect desk').waitFor('direct.group.started');
  expect(await isManaged()).toBe('no');
  expect((await owner.stop()).code).toBe(0);
  expect(await isManaged()).toBe('yes');
  await manager.waitForOutput(/(\(wlan0\): state change: unavailable -> disconnected.*){2}/s);
});
