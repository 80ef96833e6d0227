import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Describer } from '../../src/ssdp/describer.js';
import { ENTITY_BOMB, namedDevice } from './documents.js';

async function serve(respond) {
  const seen = { paths: [], open: 0, mostOpen: 0 };
  const server = createServer((request, response) => {
    seen.paths.push(request.url);
    respond(response, request);
  });
  server.on('connection', (socket) => {
    seen.mostOpen = Math.max(seen.mostOpen, ++seen.open);
    socket.on('close', () => seen.open--);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const describer = new Describer();
  const describe = () => describer.describe('127.0.0.1', `http://127.0.0.1:${server.address().port}/root.xml?v=1`);
  return { seen, describer, describe };
}

const writeEvery = (intervalMs, chunk) => (response) => {
  const timer = setInterval(() => response.write(chunk), intervalMs);
  response.on('close', () => clearInterval(timer));
};

it('fetches a description and hangs up', async () => {
  const { seen, describe } = await serve((response) => response.end(namedDevice('Lamp')));
  expect(await describe()).toEqual({ friendlyName: 'Lamp' });
  expect(seen.paths).toEqual(['/root.xml?v=1']);
  await vi.waitFor(() => expect(seen.open).toBe(0));
});

it.each([
  ['a redirect', (response) => response.writeHead(302, { Location: '/other' }).end(namedDevice('Lamp')), /status 302/],
  ['an endless body', writeEvery(1, Buffer.alloc(32_768, ' ')), /too large/],
  ['a slow drip', writeEvery(50, ' '), /abort/],
  ['an entity bomb', (response) => response.end(ENTITY_BOMB), /not a device description/],
  ['another protocol', ({ socket }) => socket.write('SSH-2.0-x\r\n'), /Parse Error/],
  ['a body cut short', ({ socket }) => socket.end('HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\n<root>'), /abort/],
  [
    'an upgrade',
    ({ socket }) => socket.write('HTTP/1.1 101 Go\r\nConnection: upgrade\r\nUpgrade: x\r\n\r\n'),
    /closed/,
  ],
])('gives up on %s', async (_, respond, reason) => {
  const { seen, describe } = await serve(respond);
  const startedAt = performance.now();
  await expect(describe()).rejects.toThrow(reason);
  expect(performance.now() - startedAt).toBeLessThan(3000);
  expect(seen.paths).toHaveLength(1);
  await vi.waitFor(() => expect(seen.open).toBe(0));
});

it('holds 32 connections at most, and counts the wait for one against the time limit', async () => {
  const { seen, describe } = await serve(() => {});
  const startedAt = performance.now();
  const results = Promise.allSettled(Array.from({ length: 100 }, describe));
  await new Promise((resolve) => setTimeout(resolve, 1000));
  expect(seen.mostOpen).toBe(32);
  expect((await results).filter(({ status }) => status === 'rejected')).toHaveLength(100);
  expect(performance.now() - startedAt).toBeLessThan(3500);
});

it('stops at once when told to', async () => {
  const { seen, describer, describe } = await serve(() => {});
  const fetching = describe();
  await vi.waitFor(() => expect(seen.paths).toHaveLength(1));
  const startedAt = performance.now();
  describer.abortAll();
  await expect(fetching).rejects.toThrow(/abort/);
  expect(performance.now() - startedAt).toBeLessThan(500);
});
