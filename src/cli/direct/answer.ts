import { sleep } from '../../support/clock.js';
import { LanscanError } from '../../support/errors.js';
import { type CommonFlags, durationFlag } from '../flags.js';
import { runSearch } from '../run.js';
import type { AnyEvent } from '../session.js';

export interface Answer {
  interfaces?: string[];
  event?: AnyEvent;
  text: string;
}

/** Runs a command that has one answer. It is sought once signals are handled, so that an interruption cleans up. */
export function runForAnswer(command: string, flags: CommonFlags, find: () => Promise<Answer>): Promise<void> {
  let shown = '';
  async function* events(): AsyncGenerator<AnyEvent> {
    const { interfaces = [], event, text } = await within(durationFlag('--timeout', flags.timeout), find());
    shown = text;
    yield { event: 'start', interfaces } as AnyEvent;
    if (event) yield event;
  }
  return runSearch(command, flags, async () => ({
    events: events(),
    report: { handle: ({ event }) => (event === 'start' ? shown : undefined), counts: () => ({}) },
  }));
}

async function within(timeoutMs: number | undefined, finding: Promise<Answer>): Promise<Answer> {
  if (timeoutMs === undefined) return finding;
  const waiting = new AbortController();
  const answer = await Promise.race([finding, sleep(timeoutMs, waiting.signal)]).finally(() => waiting.abort());
  if (answer) return answer;
  throw new LanscanError('timed-out', 'wpa_supplicant did not answer in time', 'Give a longer --timeout.');
}
