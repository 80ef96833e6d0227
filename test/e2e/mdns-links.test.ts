import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { describeOnLan } from '../lan/index.js';
import { PYTHON } from '../lan/system.js';
import { AVAHI_PROGRAMS, startAvahi } from '../peers/avahi.js';
import { startZeroconf, ZEROCONF_MODULE } from '../peers/zeroconf.js';
import { named, useLan } from './helpers.js';
import { commandsOn, eventWith, forThisTest, foundNames } from './mdns-helpers.js';

const HIDE_INTERFACES = `
  import children from 'node:child_process';
  import os from 'node:os';
  import { syncBuiltinESMExports } from 'node:module';
  os.networkInterfaces = () => { throw new Error('uv_interface_addresses returned Unknown system error 13'); };
  children.execFile = () => { throw new Error('spawn EACCES'); };
  syncBuiltinESMExports();`;
/** As on Android, where no program that lists interfaces can be run either. */
const BLIND = {
  env: { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(HIDE_INTERFACES)}` },
};

const ipv4Of = ({ addresses }) => addresses.filter((address) => !address.includes(':'));

describeOnLan('mDNS and interfaces', { needs: [...AVAHI_PROGRAMS, ZEROCONF_MODULE] }, () => {
  const lan = useLan({ hosts: 3 });
  const { start, run, advertise } = commandsOn(lan);
  beforeAll(() => lan.addLink({ interface: 'eth1', members: { h2: '10.66.0.1/24', far: '10.66.0.2/24' } }));

  it("browses on two links, and tells each only that link's addresses", async () => {
    const [near, far] = await Promise.all([
      startAvahi(lan, 'h1', { services: [{ name: 'Near', type: '_theirs._tcp', port: 1 }] }),
      startZeroconf(lan, 'far', '10.66.0.2'),
      advertise('h2', '_ours._tcp', 'Between'),
    ]);
    onTestFinished(() => near.stop());
    forThisTest(far.process);
    await far.hold([{ name: 'Far', type: '_theirs._tcp', port: 1 }]);
    const browser = start('h2', ['browse', '_theirs._tcp', '--watch']);
    await browser.waitFor(eventWith('service.found', { name: 'Near', interfaces: ['eth0'] }));
    await browser.waitFor(eventWith('service.found', { name: 'Far', interfaces: ['eth1'] }));
    expect(foundNames((await run('h2', ['browse', '_theirs._tcp', '-i', 'eth1'])).events)).toEqual(['Far']);

    await far.browse('_ours._tcp');
    expect(ipv4Of(await far.process.waitFor('found'))).toEqual(['10.66.0.1']);
    expect((await near.run(['avahi-resolve', '-4n', 'testlan-lanscan.local'])).stdout).toContain(
      lan.host('h2').address,
    );
    const [here, there] = await Promise.all(['me', 'far'].map((host) => run(host, ['resolve', 'Between._ours._tcp'])));
    expect(named(here.events, 'service.found').map(ipv4Of)).toEqual([[lan.host('h2').address]]);
    expect(named(there.events, 'service.found')).toMatchObject([{ addresses: ['10.66.0.1', 'fe80::1ff:fe42:1%eth1'] }]);
  });

  it('follows an interface that loses its address, and gains another', async () => {
    const server = await advertise('far', '_roam._tcp', 'Roamer');
    const outside = start('h2', ['browse', '_roam._tcp', '--watch']);
    const inside = start('far', ['browse', '_late._tcp', '--watch']);
    await Promise.all([outside.waitFor('service.found'), inside.waitFor('start')]);
    await lan.sh('far', 'ip -4 address flush dev eth1');
    await outside.waitFor((line) => line.event === 'service.updated' && ipv4Of(line).length === 0);
    await lan.sh('far', 'ip link set eth1 down');
    await advertise('h2', '_late._tcp', 'Late');
    await lan.sh('far', 'ip address add 10.66.0.9/24 dev eth1; ip link set eth1 up');
    await outside.waitFor((line) => line.addresses && String(ipv4Of(line)) === '10.66.0.9');
    await inside.waitFor(eventWith('service.found', { name: 'Late' }));
    const { code, stderr, events } = await server.stop();
    expect([code, stderr, named(events, 'service.unregistered')]).toMatchObject([0, '', [{ name: 'Roamer' }]]);
  });

  it('works where interfaces cannot be listed, given --address', async () => {
    await advertise('h3', '_blind._tcp', 'Phone', ['--address', `${lan.host('h3').address}/24`], BLIND);
    const { events } = await run('me', ['browse', 'blind', '--first', '--address', `${lan.me.address}/24`], BLIND);
    expect(named(events, 'service.found')).toMatchObject([
      { addresses: [lan.host('h3').address], interfaces: ['default'] },
    ]);
  });

  it('works on loopback alone, and says when there is no network', async () => {
    await lan.addLink({ interface: 'docker0', members: { island: '172.17.0.1/16' } });
    const { code, events } = await run('island', ['browse']);
    expect([code, named(events, 'error')]).toMatchObject([
      1,
      [{ code: 'no-network', hint: expect.stringContaining('-i docker0') }],
    ]);
    await advertise('island', 'http', 'Inside', ['-i', 'lo']);
    const local = await run('island', ['browse', 'http', '--first', '-i', 'lo']);
    expect(named(local.events, 'service.found')).toMatchObject([{ addresses: expect.arrayContaining(['127.0.0.1']) }]);
  });

  it('sends with an IP TTL of 255, by multicast and by unicast', async () => {
    const source = `
from socket import *
wire = socket(AF_PACKET, SOCK_DGRAM, htons(3))
print('listening', flush=True)
while True:
    packet = wire.recv(2000)
    family, ttl, protocol, to = (4, packet[8], packet[9], packet[16]) if packet[0] >> 4 == 4 else (6, packet[7], packet[6], packet[24])
    if packet[0] >> 4 in (4, 6) and protocol == IPPROTO_UDP:
        print(f'IPv{family}', 'multicast' if to in (224, 255) else 'unicast', ttl, flush=True)`;
    const capture = forThisTest(lan.spawn('h3', [PYTHON, '-c', source]));
    await capture.waitForOutput(/listening/);
    await advertise('h3', '_hops._tcp', 'Hops');
    await run('me', ['browse', '_hops._tcp', '--first']);
    await capture.waitForOutput(/unicast/);
    const kinds = new Set(capture.stdout.match(/^IPv.*/gm));
    expect(kinds).toEqual(new Set(['IPv4 multicast 255', 'IPv4 unicast 255', 'IPv6 multicast 255']));
  });
});
