import { destination, type Logger, pino, stdTimeFunctions } from 'pino';

/** Logs go to standard error, because standard output is for results alone. */
export function createLog(level: string): Logger {
  return pino(
    {
      level,
      base: undefined,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    destination({ fd: 2, sync: true }),
  );
}
