import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Hub } from '../../src/daemon/hub.js';
import { isAlertFor, sendAlerts } from '../../src/daemon/outputs/alerts.js';
import { command } from '../../src/daemon/outputs/command.js';
import { webhook } from '../../src/daemon/outputs/webhook.js';
import { until } from './harness.js';
import { device, newHome } from './samples.js';

// The pauses between a webhook's tries add up to 20 s.
vi.mock('../../src/support/clock.js', async (original) => {
  const clock = await original();
  return { ...clock, sleep: (delayMs, signal) => clock.sleep(delayMs / 1000, signal) };
});

const { signal } = new AbortController();

/** Answers with each status in turn, and after the last not at all. */
async function receiver(...statuses: number[]) {
  const requests = [];
  let connections = 0;
  const server = createServer(async (request, response) => {
    requests.push({ ...request.headers, body: await text(request).catch(() => '') });
    if (statuses.length > 0) response.writeHead(statuses.shift(), { location: '/elsewhere' }).end();
  });
  await once(server.on('connection', () => connections++).listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}/`, requests, connections: () => connections };
}

describe('a webhook', () => {
  it('posts JSON with its headers, again after a failure that may pass', async () => {
    const { url, requests } = await receiver(503, 429, 204);
    await webhook({ url, events: [], headers: { Authorization: 'Bearer a' } })('{"a":"é"}', signal);
    const sent = { 'content-type': 'application/json', authorization: 'Bearer a', body: '{"a":"é"}' };
    expect(requests).toMatchObject([sent, sent, sent]);
  });

  it.each([
    [500, 4],
    [404, 1],
    [302, 1],
  ])('gives up on status %i after %i', async (status, tries) => {
    const { url, requests } = await receiver(...Array(10).fill(status));
    await expect(webhook({ url, events: [] })('{}', signal)).rejects.toThrow(`status ${status}`);
    expect(requests).toHaveLength(tries);
  });

  it('gives up on a receiver that never answers', async () => {
    const { url, connections } = await receiver();
    await expect(webhook({ url, events: [], timeoutMs: 200 })('{}', signal)).rejects.toThrow('no answer within 200 ms');
    expect(connections()).toBeLessThanOrEqual(4);
  });
});

describe('a command', () => {
  it('gets the event on its input, with no shell and none of the secrets', async () => {
    const { folder } = newHome();
    const [out, trap] = [join(folder, 'out'), join(folder, 'trap')];
    const hostile = `$(touch ${trap}); touch ${trap}`;
    const source = `fs.writeFileSync(process.argv[1], JSON.stringify(
      [process.argv[2], fs.readFileSync(0, 'utf8'), 'LANSCAN_HTTP_TOKEN' in process.env]))`;
    vi.stubEnv('LANSCAN_HTTP_TOKEN', 'sesame');
    onTestFinished(() => void vi.unstubAllEnvs());
    await command({ run: [process.execPath, '-e', source, out, hostile], events: [] })(hostile, signal);
    expect(JSON.parse(readFileSync(out, 'utf8'))).toEqual([hostile, `${hostile}\n`, false]);
    expect(existsSync(trap)).toBe(false);
  });

  it.each([
    [[process.execPath, '-e', 'process.exit(1)'], undefined, 'it ended with code 1'],
    [['/no/such/program'], undefined, 'ENOENT'],
    [[process.execPath, '-e', 'setTimeout(() => {}, 60_000)'], 50, 'longer than 50 ms'],
  ])('%j fails with its cause', async (run, timeoutMs, cause) => {
    await expect(command({ run, events: [], timeoutMs })('x'.repeat(1e6), signal)).rejects.toThrow(cause);
  });
});

describe('alerts', () => {
  const found = { event: 'device.found', device: device({ name: 'NAS' }) };
  it.each([
    ['a newcomer', { events: ['device.new'] }, { ...found, new: true }, false, true],
    ['a return', { events: ['device.new'] }, { ...found, new: false }, false, false],
    ['the first sweep', { events: ['device.new'] }, { ...found, new: true }, true, false],
    ['a chosen device', { events: ['device.found'], devices: ['nas'] }, found, false, true],
    ['another device', { events: ['device.found'], devices: ['tv'] }, found, false, false],
    ['a merger', { events: ['device.lost'] }, { ...found, event: 'device.lost', mergedInto: 'b' }, false, false],
  ])('are chosen rightly for %s', (_, settings, event, isTakingStock, expected) => {
    expect(isAlertFor(settings, event, isTakingStock)).toBe(expected);
  });

  it('wait in order, and the oldest make room', async () => {
    const [hub, sent, failed] = [new Hub([], []), [], []];
    const deliver = async (json) => void sent.push(Number(JSON.parse(json).code));
    const stop = sendAlerts(hub, { events: ['warning'] }, 'home', deliver, {
      onSent() {},
      onFailed: (cause) => failed.push(cause),
    });
    for (let code = 0; code <= 1005; code++) hub.publish({ event: 'warning', code: `${code}`, message: '' });
    await until(() => sent.includes(1005));
    await stop();
    expect(sent).toEqual([0, ...Array.from({ length: 1000 }, (_, index) => index + 6)]);
    expect(failed).toHaveLength(5);
  });

  it('do not let a receiver that hangs hold up the end', async () => {
    const [hub, { url, requests }, onFailed] = [new Hub([], []), await receiver(), vi.fn()];
    const settings = { url, events: ['device.found'], timeoutMs: 600_000 };
    const stop = sendAlerts(hub, settings, 'home', webhook(settings), { onSent() {}, onFailed });
    hub.publish(found);
    await until(() => requests.length);
    await stop();
    expect(onFailed).toHaveBeenCalledOnce();
  });
});
