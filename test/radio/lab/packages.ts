/** Debian packages for the guest. They are unpacked into a cache, and never installed on the host. */
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'lanscan-test-radio');

function output(program: string, args: string[], cwd?: string): string {
  return execFileSync(program, args, { cwd, encoding: 'utf8', stdio: 'pipe', env: { ...process.env, LC_ALL: 'C' } });
}

/** The folder appears whole or not at all, so an interrupted download does no harm. */
function unpacked(name: string, listPackages: () => string[]): string {
  const folder = join(CACHE, name);
  if (existsSync(folder)) return folder;
  mkdirSync(CACHE, { recursive: true });
  const draft = mkdtempSync(`${folder}-`);
  try {
    output('apt-get', ['download', ...listPackages()], draft);
    for (const file of readdirSync(draft)) output('dpkg-deb', ['--extract', file, 'files'], draft);
    renameSync(join(draft, 'files'), folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}

export function kernelFiles(): string {
  return unpacked('kernel', () => {
    const [, image] = /^Depends: (linux-image-\S+)/m.exec(output('apt-cache', ['show', 'linux-image-amd64'])) ?? [];
    return [image, 'busybox-static'];
  });
}

/** With those of its dependencies that the host lacks. */
export function networkManagerFiles(): string {
  return unpacked('network-manager', () => {
    const plan = output('apt-get', ['install', '--simulate', '--no-install-recommends', 'network-manager']);
    return [...new Set(['network-manager', ...Array.from(plan.matchAll(/^Inst (\S+)/gm), ([, name]) => name)])];
  });
}
