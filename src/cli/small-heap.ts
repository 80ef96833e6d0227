import { setFlagsFromString } from 'node:v8';

/**
 * For a command that runs on and on. Where memory is plentiful, V8 lets the heap grow to several times what is in use,
 * and a noisy network makes garbage without end. The flags concern the whole process, so the library leaves them alone.
 */
export function keepHeapSmall(): void {
  const apply = (): void => {
    setFlagsFromString('--optimize-for-size');
    setFlagsFromString('--heap-growing-percent=10');
    setFlagsFromString('--semi-space-growth-factor=1');
  };
  apply();
  // Starting a thread resets the growth factor.
  process.on('worker', (worker) => worker.once('online', apply));
}
