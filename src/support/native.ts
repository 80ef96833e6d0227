import { createRequire } from 'node:module';

export type Koffi = typeof import('koffi');

/** Loads a package that may be missing, or may have no binary for this system. */
export function loadOptional<Module>(name: string): Module | undefined {
  try {
    return createRequire(import.meta.url)(name) as Module;
  } catch {
    return undefined;
  }
}

let koffi: { module: Koffi | undefined } | undefined;

/** koffi makes system calls that Node does not offer. `LANSCAN_NO_NATIVE` does without it. */
export function loadKoffi(): Koffi | undefined {
  koffi ??= { module: process.env.LANSCAN_NO_NATIVE ? undefined : loadOptional<Koffi>('koffi') };
  return koffi.module;
}
