import { appendFileSync, truncateSync } from 'node:fs';
import { expect, it } from 'vitest';
import { useLan } from '../e2e/helpers.js';
import { describeOnLan, lanscan } from '../lan/index.js';
import { errorOf, filesIn, having, TOKEN, useDevices } from './helpers.js';

const DRAFT = expect.stringMatching(/^\.lanscan-.*\.part$/);

describeOnLan('a transfer that fails', {}, () => {
  const lan = useLan({ hosts: 1 });
  const { path, write, inbox, desk, send, spawn, ready, unplug } = useDevices(lan);
  const draftAppears = () => expect.poll(inbox, { timeout: 20_000 }).toEqual([DRAFT]);

  /** The sender's standard input has stalled, and stays so. */
  async function halfway() {
    const receiver = await desk('--yes');
    const sender = send(['-', '--as', 'film.mkv']);
    sender.stdin.write(Buffer.alloc(300_000));
    await draftAppears();
    return { receiver, sender };
  }

  it('is noticed by both sides when the link is cut', async () => {
    const { receiver, sender } = await halfway();
    await unplug('me');
    const lost = { code: 'connection-lost', message: expect.stringContaining('silent for 10 s') };
    expect(await receiver.waitFor('job.failed', 40_000)).toMatchObject(lost);
    expect((await sender.exited).code).toBe(1);
    expect(errorOf(sender)).toMatchObject(lost);
    expect(inbox()).toEqual([]);
  });

  it.each([
    ['SIGKILL', null, { code: 'connection-lost' }],
    ['SIGINT', 130, { code: 'cancelled', message: 'laptop says: The sender has stopped' }],
  ])('leaves nothing when the sender gets %s', async (signal, code, failure) => {
    const { receiver, sender } = await halfway();
    sender.kill(signal);
    expect((await sender.exited).code).toBe(code);
    expect(await receiver.waitFor('job.failed')).toMatchObject(failure);
    expect(inbox()).toEqual([]);
  });

  it.each([
    ['SIGTERM', 'cancelled', []],
    ['SIGKILL', 'connection-lost', [DRAFT]],
  ])('leaves no file under its name when the receiver gets %s', async (signal, code, left) => {
    const { receiver, sender } = await halfway();
    receiver.kill(signal);
    await receiver.exited;
    expect((await sender.exited).code).toBe(1);
    expect(errorOf(sender).code).toBe(code);
    expect(inbox()).toEqual(left);
  });

  it('ends on Ctrl-C while a named pipe is silent', async () => {
    await desk('--yes');
    await lan.sh('me', `mkfifo ${path('pipe')}`);
    const sender = send(['pipe']);
    await draftAppears();
    sender.kill('SIGINT');
    expect((await sender.exited).code).toBe(130);
  });

  it('counts a time-out as a failure', async () => {
    await desk('--yes');
    const result = await send(['-', '--timeout', '500ms']).exited;
    expect([result.code, errorOf(result).code]).toEqual([1, 'timed-out']);
  });

  it.each([
    ['grows', (file) => appendFileSync(file, 'more')],
    ['shrinks', (file) => truncateSync(file, 1)],
  ])('drops a file that %s, and keeps its path from the receiver', async (_, change) => {
    const receiver = await desk();
    const sender = send([write('private/log', 'so far')]);
    await receiver.waitFor('job.requested');
    change(path('private/log'));
    receiver.stdin.write('y\n');
    expect(errorOf(await sender.exited).message).toMatch(/private.log changed while it was sent/);
    expect((await receiver.waitFor('job.failed')).message).toBe(
      'laptop says: The sender cannot read all that it offered',
    );
    expect(inbox()).toEqual([]);
  });

  it('tells both sides of a full disk, before or during the transfer, and frees the room', async () => {
    // Each command on the test LAN has mounts of its own.
    const onSmallDisk = ['sh', '-c', 'mount -n -t tmpfs -o size=1m small inbox && exec "$@"', 'sh'];
    const receiver = await ready(
      spawn('h1', [...onSmallDisk, ...lanscan('receive', '--json', '--yes', '--token', TOKEN, '--dir', 'inbox')]),
    );
    const large = Buffer.alloc(20_000_000);
    expect(errorOf(await send([write('large', large)]).exited).message).toMatch(/disk is too full/);
    const streamed = await send(['-'], { input: large }).exited;
    expect([streamed.code, errorOf(streamed).message]).toEqual([1, expect.stringMatching(/the disk is full/)]);
    await receiver.waitFor(having('job.failed', { message: 'The file cannot be saved: the disk is full' }));
    expect((await send([write('small', large.subarray(0, 900_000))]).exited).code).toBe(0);
    expect(filesIn(`/proc/${receiver.pid}/root${path('inbox')}`)).toEqual(['small']);
  });
});
