/** The guest's kernel, and a first file system that takes it as far as the agent. */
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { kernelFiles } from './packages.js';

const DEVICES = ['virtio_pci', 'virtio_console', 'virtio_rng', '9pnet_virtio'];
const FILE_SYSTEMS = ['9p', 'overlay'];
/** The kernel would load these on demand, but the guest's root has no modules for it. */
const CIPHERS = ['ccm', 'ctr', 'cmac', 'gcm', 'ghash_generic'];
const EXECUTABLE_FILE = 0o100755;

type Entry = [name: string, content: Buffer];

export function bootImage(radios: number): { kernel: string; initramfs: Buffer } {
  const root = kernelFiles();
  const files = (readdirSync(root, { recursive: true }) as string[]).map((file) => join(root, file));
  const modules = withDependencies([...DEVICES, ...FILE_SYSTEMS, ...CIPHERS, 'mac80211_hwsim'], files);
  const entryPoints = [fileURLToPath(new URL('agent.ts', import.meta.url))];
  const [agent] = buildSync({ entryPoints, bundle: true, platform: 'node', write: false }).outputFiles;
  const initramfs = cpio([
    ['init', Buffer.from(initScript([...modules.keys()], radios))],
    ['busybox', readFileSync(files.find((file) => file.endsWith('bin/busybox')))],
    ['agent.cjs', Buffer.from(agent.contents)],
    ...Array.from(modules, ([name, code]): Entry => [`${name}.ko`, code]),
  ]);
  return { kernel: files.find((file) => basename(file).startsWith('vmlinuz-')), initramfs };
}

/** In the order in which they load. One that has no file is built into the kernel. */
function withDependencies(wanted: string[], files: string[]): Map<string, Buffer> {
  const nameOf = (text: string) =>
    basename(text)
      .replace(/\.ko(\.xz)?$/, '')
      .replaceAll('-', '_');
  const paths = new Map(files.filter((file) => /\.ko(\.xz)?$/.test(file)).map((file) => [nameOf(file), file]));
  const ordered = new Map<string, Buffer>();
  const visit = (name: string) => {
    const path = paths.get(name);
    if (!path || ordered.has(name)) return;
    const code = path.endsWith('.xz') ? execFileSync('xz', ['-dc', path], { maxBuffer: 2 ** 26 }) : readFileSync(path);
    const [, needs = ''] = /\0depends=([^\0]*)/.exec(code.toString('latin1')) ?? [];
    for (const need of needs.split(',')) visit(nameOf(need));
    ordered.set(name, code);
  };
  wanted.forEach(visit);
  return ordered;
}

/** The host's files are the guest's root, under a layer in memory that takes every write. */
function initScript(modules: string[], radios: number): string {
  const steps = [
    ...modules.map((name) => `insmod /${name}.ko ${name === 'mac80211_hwsim' ? `radios=${radios}` : ''}`),
    'mkdir -p /below /above /merged',
    'mount -t 9p -o ro,trans=virtio,cache=loose,msize=262144 host /below',
    'mount -t tmpfs none /above',
    'mkdir /above/files /above/work',
    'mount -t overlay -o lowerdir=/below,upperdir=/above/files,workdir=/above/work none /merged',
    ...Object.entries({ proc: 'proc', sys: 'sysfs', dev: 'devtmpfs', run: 'tmpfs' }).map(
      ([folder, type]) => `mount -t ${type} none /merged/${folder}`,
    ),
    'cp /agent.cjs /merged/run/',
  ];
  const last = `exec /busybox switch_root /merged '${process.execPath}' /run/agent.cjs`;
  return ['#!/busybox sh', 'set -e', ...steps.map((step) => `/busybox ${step}`), last, ''].join('\n');
}

/** The "newc" archive that Linux unpacks at boot. */
function cpio(entries: Entry[]): Buffer {
  const padded = (bytes: Buffer) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);
  const parts = [...entries, ['TRAILER!!!', Buffer.alloc(0)] as Entry].flatMap(([name, content], index) => {
    const fields = [index + 1, EXECUTABLE_FILE, 0, 0, 1, 0, content.length, 0, 0, 0, 0, name.length + 1, 0];
    const header = `070701${fields.map((field) => field.toString(16).padStart(8, '0')).join('')}${name}\0`;
    return [padded(Buffer.from(header)), padded(content)];
  });
  return Buffer.concat(parts);
}
