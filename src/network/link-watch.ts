import type { NetworkInterface } from '../platform/types.js';
import { now, sleep } from '../support/clock.js';
import { chooseInterfaces, type InterfaceOptions, listInterfaces } from './interfaces.js';

/** Node has no event for a change of address. Asking blocks for milliseconds on Windows, and may run a tool on Android. */
const ASK_EVERY_MS = process.platform === 'win32' || process.platform === 'android' ? 3000 : 1000;
/** A timer that fires this late means that the machine slept, and may have woken on another network. */
const SLEPT_AFTER_MS = 10_000;

export interface LinkChange {
  interfaces: NetworkInterface[];
  slept: boolean;
}

/** Calls back whenever the chosen interfaces or their addresses change, or the machine wakes, until the signal aborts. */
export async function watchLinks(
  options: InterfaceOptions,
  initial: NetworkInterface[],
  onChange: (change: LinkChange) => void,
  signal: AbortSignal,
): Promise<void> {
  let known = JSON.stringify(initial);
  while (!signal.aborted) {
    // The monotonic clock stands still during a suspend and the wall clock does not, but it is the reverse in a pause.
    const [wallBefore, monotonicBefore] = [Date.now(), now()];
    await sleep(ASK_EVERY_MS, signal);
    const slept = Math.max(Date.now() - wallBefore, now() - monotonicBefore) > SLEPT_AFTER_MS;
    const interfaces = await currentInterfaces(options);
    if (signal.aborted || (!slept && JSON.stringify(interfaces) === known)) continue;
    known = JSON.stringify(interfaces);
    onChange({ interfaces, slept });
  }
}

/** As `chooseInterfaces`, except that a named interface which is down just now is no error. */
export async function currentInterfaces(options: InterfaceOptions): Promise<NetworkInterface[]> {
  const all = await listInterfaces(options);
  if (!options.interfaces?.length) return chooseInterfaces(all, options).chosen;
  return options.interfaces.flatMap((name) => {
    try {
      return chooseInterfaces(all, { ...options, interfaces: [name] }).chosen;
    } catch {
      return [];
    }
  });
}
