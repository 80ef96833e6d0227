/** What the test LAN needs from the machine. */
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';

const OWN_PROGRAMS = ['unshare', 'nsenter', 'setpriv', 'mount', 'ip', 'bridge', 'nft'];

export const isRoot = process.getuid?.() === 0;

/** An ordinary user's PATH often lacks the folders that hold `ip` and `nft`. */
const PATH = `${process.env.PATH}:/usr/sbin:/sbin`;
export const environment = { ...process.env, PATH };

/** There is no process namespace, so a test can signal a command by its id. */
export const UNSHARE_FLAGS = [...(isRoot ? [] : ['--map-root-user']), '--mount', '--net', '--uts'];

/** A prefix for commands, so that not even a test run that is killed leaves them behind. */
export const DIE_WITH_PARENT = ['setpriv', '--pdeathsig', 'KILL'];

/** The one that sees the distribution's packages. */
export const PYTHON = '/usr/bin/python3';

/** Takes a program, or a Python module as `python:name`. */
export function isInstalled(program: string): boolean {
  const [, module] = program.split('python:');
  if (module) return spawnSync(PYTHON, ['-c', `import ${module}`]).status === 0;
  return PATH.split(':').some((folder) => existsSync(join(folder, program)));
}

/** Says why a test LAN with these programs on it cannot be had here, or nothing if it can. */
export function whyNoLan(needs: string[] = []): string | undefined {
  if (process.platform !== 'linux') return 'network namespaces need Linux';
  const missing = [...OWN_PROGRAMS, ...needs].filter((program) => !isInstalled(program));
  if (missing.length > 0) return `not installed: ${missing.join(', ')}`;

  const trial = 'mount -n -t tmpfs lan /run && ip netns add trial && ip netns exec trial ip link add type veth';
  const { status, stderr } = spawnSync('unshare', [...UNSHARE_FLAGS, 'sh', '-c', trial], { env: environment });
  return status === 0 ? undefined : `network namespaces are not available: ${String(stderr).trim()}`;
}
