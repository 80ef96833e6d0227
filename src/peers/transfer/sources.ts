// Ways to read what is sent, none of which can keep a job from ending.
import { constants, createReadStream, openSync } from 'node:fs';
import { Socket } from 'node:net';
import { MAX_DATA_BYTES } from '../secure/frames.js';

const SMALLEST_BLOCK_BYTES = 16 * 1024;

/** Each read allocates a whole block, which for many small files would cost more than sending them. */
export function readFileInBlocks(path: string, size: number): AsyncIterable<Buffer> {
  return createReadStream(path, { highWaterMark: Math.min(MAX_DATA_BYTES, Math.max(SMALLEST_BLOCK_BYTES, size)) });
}

/** Read as a file, a silent pipe would block a thread, and the process could not exit. */
export function readPipe(path: string, signal: AbortSignal): AsyncIterable<Buffer> {
  return new Socket({ fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), writable: false, signal });
}

/** Throws the signal's reason, without waiting for a source that has stalled. */
export async function* untilAborted<Chunk>(source: AsyncIterable<Chunk>, signal: AbortSignal): AsyncGenerator<Chunk> {
  const iterator = source[Symbol.asyncIterator]();
  let giveUp: ((reason: unknown) => void) | undefined;
  const abort = (): void => giveUp?.(signal.reason);
  signal.addEventListener('abort', abort);
  try {
    for (;;) {
      signal.throwIfAborted();
      const next = await new Promise<IteratorResult<Chunk>>((resolve, reject) => {
        giveUp = reject;
        iterator.next().then(resolve, reject);
      });
      if (next.done) return;
      yield next.value;
    }
  } finally {
    signal.removeEventListener('abort', abort);
    iterator.return?.().catch(() => {});
  }
}
