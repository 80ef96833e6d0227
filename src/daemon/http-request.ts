import type { IncomingMessage } from 'node:http';

export interface RequestSettings {
  headers?: Record<string, string>;
  /** Makes it a POST. */
  body?: string;
  /** For the response to begin. */
  timeoutMs: number;
  signal?: AbortSignal;
}

/** One request, with no redirects. `fetch` would keep a second HTTP client in memory. */
export async function httpRequest(
  url: URL,
  { headers, body, timeoutMs, signal }: RequestSettings,
): Promise<IncomingMessage> {
  const { request } = url.protocol === 'https:' ? await import('node:https') : await import('node:http');
  return new Promise((resolve, reject) => {
    const outgoing = request(
      url,
      { method: body === undefined ? 'GET' : 'POST', headers, signal, agent: false },
      resolve,
    );
    const timer = setTimeout(() => outgoing.destroy(new Error(`no answer within ${timeoutMs} ms`)), timeoutMs);
    for (const end of ['response', 'close']) outgoing.on(end, () => clearTimeout(timer));
    outgoing.on('error', reject).end(body);
  });
}
