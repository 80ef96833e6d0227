import { expect, it } from 'vitest';
import { useStations } from './lab/stations.js';

const [desk, phone] = useStations('desk', 'phone');

const hex = (text: string) => Buffer.from(text).toString('hex');
const UUID = '6859dede-8574-59ab-9332-123456789012';
const MEDIA_SERVER = 'urn:schemas-upnp-org:device:MediaServer:1';
/** Written out, so that they do not depend on the codec under test. */
const PTR = { query: `09${hex('_presence')}c00c000c01`, rdata: `05${hex('_test')}c027` };
const TXT = { query: `05${hex('_test')}09${hex('_presence')}c00c001001`, rdata: `0f${hex('listenport=4545')}` };

it('finds a stock wpa_supplicant, and reads its services', async () => {
  await Promise.all([desk.startSupplicant(), phone.startStock('device_type=10-0050F204-5')]);
  for (const { query, rdata } of [PTR, TXT]) await phone.cli(`p2p_service_add bonjour ${query} ${rdata}`);
  await phone.cli(`p2p_service_add upnp 10 uuid:${UUID}::${MEDIA_SERVER}`);
  await phone.cli('p2p_listen');
  const source = { deviceAddress: await phone.deviceAddress(), deviceName: 'phone' };

  const all = await desk.direct('browse -i wlan0').ended();
  expect(all.code).toBe(0);
  expect(all.events[0]).toMatchObject({ event: 'start', command: 'direct browse', interfaces: ['wlan0'] });
  expect(all.named('direct.service.found')).toMatchObject([
    { name: '_test', type: '_presence._tcp', txt: { listenport: '4545' }, ...source },
    { name: `uuid:${UUID}`, type: MEDIA_SERVER, protocol: 'upnp', ...source },
  ]);
  const upnp = await desk.lanscan(`direct browse --upnp ${MEDIA_SERVER} --first --frequency 2437`).ended();
  expect(upnp.stdout).toMatch(/^NAME +TYPE.*\nuuid:6859\S+ +urn:\S+ +phone +\S+\n$/);
  expect(await desk.interfaceKinds()).toEqual(['managed']);
});

it('is read by a stock wpa_supplicant, and leaves only what another program made', async () => {
  const [, heard] = await Promise.all([desk.startStock(), phone.startStock()]);
  await desk.cli(`p2p_service_add upnp 10 uuid:${UUID}::upnp:rootdevice`);
  const advertiser = desk.direct('advertise --type _presence._tcp --name _test --txt listenport=4545');
  const { deviceAddress } = await advertiser.waitFor('ready');
  expect(deviceAddress).toBe(await desk.deviceAddress());

  await phone.cli('p2p_serv_disc_req 00:00:00:00:00:00 02000001');
  await phone.cli('p2p_find type=social');
  const [answer] = await heard.waitForOutput(/P2P-SERV-DISC-RESP .*\n/);
  for (const { query, rdata } of [PTR, TXT]) expect(answer).toContain(query + rdata);

  expect((await advertiser.stop()).code).toBe(0);
  expect(advertiser.named('direct.service.unregistered')).toMatchObject([{ name: '_test' }]);
  for (const { query } of [PTR, TXT])
    await expect(desk.cli(`p2p_service_del bonjour ${query}`)).rejects.toThrow('FAIL');
  expect(await desk.cli(`p2p_service_del upnp 10 uuid:${UUID}::upnp:rootdevice`)).toBe('OK');
});

it('shares a radio among several advertisers and searches, and sees services and peers go', async () => {
  await Promise.all([desk.startSupplicant(), phone.startSupplicant()]);
  const first = desk.direct(`advertise --type ipp --name Hall --name No.2 --txt duplex --upnp ${MEDIA_SERVER}`);
  await first.waitFor('ready');
  expect(first.named('warning')[0]).toMatchObject({ code: 'android-discards-txt' });
  const second = desk.direct('advertise --type http --port 8080');
  await second.waitFor('ready');
  expect((await desk.direct('advertise --type ipp').ended()).named('error')).toMatchObject([{ code: 'busy' }]);

  const [browser, finder] = [phone.direct('browse ipp http --watch --social'), phone.direct('peers --watch --social')];
  await browser.waitFor('direct.service.found', 3);
  const found = browser.named('direct.service.found').map(({ name, type, txt }) => [name, type, txt]);
  expect(found.sort()).toEqual([
    ['Hall', '_ipp._tcp', { duplex: true }],
    ['No.2', '_ipp._tcp', { duplex: true }],
    ['desk', '_http._tcp', { listenport: '8080' }],
  ]);
  expect(await finder.waitFor('direct.peer.found')).toMatchObject({ name: 'desk', isOwner: false });
  const states = await Promise.all([desk, phone].map((station) => station.direct('status').waitFor('direct.status')));
  expect(states).toMatchObject([
    { supported: true, name: 'desk', listening: true, discovering: false },
    { supported: true, name: 'phone', listening: false, discovering: true },
  ]);

  // The first one added the radio, and the second still needs it.
  await first.stop();
  await browser.waitFor('direct.service.lost', 2);
  expect(browser.named('direct.service.lost').map(({ type }) => type)).toEqual(['_ipp._tcp', '_ipp._tcp']);
  await browser.stop();
  expect((await second.stop()).code).toBe(0);
  expect(await desk.interfaceKinds()).toEqual(['managed']);
  expect(await finder.waitFor('direct.peer.lost')).toMatchObject({ name: 'desk' });
});
