import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { describeOnLan, lanscan } from '../lan/index.js';
import { AVAHI_PROGRAMS, type Avahi, type AvahiService, startAvahi } from '../peers/avahi.js';
import { named, script, useLan } from './helpers.js';
import {
  AWKWARD_NAME,
  AWKWARD_TXT,
  commandsOn,
  eventWith,
  forThisTest,
  foundNames,
  warningCodes,
} from './mdns-helpers.js';

const AWKWARD_NAME_IN_AVAHI = String.raw`B\195\188ro\032Nr\.\0322\032\040S\195\188d\041\032v1\.2`;
const STANDING = Array.from({ length: 40 }, (_, index) => ({
  name: `Shelf ${index}`,
  type: '_shelf._tcp',
  port: 1 + index,
}));

describeOnLan('mDNS with Avahi', { needs: AVAHI_PROGRAMS }, () => {
  const lan = useLan({ hosts: 3, pingSockets: false });
  const { start, run, advertise } = commandsOn(lan);
  let avahi: Avahi;
  let strict: Avahi;
  beforeAll(async () => {
    await lan.addLink({ interface: 'eth0', members: { six: '10.66.0.1/24', sixpeer: '10.66.0.2/24' } });
    [avahi, strict] = await Promise.all([
      startAvahi(lan, 'h1', { services: STANDING }),
      startAvahi(lan, 'h3', { server: ['disallow-other-stacks=yes'] }),
    ]);
  });
  const publish = async (service: AvahiService, by = avahi) => forThisTest(await by.publish(service));
  const watchInAvahi = (type: string, by = avahi) => forThisTest(by.spawn(['avahi-browse', '-rpk', type]));
  /** The name, type, domain, host, address, port and TXT of the first service that Avahi resolves. */
  const resolvedBy = async (browser, family = 'IPv4') =>
    (await browser.waitForOutput(new RegExp(`^=;eth0;${family};(.*)\n`, 'm')))[1].split(';');

  it("finds Avahi's service, loses it, and finds it again on a new port", async () => {
    const service = { name: AWKWARD_NAME, type: '_http._tcp', port: 8000, txt: ['bare', 'empty=', 'sum=1+1=2'] };
    const browser = start('me', ['browse', 'http', '--watch']);
    const first = await publish(service);
    expect(await browser.waitFor('service.found')).toMatchObject({
      ...service,
      txt: { bare: true, empty: '', sum: '1+1=2' },
      host: avahi.hostName,
      addresses: expect.arrayContaining([lan.host('h1').address]),
      url: `http://${lan.host('h1').address}:8000/`,
      interfaces: ['eth0'],
    });
    await first.stop();
    expect(await browser.waitFor('service.lost')).toMatchObject({ name: AWKWARD_NAME });
    await publish({ ...service, port: 8001 });
    await browser.waitFor(eventWith('service.found', { port: 8001 }));
  });

  it('is found, resolved and lost by Avahi', async () => {
    const browser = watchInAvahi('_ours._tcp');
    const server = await advertise('me', '_ours._tcp', AWKWARD_NAME, AWKWARD_TXT.flags);
    const [name, , , host, address, port, txt] = await resolvedBy(browser);
    expect([name, host, port]).toEqual([AWKWARD_NAME_IN_AVAHI, 'testlan-lanscan.local', '8080']);
    expect([lan.me.address, 'fe80::ff:fe2a:2']).toContain(address);
    expect(txt).toBe(String.raw`"raw=\000\255\128" "sum=1+1=2" "empty=" "bare"`);
    expect(await server.stop()).toMatchObject({ code: 0, stderr: '' });
    await browser.waitForOutput(/^-;eth0;IPv4;B/m);
  });

  it('shows Avahi a live change of TXT', async () => {
    const browser = watchInAvahi('_live._tcp');
    const source = `
      const service = await lib.register({ type: '_live._tcp', port: 1, txt: { state: 'idle' } });
      process.stdin.once('data', () => service.update({ txt: { state: 'busy' } }));`;
    const program = forThisTest(lan.spawn('me', script(source)));
    await browser.waitForOutput(/"state=idle"/);
    program.stdin.write('\n');
    // avahi-browse resolves a service only once, so each look takes a new one.
    const look = async () => (await avahi.run(['avahi-browse', '-rpt', '_live._tcp'])).stdout;
    await expect.poll(look, { timeout: 20_000 }).toContain('"state=busy"');
  });

  it('gives way to a name that Avahi holds, and defends its own', async () => {
    const server = await advertise('me', '_shelf._tcp', 'Shelf 1');
    expect(named(server.events, 'service.registered')).toMatchObject([{ name: 'Shelf 1 (2)' }]);
    const latecomer = await publish({ name: 'Shelf 1 (2)', type: '_shelf._tcp', port: 9 });
    expect(latecomer.stderr).toContain("Established under name 'Shelf 1 (2) #2'");
    expect(named(server.events, 'service.registered')).toHaveLength(1);
  });

  it('keeps to subtypes, both ways', async () => {
    await Promise.all([
      publish({ name: 'Printer page', type: '_page._tcp', port: 80, subtypes: ['_printer'] }),
      publish({ name: 'Plain page', type: '_page._tcp', port: 80 }),
      advertise('h2', '_page._tcp', 'Camera page', ['--subtype', '_camera']),
    ]);
    const browser = start('me', ['browse', '_page._tcp,_printer', '_camera._sub._page._tcp', '--watch']);
    expect((await resolvedBy(watchInAvahi('_camera._sub._page._tcp')))[0]).toBe(String.raw`Camera\032page`);
    for (const name of ['Camera page', 'Printer page']) await browser.waitFor(eventWith('service.found', { name }));
    expect(foundNames(browser.events)).toEqual(['Camera page', 'Printer page']);
  });

  it("advertises another machine's service", async () => {
    await advertise('me', '_proxied._tcp', 'Old printer', ['--host', 'printer', '--host-address', '10.42.0.250']);
    expect((await resolvedBy(watchInAvahi('_proxied._tcp'))).slice(3, 6)).toEqual([
      'printer.local',
      '10.42.0.250',
      '8080',
    ]);
  });

  it('works beside Avahi on the same host, and leaves it its name', async () => {
    const neighbour = await startAvahi(lan, 'h2', { hostName: 'testlan' });
    onTestFinished(() => neighbour.stop());
    await Promise.all([
      publish({ name: 'Theirs', type: '_pair._tcp', port: 1 }, neighbour),
      advertise('h2', '_pair._tcp', 'Ours'),
    ]);
    for (const browser of ['h2', 'me'].map((host) => start(host, ['browse', '_pair._tcp', '--watch']))) {
      await browser.waitFor(eventWith('service.found', { name: 'Theirs', host: 'testlan.local' }));
      await browser.waitFor(eventWith('service.found', { name: 'Ours', host: 'testlan-lanscan.local' }));
    }
    await watchInAvahi('_pair._tcp', neighbour).waitForOutput(/^=;eth0;IPv4;Ours;/m);
    expect(neighbour.daemon.stderr).not.toMatch(/conflict/i);
  });

  it('works on a link that has only IPv6, both ways', async () => {
    for (const host of ['six', 'sixpeer']) await lan.sh(host, 'ip -4 address flush dev eth0');
    const peer = await startAvahi(lan, 'sixpeer');
    await Promise.all([
      publish({ name: 'Theirs', type: '_theirs._tcp', port: 1 }, peer),
      advertise('six', '_ours._tcp', 'Ours'),
    ]);
    const { events } = await run('six', ['browse', '_theirs._tcp', '--first']);
    expect(named(events, 'service.found')).toMatchObject([{ name: 'Theirs', addresses: ['fe80::1ff:fe42:2%eth0'] }]);
    expect((await resolvedBy(watchInAvahi('_ours._tcp', peer), 'IPv6'))[4]).toBe('fe80::1ff:fe42:1');
  });

  it('finds every service without multicast and without privileges, and says why it had to', async () => {
    await lan.setFaults({ drop: ['multicast'] });
    onTestFinished(() => lan.setFaults({}));
    const { events } = await run('me', ['browse']);
    expect(foundNames(events)).toEqual(STANDING.map(({ name }) => name).sort());
    for (const { addresses } of named(events, 'service.found')) expect(addresses).toContain(lan.host('h1').address);
    expect(warningCodes(events)).toEqual(['multicast-blocked']);
    expect(warningCodes((await run('me', ['browse', '--no-fallback'])).events)).toEqual(['nothing-found']);
    expect((await run('me', ['resolve', avahi.hostName])).code).toBe(0);
  });

  describe('where Avahi refuses to share port 5353', () => {
    it('still browses, and warns', async () => {
      const { code, events } = await run('h3', ['browse', '_shelf._tcp', '--first']);
      expect([code, foundNames(events).length, warningCodes(events)]).toEqual([0, 1, ['mdns-port-unavailable']]);
    });

    it('says why it cannot advertise, and advertises once the port is free', async () => {
      const { code, stderr } = await run('h3', ['advertise', '--type', 'http']);
      expect([code, stderr]).toEqual([1, expect.stringMatching(/5353 is in use\n.*disallow-other-stacks/)]);
      await strict.stop();
      await advertise('h3', 'http', 'Free at last');
    });
  });

  describe('resolve', () => {
    it.each([[['Shelf 7._shelf._tcp']], [['shelf 7._shelf._tcp.local.']], [['Shelf 7', '--type', 'shelf']]])(
      'resolves the instance %j',
      async (args) => {
        const { code, events } = await run('me', ['resolve', ...args]);
        expect([code, named(events, 'service.found')]).toMatchObject([0, [{ host: avahi.hostName, port: 8 }]]);
      },
    );

    it('resolves a host and an address', async () => {
      const { address } = lan.host('h1');
      for (const name of [avahi.hostName, address]) {
        const { code, stdout } = await lan.run('me', lanscan('resolve', name));
        expect([code, stdout]).toEqual([0, expect.stringMatching(`^NAME +ADDRESSES\n${avahi.hostName} +${address}`)]);
      }
    });

    it('exits 1 when nothing answers', async () => {
      const { code, events } = await run('me', ['resolve', 'nobody.local', '--timeout', '300ms']);
      expect([code, named(events, 'error')]).toMatchObject([1, [{ code: 'not-found' }]]);
    });
  });

  it('takes a .local name as a target', async () => {
    const { events } = await run('me', ['hosts', avahi.hostName], { env: { RES_OPTIONS: 'timeout:1 attempts:1' } });
    expect(named(events, 'host.found')).toMatchObject([{ address: lan.host('h1').address }]);
  });

  it('narrows a search by --name, --first and --types', async () => {
    const [byName, none, types] = [
      await run('me', ['browse', '--name', 'SHELF 39', '--first']),
      await run('me', ['browse', '--name', 'Shelf 40', '--first', '--timeout', '300ms']),
      await run('me', ['browse', '--types']),
    ];
    expect([byName.code, foundNames(byName.events)]).toEqual([0, ['Shelf 39']]);
    expect([none.code, named(none.events, 'error')]).toMatchObject([1, [{ code: 'not-found' }]]);
    expect([named(types.events, 'type.found'), foundNames(types.events)]).toMatchObject([
      [{ type: '_shelf._tcp' }],
      [],
    ]);
  });
});
