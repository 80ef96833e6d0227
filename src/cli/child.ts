import { type ChildProcess, spawn } from 'node:child_process';
import { constants } from 'node:os';
import { isatty } from 'node:tty';
import { LanscanError, messageOf, systemCode } from '../support/errors.js';
import type { AnyEvent, Session } from './session.js';

const PASSED_ON: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR1', 'SIGUSR2'];
/** A terminal sends these to the command too, and many programs take a second Ctrl-C as an order to skip cleaning up. */
const FROM_KEYBOARD: NodeJS.Signals[] = ['SIGINT', 'SIGQUIT'];
const SIGNAL_EXIT_BASE = 128;

/** Runs a command from the server's `ready` on. It gets this process's signals, and its end ends the server. */
export async function* besideCommand<Event extends AnyEvent>(
  events: AsyncIterable<Event>,
  [program = '', ...args]: string[],
  session: Session,
): AsyncGenerator<Event> {
  // Commander joins the words before -- to those after it, and a stray one must never be run.
  if (process.argv.at(-args.length - 2) !== '--') {
    const hint = 'Put -- before a command to run, and quotes around a name with spaces.';
    throw new LanscanError('bad-usage', `"${program}" was not expected`, hint);
  }
  if (program === '') throw new LanscanError('bad-usage', 'The command is empty', 'Name a program after --.');
  let child: ChildProcess | undefined;
  let ended: Promise<number | Error> | undefined;
  for (const signal of PASSED_ON.filter((name) => name in constants.signals)) {
    const reachesChildAnyway = FROM_KEYBOARD.includes(signal) && isatty(0);
    process.on(signal, () => {
      if (!child) session.stop();
      else if (!reachesChildAnyway) child.kill(process.platform === 'win32' ? 'SIGTERM' : signal); // Windows has no other
    });
  }

  let isCutShort = false;
  try {
    for await (const event of events) {
      if (event.event === 'ready' && !session.signal.aborted) {
        // With --json, standard output is for events alone.
        child = spawn(program, args, { stdio: ['inherit', session.json ? 2 : 'inherit', 'inherit'] });
        ended = endOf(child).finally(() => session.stop());
      }
      yield event;
    }
  } finally {
    isCutShort = child?.kill('SIGTERM') ?? false;
  }
  const result = await ended;
  if (result instanceof Error) {
    const cause = systemCode(result) === 'ENOENT' ? 'there is no such program' : messageOf(result);
    const hint =
      process.platform === 'win32' ? `For a script, use: cmd /c ${program}` : 'Check its name and its permissions.';
    throw new LanscanError('command-failed', `Cannot run ${program}: ${cause}`, hint);
  }
  if (!isCutShort) process.exitCode = result;
}

function endOf(child: ChildProcess): Promise<number | Error> {
  return new Promise((resolve) => {
    child.on('error', resolve);
    child.on('exit', (code, signal) => resolve(signal ? SIGNAL_EXIT_BASE + constants.signals[signal] : (code ?? 1)));
  });
}
