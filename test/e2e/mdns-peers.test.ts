import { describe, expect, it } from 'vitest';
import { describeOnLan, lanscan } from '../lan/index.js';
import { startMulticastDns } from '../peers/multicast-dns.js';
import { startZeroconf, txtHex, ZEROCONF_MODULE } from '../peers/zeroconf.js';
import { named, useLan } from './helpers.js';
import { AWKWARD_NAME, AWKWARD_TXT, commandsOn, eventWith, forThisTest } from './mdns-helpers.js';

describeOnLan('mDNS with other libraries', { needs: [ZEROCONF_MODULE] }, () => {
  const lan = useLan({ hosts: 3 });
  const { start, run, advertise } = commandsOn(lan);

  describe('python-zeroconf', () => {
    const python = async (host = 'h1', address?: string) => {
      const peer = await startZeroconf(lan, host, address);
      forThisTest(peer.process);
      return peer;
    };

    it('has its service found, resolved, updated and lost', async () => {
      const peer = await python();
      const service = { name: AWKWARD_NAME, type: '_theirs._tcp', port: 81, txt: txtHex(...AWKWARD_TXT.entries) };
      const watchers = [start('me', ['browse', service.type, '--watch'])];
      await peer.register(service);
      watchers.push(start('h2', ['resolve', AWKWARD_NAME, '--type', service.type, '--watch']));
      for (const watcher of watchers) {
        const found = await watcher.waitFor('service.found');
        expect(found).toMatchObject({ name: AWKWARD_NAME, host: peer.hostName, addresses: [lan.host('h1').address] });
        expect(found.txt).toEqual(AWKWARD_TXT.shown);
      }
      const changed = { ...service, port: 82, txt: txtHex('state=busy') };
      await peer.update(changed);
      for (const watcher of watchers)
        await watcher.waitFor(eventWith('service.updated', { port: 82, txt: { state: 'busy' } }));
      await peer.unregister(changed);
      for (const watcher of watchers) expect(await watcher.waitFor('service.lost')).toMatchObject({ port: 82 });
    });

    it('finds, resolves and loses a service of ours', async () => {
      const peer = await python();
      await peer.browse('_ours._tcp');
      const server = await advertise('me', '_ours._tcp', AWKWARD_NAME, AWKWARD_TXT.flags);
      expect(await peer.process.waitFor('found')).toMatchObject({
        name: AWKWARD_NAME,
        port: 8080,
        addresses: expect.arrayContaining([lan.me.address]),
        txt: txtHex(...AWKWARD_TXT.entries),
      });
      await server.stop();
      await peer.process.waitFor(eventWith('lost', { name: AWKWARD_NAME }));
    });

    it('keeps a name that it had first, and yields one that we had first', async () => {
      const peer = await python();
      await peer.hold([{ name: 'Desk', type: '_clash._tcp', port: 1 }]);
      const server = await advertise('me', '_clash._tcp', 'Desk');
      expect(await peer.register({ name: 'Desk (2)', type: '_clash._tcp', port: 2 })).toBe('Desk (2)-2');
      expect(named(server.events, 'service.registered')).toMatchObject([{ name: 'Desk (2)' }]);
    });

    it('has its service reported lost when it vanishes without a goodbye', async () => {
      const peer = await python();
      await peer.hold([{ name: 'Fragile', type: '_brief._tcp', port: 1, ttl: 2 }]);
      const browser = start('me', ['browse', '_brief._tcp', '--watch']);
      await browser.waitFor('service.found');
      await peer.process.destroy();
      expect(await browser.waitFor('service.lost')).toMatchObject({ name: 'Fragile' });
    });

    it('works over IPv6 alone, both ways', async () => {
      await lan.addLink({ interface: 'eth0', members: { six: '10.66.0.1/24', sixpeer: '10.66.0.2/24' } });
      await lan.sh('six', 'ip -4 address flush dev eth0; ip address add fd66::1/64 dev eth0');
      await lan.sh('sixpeer', 'ip -4 address flush dev eth0; ip address add fd66::2/64 dev eth0');
      const peer = await python('sixpeer', 'fd66::2');
      await peer.hold([{ name: 'Theirs', type: '_theirs._tcp', port: 1 }]);
      await peer.browse('_ours._tcp');
      await advertise('six', '_ours._tcp', 'Ours');
      const { events } = await run('six', ['browse', '_theirs._tcp', '--first']);
      expect(named(events, 'service.found')).toMatchObject([{ name: 'Theirs', addresses: ['fd66::2'] }]);
      expect((await peer.process.waitFor('found')).addresses).toContain('fd66::1');
    });
  });

  describe('multicast-dns', () => {
    /** Answers each question with that one record: no additional records, and no type enumeration. */
    const terseResponder = async (name: string, txt: string[], deafToDetailsMs = 0) => {
      const instance = `${name}._http._tcp.local`;
      const records = [
        { name: '_http._tcp.local', type: 'PTR', data: instance },
        { name: instance, type: 'SRV', data: { target: 'terse.local', port: 80 } },
        { name: instance, type: 'TXT', data: txt },
        { name: 'terse.local', type: 'A', data: lan.host('h3').address },
      ].map((record) => ({ ...record, ttl: 120 }));
      const source = `let firstAskedAt; mdns.on('query', ({ questions }) => {
        if (questions.some(({ type }) => type === 'SRV') && Date.now() - (firstAskedAt ??= Date.now()) < ${deafToDetailsMs}) return;
        const isAsked = (record) => questions.some(({ name, type }) => name === record.name && type === record.type);
        const answers = ${JSON.stringify(records)}.filter(isAsked);
        if (answers.length > 0) mdns.respond(answers);
      })`;
      forThisTest(await startMulticastDns(lan, 'h3', source));
    };

    it('is found though it ignores type enumeration and volunteers nothing', async () => {
      await terseResponder('Terse', ['a=1']);
      expect(await start('me', ['browse', '--watch']).waitFor('service.found')).toMatchObject({
        name: 'Terse',
        addresses: [lan.host('h3').address],
        txt: { a: '1' },
      });
    });

    it('is waited for when the first question about its details is lost', async () => {
      await terseResponder('Slow', ['a=1'], 500);
      expect(named((await run('me', ['browse', 'http'])).events, 'service.found')).toMatchObject([{ name: 'Slow' }]);
    });

    it('cannot reach the terminal with escape sequences or false rows', async () => {
      const name = '\x1b[2J\x9b31m\u202eEvil\nRow';
      await terseResponder(name, ['note=\x1b]0;title\x07\r\nfalse row']);
      const table = await lan.run('me', lanscan('browse', 'http', '--first'));
      const json = await run('me', ['browse', 'http', '--first']);
      const lines = forThisTest(lan.spawn('me', lanscan('browse', 'http', '--watch')));
      await lines.waitForOutput(/false row\n/);
      for (const { stdout } of [table, json, lines]) {
        expect(stdout).toContain(String.raw`\u001b[2J\u009b31m\u202eEvil\nRow`);
        expect(stdout.replaceAll('\n', '')).toMatch(/^[ -~]+$/);
      }
      expect(table.stdout.trimEnd().split('\n')).toHaveLength(2);
      expect(named(json.events, 'service.found')).toMatchObject([{ name }]);
    });

    it('reads our answer to its question', async () => {
      await advertise('me', '_ours._tcp', 'Ours', ['--txt', 'a=1']);
      const source = `
        mdns.on('response', ({ answers, additionals }) => additionals.length > 0 && say({ event: 'answer', answers, additionals }));
        setInterval(() => mdns.query('_ours._tcp.local', 'PTR'), 300)`;
      const { answers, additionals } = await forThisTest(await startMulticastDns(lan, 'h3', source)).waitFor('answer');
      expect(answers).toMatchObject([{ type: 'PTR', data: 'Ours._ours._tcp.local', flush: false }]);
      for (const record of [
        { type: 'SRV', flush: true, data: expect.objectContaining({ port: 8080, target: 'testlan-lanscan.local' }) },
        { type: 'TXT', flush: true, data: [Buffer.from('a=1').toJSON()] },
        { type: 'A', flush: true, data: lan.me.address },
      ]) {
        expect(additionals).toContainEqual(expect.objectContaining(record));
      }
    });
  });
});
