import type { Logger } from '../support/event-stream.js';
import type { CommonFlags } from './flags.js';
import { formatTable, type Table } from './output/table.js';
import { type AnyEvent, Session } from './session.js';

/** How a command's events read to a person. */
export interface Report<Event> {
  /** Takes in every event, and returns the line that it is worth when output goes line by line. */
  handle(event: Event): string | undefined;
  /** What has been found so far. A server has none. */
  table?(): Table;
  counts(): Record<string, number>;
}

export interface Job<Event> {
  events: AsyncIterable<Event>;
  report: Report<Event>;
  /** The job decides what a signal means. */
  ownsSignals?: boolean;
}

export interface JobContext {
  session: Session;
  signal: AbortSignal;
  log?: Logger;
}

/** Runs a command that looks for things: a table at the end, or with `--watch` a line for each change. */
export function runSearch<Event extends AnyEvent>(
  command: string,
  flags: CommonFlags,
  start: (context: JobContext) => Promise<Job<Event>>,
): Promise<void> {
  return run(command, 'search', flags, start);
}

/** Runs a command that serves until it is stopped, with a line for each thing that happens. */
export function runServer<Event extends AnyEvent>(
  command: string,
  flags: CommonFlags,
  start: (context: JobContext) => Promise<Job<Event>>,
): Promise<void> {
  return run(command, 'server', flags, start);
}

async function run<Event extends AnyEvent>(
  command: string,
  role: 'search' | 'server',
  flags: CommonFlags,
  start: (context: JobContext) => Promise<Job<Event>>,
): Promise<void> {
  const session = new Session(command, flags);
  const log = flags.logLevel ? (await import('./log.js')).createLog(flags.logLevel) : undefined;
  let report: Report<Event> | undefined;
  try {
    const job = await start({ session, signal: session.signal, log });
    if (!job.ownsSignals) session.stopOnSignals(role);
    report = job.report;
    const lineByLine = flags.watch || !report.table;
    for await (const event of job.events) {
      const line = report.handle(event);
      session.emit(event);
      if (line && lineByLine && !session.json) session.print(line);
    }
    const table = session.json || lineByLine ? undefined : report.table?.();
    if (table?.rows.length) session.print(formatTable(table));
  } catch (error) {
    log?.debug({ err: error }, 'command failed');
    session.fail(error);
  }
  session.end({ counts: report?.counts() ?? {} });
}
