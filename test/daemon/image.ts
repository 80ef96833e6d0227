/**
 * Builds the Dockerfile with buildah, and runs the image's daemon on the test LAN. The base image is made of this
 * machine's own programs, and npm fetches the packages beforehand, so that buildah needs no network.
 */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Lan, startLan } from '../lan/lan.js';
import { isRoot, whyNoLan } from '../lan/system.js';
import { get, until } from './harness.js';

const PROJECT = fileURLToPath(new URL('../..', import.meta.url));
const STEP_TIMEOUT_MS = 600_000;

const output = (program: string, ...args: string[]) => execFileSync(program, args, { encoding: 'utf8' }).trim();
const pathOf = (program: string) => realpathSync(output('sh', '-c', `command -v ${program}`));

function makeBase(root: string): void {
  const copy = (from: string, to: string) => cpSync(realpathSync(from), join(root, to), { recursive: true });
  for (const folder of ['tmp', 'etc', 'bin', 'root', 'usr/local/bin'])
    mkdirSync(join(root, folder), { recursive: true });
  for (const name of ['node', 'sh', 'env', 'ln', 'install']) {
    const program = name === 'node' ? process.execPath : pathOf(name);
    copy(program, `usr/bin/${name}`);
    for (const library of output('ldd', program).match(/\/\S+/g) ?? []) copy(library, library);
  }
  copy(dirname(dirname(pathOf('npm'))), 'usr/lib/npm');
  symlinkSync('/usr/lib/npm/bin/npm-cli.js', join(root, 'usr/bin/npm'));
  symlinkSync('/usr/bin/sh', join(root, 'bin/sh'));
  writeFileSync(join(root, 'etc/passwd'), 'root:x:0:0::/root:/bin/sh\n');
  // The cache is keyed by the registry's address.
  writeFileSync(join(root, 'root/.npmrc'), `offline=true\nregistry=${output('npm', 'config', 'get', 'registry')}\n`);
}

function fillCache(folder: string): string {
  for (const name of ['package.json', 'package-lock.json']) cpSync(join(PROJECT, name), join(folder, name));
  output('npm', 'ci', '--ignore-scripts', '--no-audit', '--no-fund', `--prefix=${folder}`, `--cache=${folder}/cache`);
  return `${folder}/cache/_cacache`;
}

async function check(lan: Lan, folder: string): Promise<void> {
  const storage = ['--storage-driver=vfs', `--root=${folder}/storage`, `--runroot=${folder}/run`];
  const argv = (...args: string[]) => [
    'env',
    'BUILDAH_ISOLATION=chroot',
    `TMPDIR=${folder}`,
    'buildah',
    ...storage,
    ...args,
  ];
  const buildah = async (...args: string[]): Promise<string> => {
    const { code, stdout, stderr } = await lan.run('me', argv(...args), { timeoutMs: STEP_TIMEOUT_MS });
    assert.equal(code, 0, `buildah ${args.join(' ')}\n${stdout}${stderr}`);
    return stdout.trim();
  };

  makeBase(join(folder, 'base/root'));
  writeFileSync(join(folder, 'base/Dockerfile'), 'FROM scratch\nCOPY root /\nENV PATH=/usr/local/bin:/usr/bin\n');
  await buildah('build', '--tag=base', join(folder, 'base'));
  const cache = `--volume=${fillCache(join(folder, 'packages'))}:/root/.npm/_cacache`;
  // Only Docker's format has a place for the health check.
  await buildah('build', '--format=docker', '--pull-never', '--build-arg=BASE=base', cache, '--tag=lanscan', PROJECT);
  const { config } = JSON.parse(await buildah('inspect', '--type=image', 'lanscan')).Docker;
  assert.deepEqual(Object.keys(config.Volumes), ['/var/lib/lanscan']);

  const container = await buildah('from', '--pull-never', 'lanscan');
  const inside = (...command: string[]) => ['run', '--cap-drop=all', container, '--', ...command];
  const health = async () => (await lan.run('me', argv(...inside(...config.Healthcheck.Test.slice(1))))).code;
  const evaluate = (source: string) => buildah(...inside('node', '--print', source));
  assert.notEqual(await evaluate('process.getuid()'), '0');
  assert.equal(await evaluate('typeof require("koffi").load'), 'function');
  assert.equal(await health(), 1, 'healthy without a daemon');

  const daemon = lan.spawn('me', argv(...inside(...config.Entrypoint, ...config.Cmd, '--json')));
  await daemon.waitFor('sweep.ended', STEP_TIMEOUT_MS);
  const macsOf = (all) => all.map(({ mac }) => mac).sort();
  const truth = macsOf([lan.me, ...lan.hosts]);
  assert.deepEqual(macsOf(await get(lan, '/v1/devices')), truth);
  assert.equal(await health(), 0, 'not healthy with a daemon');
  const saved = 'try { require("/var/lib/lanscan/state.json").devices.length } catch {}';
  await until(async () => (await evaluate(saved)) === String(truth.length));
  console.log(`The image's daemon has found and saved all ${truth.length} devices, and is healthy.`);
}

const obstacle = isRoot ? whyNoLan(['buildah', 'curl']) : 'it needs root';
if (obstacle) {
  console.error(`The image cannot be tested: ${obstacle}`);
  process.exit(1);
}
const [lan, folder] = [await startLan(), mkdtempSync(join(tmpdir(), 'lanscan-image-'))];
try {
  await check(lan, folder);
} finally {
  await lan.close();
  rmSync(folder, { recursive: true, force: true });
}
