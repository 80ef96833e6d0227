import { sleep } from '../../support/clock.js';
import { messageOf } from '../../support/errors.js';
import { VERSION } from '../../version.js';
import type { Settings } from '../config/settings.js';
import { httpRequest } from '../http-request.js';
import type { Deliver } from './alerts.js';

const DEFAULT_TIMEOUT_MS = 10_000;
const RETRY_DELAYS_MS = [1000, 4000, 15_000];

/** Posts the event as JSON. Only what may pass is tried again: no answer, 408, 429 and 5xx. */
export function webhook({ url, headers, timeoutMs = DEFAULT_TIMEOUT_MS }: Settings['webhooks'][0]): Deliver {
  const allHeaders = { 'content-type': 'application/json', 'user-agent': `lanscan/${VERSION}`, ...headers };
  return async (body, signal) => {
    for (const delayMs of [...RETRY_DELAYS_MS, undefined]) {
      const outcome = await httpRequest(new URL(url), { headers: allHeaders, body, timeoutMs, signal }).then(
        (response) => response.destroy().statusCode ?? 0,
        messageOf,
      );
      if (typeof outcome === 'number' && outcome >= 200 && outcome < 300) return;
      const mayPass = typeof outcome === 'string' || outcome >= 500 || outcome === 408 || outcome === 429;
      if (mayPass && delayMs !== undefined) await sleep(delayMs, signal);
      if (!mayPass || delayMs === undefined || signal.aborted) {
        throw new Error(typeof outcome === 'string' ? outcome : `it answered with status ${outcome}`);
      }
    }
  };
}
