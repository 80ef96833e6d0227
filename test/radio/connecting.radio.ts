import { expect, it } from 'vitest';
import { type Station, useStations } from './lab/stations.js';

const [desk, laptop] = useStations('desk', 'laptop');
const TOKEN = 'k7m2-9xqp-4hvt-c3wd';

async function startListening(flags: string) {
  await Promise.all([desk.startSupplicant(), laptop.startSupplicant()]);
  const listener = desk.direct(`listen ${flags}`.trim());
  await listener.waitFor('ready');
  return listener;
}

async function expectFileToCross(from: Station, to: Station) {
  await from.run('sh', '-c', `head -c 300000 /dev/urandom >${from.home}/photo`);
  const receiver = to.lanscan(`receive --name inbox --yes --once --json --token ${TOKEN} --dir ${to.home}`);
  await receiver.waitFor('ready');
  expect((await from.lanscan(`send inbox ${from.home}/photo --token ${TOKEN} --timeout 60s`).ended()).code).toBe(0);
  await from.run('cmp', `${from.home}/photo`, String((await receiver.waitFor('file.received')).path));
}

it('connects by push button, and carries send, hosts, browse and chat', async () => {
  const listener = await startListening('--intent 15');
  const caller = laptop.direct('connect desk');
  await listener.waitForOutput(/laptop \(.*\) wants to connect\. Accept\?/);
  listener.type('y');
  const [owner, client] = await Promise.all([listener, caller].map((side) => side.waitFor('direct.group.started')));
  expect(owner).toMatchObject({
    role: 'owner',
    interface: expect.stringMatching(/^p2p-/),
    ownerAddress: '192.168.49.1',
  });
  expect(client).toMatchObject({
    role: 'client',
    networkName: owner.networkName,
    ownerAddress: '192.168.49.1',
    addresses: [expect.stringMatching(/^192\.168\.49\./), expect.stringMatching(/^fe80:.*%p2p-/)],
  });
  expect(await listener.waitFor('direct.client.joined')).toMatchObject({ name: 'laptop' });

  await expectFileToCross(laptop, desk);
  expect(await laptop.direct('group').waitFor('direct.group')).toMatchObject({ ownerAddress: '192.168.49.1' });
  const hosts = await laptop.lanscan('hosts --json').ended();
  expect(hosts.named('host.found').map(({ address }) => address)).toContain('192.168.49.1');
  await desk.lanscan('advertise --type http --name Docs --json').waitFor('service.registered');
  const service = await laptop.lanscan('browse http --first --timeout 60s --json').waitFor('service.found');
  expect(service.addresses).toContain('192.168.49.1');
  const host = desk.lanscan(`chat --name room --token ${TOKEN} --json`);
  await host.waitFor('ready');
  laptop.lanscan(`chat room --name guest --token ${TOKEN} --json --timeout 60s`).type('hello');
  expect(await host.waitFor('message.received')).toMatchObject({ from: 'guest', text: 'hello' });

  expect((await caller.stop()).code).toBe(0);
  expect(await listener.waitFor('direct.group.ended')).toMatchObject({ reason: 'empty' });
  await listener.waitFor('ready', 2);
  await listener.stop();
  for (const station of [desk, laptop]) expect(await station.interfaceKinds()).toEqual(['managed']);
});

it('connects by PIN, and not by a wrong one', async () => {
  const listener = await startListening('--pin --intent 0');
  const { pin } = await listener.waitFor('direct.pin');
  const wrong = await laptop.direct(`connect desk --pin ${pin === '12345670' ? '00000000' : '12345670'}`).ended();
  expect([wrong.code, wrong.named('error')]).toMatchObject([1, [{ code: 'pairing-failed' }]]);
  expect(await listener.waitFor('direct.request.failed')).toMatchObject({ name: 'laptop', method: 'pin' });

  const caller = laptop.direct(`connect ${listener.named('ready')[0].deviceAddress} --pin ${pin}`);
  const groups = await Promise.all([listener, caller].map((side) => side.waitFor('direct.group.started')));
  expect(groups).toMatchObject([{ role: 'client' }, { role: 'owner' }]);
  await expectFileToCross(laptop, desk);
  await caller.stop();
  expect(await listener.waitFor('direct.group.ended')).toMatchObject({ reason: 'removed' });
});

it('tells the caller of a rejection', async () => {
  const listener = await startListening('');
  listener.type('n');
  const caller = await laptop.direct('connect desk').ended();
  expect([caller.code, caller.named('error')]).toMatchObject([1, [{ code: 'rejected' }]]);
  expect(listener.events.slice(2)).toMatchObject([
    { event: 'direct.request', name: 'laptop', method: 'push-button' },
    { event: 'direct.request.rejected', name: 'laptop' },
  ]);
});

it('cancels, so that a late yes forms no group', async () => {
  await Promise.all([desk.startSupplicant(), laptop.startStock()]);
  const listener = desk.direct('listen --accept-timeout 5m');
  await listener.waitFor('ready');
  const caller = laptop.direct('connect desk');
  await listener.waitFor('direct.request');
  expect((await caller.stop('SIGINT')).code).toBe(0);
  expect(caller.events.map(({ event }) => event)).toEqual(['start', 'direct.connecting', 'direct.cancelled', 'end']);

  await laptop.cli('p2p_listen');
  listener.type('y');
  expect(await listener.waitFor('direct.request.failed')).toMatchObject({ code: 'timed-out' });
  expect(await laptop.interfaceKinds()).toEqual(['P2P-device', 'managed']);
});
