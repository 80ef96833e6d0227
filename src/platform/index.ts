import { realSystem } from './system.js';
import type { Platform } from './types.js';

/** Loads only the code of the system that is running. Any system not named here is taken for a BSD. */
export async function loadPlatform(): Promise<Platform> {
  switch (process.platform) {
    case 'linux':
      return (await import('./linux.js')).linuxPlatform(realSystem);
    case 'android':
      return (await import('./android.js')).androidPlatform(realSystem);
    case 'win32':
      return (await import('./windows.js')).windowsPlatform(realSystem);
    default:
      return (await import('./darwin.js')).darwinPlatform(realSystem);
  }
}
