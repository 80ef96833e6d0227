import { describe, it } from 'vitest';
import { whyNoLan } from './system.js';

/** A suite that needs a test LAN, and perhaps other programs. In CI a skip would hide a broken set-up, so it fails. */
export function describeOnLan(name: string, { needs }: { needs?: string[] }, suite: () => void): void {
  const obstacle = whyNoLan(needs);
  if (obstacle === undefined) {
    describe(name, suite);
  } else if (process.env.CI) {
    it(name, () => {
      throw new Error(`CI must run every test, but ${obstacle}`);
    });
  } else {
    // The default reporter does not show the names of skipped suites.
    process.stderr.write(`Skipping "${name}": ${obstacle}\n`);
    describe.skipIf(obstacle)(`${name} (${obstacle})`, suite);
  }
}
