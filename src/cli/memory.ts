// V8's flags concern the whole process, so the command sets them and the library does not.

/** Changing a flag voids the cached code of Node's own modules, so quick commands are left to finish first. */
const AFTER_MS = 1000;
const SMALL_HEAP = ['--optimize-for-size', '--heap-growing-percent=10', '--semi-space-growth-factor=1'];

/** Where memory is plentiful, V8 lets garbage reach several times the live heap, and a noisy network makes it without end. */
export function keepHeapSmallLater(): void {
  setTimeout(() => setFlags(SMALL_HEAP), AFTER_MS).unref();
}

/** A daemon mostly waits, so V8's optimising compiler would cost it memory and save it little time. */
export function keepDaemonSmall(): Promise<void> {
  return setFlags([...SMALL_HEAP, '--no-opt']);
}

async function setFlags(flags: string[]): Promise<void> {
  const { setFlagsFromString } = await import('node:v8');
  const apply = (): void => flags.forEach((flag) => void setFlagsFromString(flag));
  apply();
  // Starting a thread resets the growth factor.
  process.on('worker', (worker) => worker.once('online', apply));
}
