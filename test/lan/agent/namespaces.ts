import { execFileSync } from 'node:child_process';
import { closeSync, existsSync, mkdirSync, openSync, readlinkSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import koffi from 'koffi';

const CLONE_NEWNET = 0x40000000;
const RESOLVER_FILE = '/etc/resolv.conf';
const HOST_NAME = 'testlan';

export const libc = koffi.load('libc.so.6');
const setns = libc.func('int setns(int fd, int kind)');
const sethostname = libc.func('int sethostname(const char *name, size_t length)');

export function checked(call: string, result: number): number {
  if (result < 0) throw new Error(`${call} failed with errno ${koffi.errno()}`);
  return result;
}

export function execute(program: string, args: string[], input = ''): string {
  return execFileSync(program, args, { input, encoding: 'utf8', stdio: 'pipe' });
}

export function ip(...commands: string[]): void {
  execute('ip', ['-batch', '-'], `${commands.join('\n')}\n`);
}

export function nft(rules: string): void {
  execute('nft', [rules]);
}

/** Takes the path under /proc/sys/net, since an interface's name may have dots in it. */
export function sysctl(path: string, value: string | number): void {
  writeFileSync(`/proc/sys/net/${path}`, String(value));
}

/**
 * Sockets opened, settings written and programs run by `work` belong to that host.
 * Only this thread moves, and only until `work` returns, so `work` must be synchronous.
 */
export function inside<Result>(host: string, work: () => Result): Result {
  const there = openSync(`/run/netns/${host}`, 'r');
  const home = openSync('/proc/thread-self/ns/net', 'r');
  try {
    checked('setns', setns(there, CLONE_NEWNET));
    return work();
  } finally {
    setns(home, CLONE_NEWNET);
    closeSync(there);
    closeSync(home);
  }
}

/** Hides the machine's own namespaces, daemons, resolver and name, so that every LAN starts alike. */
export function seal(nameserver: string): void {
  for (const kind of ['net', 'mnt', 'uts']) {
    // From a new user namespace the parent's links cannot be read, which is proof enough of being elsewhere.
    if (namespaceOf('self', kind) === namespaceOf(process.ppid, kind)) {
      throw new Error(`refusing to build a LAN in the caller's own ${kind} namespace`);
    }
  }
  const resolver = existsSync(RESOLVER_FILE) ? realpathSync(RESOLVER_FILE) : undefined;
  execute('mount', ['-n', '-t', 'tmpfs', 'lan', '/run']);
  checked('sethostname', sethostname(HOST_NAME, HOST_NAME.length));

  // With systemd-resolved the file is a link into /run, whose target has just vanished.
  const ours = resolver?.startsWith('/run/') ? resolver : '/run/resolv.conf';
  mkdirSync(dirname(ours), { recursive: true });
  writeFileSync(ours, `nameserver ${nameserver}\n`);
  if (resolver && resolver !== ours) execute('mount', ['-n', '--bind', ours, resolver]);
}

function namespaceOf(pid: number | 'self', kind: string): string | undefined {
  try {
    return readlinkSync(`/proc/${pid}/ns/${kind}`);
  } catch {
    return undefined;
  }
}
