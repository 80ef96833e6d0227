import { fileURLToPath } from 'node:url';

const BIN = fileURLToPath(new URL('../../bin/lanscan.js', import.meta.url));

/** The command line that runs the built CLI. */
export function lanscan(...args: string[]): string[] {
  return [process.execPath, BIN, ...args];
}
