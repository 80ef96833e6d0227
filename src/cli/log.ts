import { type Logger, pino, stdTimeFunctions } from 'pino';
import { printable } from '../support/text.js';

/** Logs go to standard error, because standard output is for results alone. */
export function createLog(level: string): Logger {
  return pino(
    {
      level,
      base: undefined,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    // pino's own destination throws on a full disk, and passes some of a peer's control characters on to a terminal.
    { write: (line) => process.stderr.write(`${printable(line.trimEnd())}\n`) },
  );
}
