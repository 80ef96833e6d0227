import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, it, onTestFinished, vi } from 'vitest';
import { COMMON_TCP_PORTS, TcpCheck, tcpPortName } from '../../src/probe/tcp-check.js';
import { Pacer } from '../../src/support/pacer.js';
import { useLan } from '../e2e/helpers.js';
import { describeOnLan } from '../lan/index.js';
import { runModule } from '../ssdp/in-lan.js';

async function listen() {
  const seen = { bytes: 0, hangUps: 0 };
  const server = createServer((socket) => {
    socket.on('data', (data) => (seen.bytes += data.length)).on('close', () => seen.hangUps++);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { server, seen, port: server.address().port };
}

async function openPorts(ports, pacer = new Pacer(), signal = new AbortController().signal) {
  const found = [];
  await new TcpCheck(ports, pacer, signal).check('127.0.0.1', (port) => found.push(port));
  return found;
}

it('names the common ports alone', () => {
  expect(COMMON_TCP_PORTS).toEqual(expect.arrayContaining([22, 80, 443, 445]));
  expect([22, 9100, 9].map(tcpPortName)).toEqual(['ssh', 'jetdirect', undefined]);
});

it('tells an open port from a closed one, sends nothing and hangs up', async () => {
  const [open, closed] = [await listen(), await listen()];
  await once(closed.server.close(), 'close');
  expect(await openPorts([closed.port, open.port])).toEqual([open.port]);
  await vi.waitFor(() => expect(open.seen).toEqual({ bytes: 0, hangUps: 1 }));
});

it('keeps to the pace', async () => {
  const { port } = await listen();
  const startedAt = performance.now();
  expect(await openPorts(Array(13).fill(port), new Pacer(20))).toHaveLength(13);
  expect(performance.now() - startedAt).toBeGreaterThan(450);
});

it('tries no more ports once the signal aborts', async () => {
  const { port } = await listen();
  expect(await openPorts(Array(50).fill(port), new Pacer(1), AbortSignal.timeout(300))).toEqual([port]);
});

describeOnLan('the TCP check of a host that drops everything', {}, () => {
  const lan = useLan({ hosts: 4 });
  const checkSilentHost = async (times, signal) => {
    const { address } = lan.hosts.find(({ firewalled }) => firewalled);
    const { events, stderr } = await runModule(
      lan,
      'me',
      `const { COMMON_TCP_PORTS, TcpCheck } = await load('probe/tcp-check.ts');
      const { Pacer } = await load('support/pacer.ts');
      const sockets = () => process.getActiveResourcesInfo().filter((kind) => kind === 'TCPSocketWrap').length;
      const [tcp, startedAt] = [new TcpCheck([...COMMON_TCP_PORTS], new Pacer(0), ${signal}), performance.now()];
      let atOnce;
      setTimeout(() => (atOnce = sockets()), 100);
      await Promise.all(Array.from({ length: ${times} }, () => tcp.check('${address}', () => say('open'))));
      say('done', { atOnce, elapsedMs: performance.now() - startedAt });`,
    ).exited;
    expect([stderr, events.length]).toEqual(['', 1]);
    return events[0];
  };

  it('holds 256 sockets at most, each for 700 ms', async () => {
    const { atOnce, elapsedMs } = await checkSilentHost(12, 'new AbortController().signal');
    expect(atOnce).toBe(256);
    expect(elapsedMs).toBeGreaterThan(1350);
    expect(elapsedMs).toBeLessThan(2500);
  });

  it('hangs up when the signal aborts', async () => {
    expect((await checkSilentHost(1, 'AbortSignal.timeout(100)')).elapsedMs).toBeLessThan(600);
  });
});
