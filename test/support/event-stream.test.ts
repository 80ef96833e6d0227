import { expect, it } from 'vitest';
import { whenAborted } from '../../src/support/clock.js';
import { eventStream } from '../../src/support/event-stream.js';

async function readInto(seen, stream) {
  for await (const event of stream) seen.push(event);
  return seen;
}

const untilStopped = async (emit, signal) => {
  emit('first');
  await whenAborted(signal);
  emit('last');
};

it('delivers what the producer says while it stops, on a time-out or an abort', async () => {
  expect(await readInto([], eventStream({ timeoutMs: 5 }, untilStopped))).toEqual(['first', 'last']);
  expect(await readInto([], eventStream({ signal: AbortSignal.timeout(5) }, untilStopped))).toEqual(['first', 'last']);
});

it('has cleaned up by the time the loop is left', async () => {
  let cleaned = false;
  const produce = (emit, signal) => untilStopped(emit, signal).then(() => (cleaned = true));
  for await (const _ of eventStream({}, produce)) break;
  expect(cleaned).toBe(true);
});

it('throws after the events that came before the failure', async () => {
  const seen = [];
  const produce = async (emit) => {
    emit('first');
    throw new Error('broken');
  };
  await expect(readInto(seen, eventStream({}, produce))).rejects.toThrow('broken');
  expect(seen).toEqual(['first']);
});

it('stops rather than queue without end', async () => {
  const flood = async (emit, signal) => {
    for (let count = 0; count < 1e6 && !signal.aborted; count++) emit(count);
  };
  await expect(readInto([], eventStream({}, flood))).rejects.toMatchObject({ code: 'slow-reader' });
});

it('fails a reader that leaves too much text unread, however few the events', async () => {
  const text = 'x'.repeat(1024 * 1024);
  const stream = eventStream({}, async (emit) => {
    for (let count = 0; count < 40; count++) emit({ text });
  });
  let read = 0;
  const readAll = async () => {
    for await (const _ of stream) read += 1;
  };
  await expect(readAll()).rejects.toMatchObject({ code: 'slow-reader' });
  expect(read).toBe(32);
});
