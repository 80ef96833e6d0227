import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import dnsPacket from 'dns-packet';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { ReverseDns } from '../../src/names/reverse-dns.js';
import { mayAsk, reverseName } from '../../src/names/reverse-zones.js';
import { named, useLan } from '../e2e/helpers.js';
import { describeOnLan } from '../lan/index.js';
import { runModule } from '../ssdp/in-lan.js';

const NO_SUCH_NAME = 3;
const addresses = (count) => Array.from({ length: count }, (_, index) => `10.0.0.${index + 1}`);

/** `nameFor` gives a name, null for none, or undefined for silence. */
async function startServer(nameFor) {
  const asked = [];
  const socket = createSocket('udp4').on('message', (packet, { address, port }) => {
    const { id, questions } = dnsPacket.decode(packet);
    const [{ name }] = questions;
    const data = nameFor(name);
    asked.push(name);
    if (data === undefined) return;
    const result = data ? { answers: [{ type: 'PTR', name, data }] } : { flags: NO_SUCH_NAME };
    socket.send(dnsPacket.encode({ type: 'response', id, questions, ...result }), port, address);
  });
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void socket.close());
  return { asked, address: `127.0.0.1:${socket.address().port}` };
}

function using(...servers) {
  const dns = new ReverseDns(servers.map(({ address }) => address));
  onTestFinished(() => dns.close());
  return dns;
}

describe('reverse zones', () => {
  it('names an address of either family', () => {
    expect(reverseName('10.1.2.3')).toBe('3.2.1.10.in-addr.arpa');
    expect(reverseName('fe80::1a%eth0')).toBe(`a.1.${'0.'.repeat(26)}0.8.e.f.ip6.arpa`);
  });

  it.each(['10.0.0.7', '169.254.1.1', '100.64.0.7', '127.0.0.2', 'fd00::7', 'fe80::7%eth0'])(
    'tells only local servers of %s',
    (address) => {
      const local = ['192.168.1.1', '127.0.0.1:5300', '::1', 'fe80::1%eth0', '[fd00::1]:5300'];
      const others = ['203.0.113.53', '203.0.113.53:5300', '100.64.0.1', '2001:db8::53', '[2001:db8::53]:5300'];
      expect([...local, ...others].filter((server) => mayAsk(server, address))).toEqual(local);
    },
  );

  it('tells any server of a public address', () => expect(mayAsk('203.0.113.53', '198.51.100.7')).toBe(true));
});

describe('reverse DNS', () => {
  it('finds a name among many addresses that have none', async () => {
    const dns = using(await startServer((name) => (name === '100.0.0.10.in-addr.arpa' ? 'nas.lan' : null)));
    const names = await Promise.all(['not an address', ...addresses(100)].map((address) => dns.lookUp(address)));
    expect(names).toEqual([...Array(100).fill(undefined), 'nas.lan']);
  });

  it('gets past servers that are malformed, silent or ignorant', async () => {
    const servers = await Promise.all([() => undefined, () => null, () => 'nas.lan'].map(startServer));
    expect(await using({ address: 'nonsense' }, ...servers).lookUp('10.0.0.7')).toBe('nas.lan');
  });

  it('gives up on a silent server after one time-out', async () => {
    const server = await startServer(() => undefined);
    const dns = using(server);
    const startedAt = performance.now();
    expect(new Set(await Promise.all(addresses(250).map((address) => dns.lookUp(address))))).toEqual(
      new Set([undefined]),
    );
    expect(performance.now() - startedAt).toBeLessThan(1300);
    expect(server.asked.length).toBeLessThan(40);
  });

  it('stays with a server that is silent only about what it does not know', async () => {
    const dns = using(await startServer((name) => (name.startsWith('9.') ? 'nas.lan' : undefined)));
    await Promise.all(addresses(9).map((address) => dns.lookUp(address)));
    expect(await dns.lookUp('10.0.0.9')).toBe('nas.lan');
  });

  it('ends running and waiting look-ups when closed', async () => {
    const server = await startServer(() => undefined);
    const dns = using(server);
    const names = Promise.all(addresses(100).map((address) => dns.lookUp(address)));
    await vi.waitFor(() => expect(server.asked).toHaveLength(32), { interval: 5 });
    const startedAt = performance.now();
    dns.close();
    await names;
    expect(performance.now() - startedAt).toBeLessThan(300);
    expect(server.asked).toHaveLength(32);
  });
});

describeOnLan('reverse DNS on a LAN', {}, () => {
  const lan = useLan({ hosts: 1 });

  it("asks the system's resolver, and keeps private addresses from a public one", async () => {
    await lan.addLink({ interface: 'eth1', members: { me: '203.0.113.2/24', h1: '203.0.113.53/24' } });
    const server = runModule(
      lan,
      'h1',
      `const { createSocket } = await import('node:dgram');
      const { default: dnsPacket } = await import('dns-packet');
      const socket = createSocket('udp4').on('message', (packet, { address, port }) => {
        const { id, questions } = dnsPacket.decode(packet);
        const [{ name }] = questions;
        say('asked', { name });
        const answers = [{ type: 'PTR', name, data: 'nas.lan' }];
        socket.send(dnsPacket.encode({ type: 'response', id, questions, answers }), port, address);
      });
      socket.bind(53, () => say('ready'));`,
    );
    await server.waitFor('ready');
    const { events } = await runModule(
      lan,
      'me',
      `const { ReverseDns } = await load('names/reverse-dns.ts');
      const [system, outside] = [new ReverseDns(), new ReverseDns(['203.0.113.53'])];
      const names = [await system.lookUp('10.42.0.7'), await outside.lookUp('10.42.0.8'), await outside.lookUp('203.0.113.9')];
      say('names', { names });`,
    ).exited;
    expect(events[0].names).toEqual(['nas.lan', null, 'nas.lan']);
    const asked = named((await server.stop()).events, 'asked').map(({ name }) => name);
    expect(asked).toEqual(['7.0.42.10.in-addr.arpa', '9.113.0.203.in-addr.arpa']);
  });
});
