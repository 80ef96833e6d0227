// Fetches device descriptions from servers that may be slow, broken or hostile.
import type { ClientRequest, IncomingMessage } from 'node:http';
import { TaskLimit } from '../support/task-limit.js';
import type { Description } from './device.js';

/** Ten times the size of a long description, such as a speaker's or a router's. */
const MAX_BYTES = 128 * 1024;
/** For all of it, the wait for a turn included, so that no number of slow servers holds up a search for longer. */
const TIME_LIMIT_MS = 2000;
/** Twice what one address can ask for at once, so that one slow host leaves room for the others. */
const MAX_CONNECTIONS = 32;

export class Describer {
  readonly #connections = new TaskLimit(MAX_CONNECTIONS);
  readonly #underWay = new Set<AbortController>();

  /** Connects to `address`, whatever host the location names. Rejects with the reason where there is no description. */
  async describe(address: string, location: string): Promise<Description> {
    const stopping = new AbortController();
    const timer = setTimeout(() => stopping.abort(), TIME_LIMIT_MS);
    this.#underWay.add(stopping);
    try {
      const body = await this.#connections.run(() => download(address, new URL(location), stopping.signal));
      const { parseDescription } = await import('./description.js');
      const description = parseDescription(body, location);
      if (!description) throw new Error('the document is not a device description');
      return description;
    } finally {
      clearTimeout(timer);
      this.#underWay.delete(stopping);
    }
  }

  abortAll(): void {
    for (const stopping of this.#underWay) stopping.abort();
  }
}

/** UPnP Device Architecture 1.1, section 2.11. */
async function download(address: string, url: URL, signal: AbortSignal): Promise<Buffer> {
  const { get } = await import('node:http');
  signal.throwIfAborted();
  const request = get({
    host: address,
    port: url.port || 80,
    path: url.pathname + url.search,
    headers: { Host: url.host },
    // The shared agent may have been given a proxy, and would keep the connection open.
    agent: false,
    signal,
  });
  try {
    const response = await responseTo(request);
    // A redirect is a failure like any other: it could lead anywhere.
    if (response.statusCode !== 200) throw new Error(`the server answered with status ${response.statusCode}`);
    return await readBody(response);
  } finally {
    request.destroy();
  }
}

function responseTo(request: ClientRequest): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    request.on('response', resolve).on('error', reject);
    request.on('close', () => reject(new Error('the server closed the connection')));
  });
}

async function readBody(response: IncomingMessage): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > MAX_BYTES) throw new Error('the description is too large');
  }
  return Buffer.concat(chunks);
}
