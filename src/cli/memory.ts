/** Changing a flag voids the cached code of Node's own modules, so quick commands are left to finish first. */
const AFTER_MS = 1000;

/** Left alone, V8 lets garbage reach six times the live heap before it collects, which a Raspberry Pi feels. */
export async function keepHeapSmall(): Promise<void> {
  const { setFlagsFromString } = await import('node:v8');
  setFlagsFromString('--heap-growing-percent=20');
  setFlagsFromString('--semi-space-growth-factor=1');
}

/** A daemon mostly waits, so V8's optimising compiler would cost it memory and save it little time. */
export async function keepDaemonSmall(): Promise<void> {
  await keepHeapSmall();
  (await import('node:v8')).setFlagsFromString('--no-opt');
}

export function keepHeapSmallLater(): void {
  setTimeout(keepHeapSmall, AFTER_MS).unref();
}
