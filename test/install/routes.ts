/** The ways in which a stranger installs lanscan, each into a folder outside the checkout. */
import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const GIT_URL = `git+${pathToFileURL(ROOT).href.replace(/\/$/, '')}`;

/** As in a fresh shell: what `npm run` has set would steer the inner npm, and put the checkout's tools on the path. */
const cleanEnv = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)/.test(name)),
  ),
  PATH: process.env.PATH.split(delimiter)
    .filter((path) => !path.includes('node_modules'))
    .join(delimiter),
};

export async function run(cwd, [program, ...args], env = {}) {
  mkdirSync(cwd, { recursive: true });
  return (await promisify(execFile)(program, args, { cwd, env: { ...cleanEnv, ...env } })).stdout.trim();
}

/** From a fresh clone, so that nothing that lies about in the checkout can help. */
export async function pack(folder) {
  await run(folder, ['git', 'clone', '--quiet', ROOT, 'clone']);
  await run(join(folder, 'clone'), ['npm', 'pack', '--pack-destination', folder]);
  return join(
    folder,
    readdirSync(folder).find((name) => name.endsWith('.tgz')),
  );
}

export async function installNode24(folder) {
  const name = `node-${process.platform}-${process.arch}`;
  await installLocally(folder, `${name}@24`, ['--ignore-scripts']);
  return join(folder, 'node_modules', name, 'bin');
}

export async function installGlobally(folder, source, flags = [], env = {}) {
  await run(folder, ['npm', 'install', '--global', '--prefix', folder, ...flags, source], env);
  return [join(folder, 'bin', 'lanscan')];
}

export async function installLocally(folder, source, flags = []) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }');
  await run(folder, ['npm', 'install', ...flags, source]);
  return [join(folder, 'node_modules', '.bin', 'lanscan')];
}

/** The test LAN reaches no registry, so npx does its installing here, and what it has installed runs there. */
async function installByNpx(folder, source) {
  const cache = join(folder, 'cache');
  await run(folder, ['npx', '--yes', '--cache', cache, '--package', source, '--', 'lanscan', '--version']);
  return [join(cache, '_npx', readdirSync(join(cache, '_npx'))[0], 'node_modules', '.bin', 'lanscan')];
}

/** A path with Node, npm and a shell, and so with no compiler, make or Python. */
async function barePath(folder) {
  mkdirSync(folder, { recursive: true });
  for (const tool of ['node', 'npm', 'sh']) {
    symlinkSync(realpathSync(await run(folder, ['sh', '-c', `command -v ${tool}`])), join(folder, tool));
  }
  return folder;
}

/** Each returns the command line. `node` is the folder of the Node to install and run it with. */
export const ROUTES = {
  'a packed file, globally': ({ folder, tarball }) => installGlobally(folder, tarball),
  'a packed file, by npx': ({ folder, tarball }) => installByNpx(folder, tarball),
  'a packed file, with --ignore-scripts': ({ folder, tarball }) =>
    installGlobally(folder, tarball, ['--ignore-scripts']),
  'a packed file, with no compiler': async ({ folder, tarball }) =>
    installGlobally(folder, tarball, [], { PATH: await barePath(join(folder, 'path')) }),
  'a packed file, without koffi': ({ folder, tarball }) => installLocally(folder, tarball, ['--omit=optional']),
  "a packed file, without koffi's binary": async ({ folder, tarball }) => {
    const command = await installLocally(folder, tarball);
    rmSync(join(folder, 'node_modules', '@koromix'), { recursive: true });
    return command;
  },
  'a git URL, globally': ({ folder }) => installGlobally(folder, GIT_URL),
  'a git URL, by npx': ({ folder }) => installByNpx(folder, GIT_URL),
  'a git URL, globally on Node 24': ({ folder, node24 }) =>
    installGlobally(folder, GIT_URL, [], { PATH: withNode(node24) }),
};

export function withNode(folder = dirname(process.execPath)) {
  return [folder, cleanEnv.PATH, '/usr/sbin', '/sbin'].join(delimiter);
}
