import { LONGEST_TIMER_MS } from './clock.js';
import { LanscanError } from './errors.js';

const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** Reads `500ms`, `2s`, `1.5m`, `1h` or `7d`. A bare number is milliseconds. */
export function parseDuration(text: string): number {
  const [, amount, unit = 'ms'] = /^(\d+\.?\d*|\.\d+)\s*(ms|s|m|h|d)?$/.exec(text.trim()) ?? [];
  if (amount === undefined) {
    throw new LanscanError('bad-duration', `"${text}" is not a duration`, 'Write it as 500ms, 2s or 5m.');
  }
  return checkDuration(Number(amount) * (UNIT_MS[unit] ?? 1), `The duration "${text}"`);
}

export function checkDuration(durationMs: number, subject: string): number {
  if (durationMs > 0 && durationMs <= LONGEST_TIMER_MS) return durationMs;
  throw new LanscanError('bad-duration', `${subject} is out of range`, 'Give more than zero and at most 24 days.');
}
