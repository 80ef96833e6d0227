import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { named, useLan } from '../e2e/helpers.js';
import { describeOnLan } from '../lan/index.js';
import {
  GIT_URL,
  installGlobally,
  installLocally,
  installNode24,
  pack,
  ROOT,
  ROUTES,
  run,
  withNode,
} from './routes.js';

const MAX_INSTALL_BYTES = 25e6;

describeOnLan('installing', { needs: ['git', 'npm'] }, () => {
  const lan = useLan({ hosts: 10 });
  const scratch = mkdtempSync(join(tmpdir(), 'lanscan-install-'));
  const freshFolder = () => mkdtempSync(join(scratch, 'route-'));
  const responders = () => lan.hosts.flatMap(({ address, rnls }) => rnls.map((port) => `${address}:${port}`)).sort();
  const portsIn = (events) =>
    named(events, 'port.found')
      .map(({ address, port }) => `${address}:${port}`)
      .sort();
  let [tarball, node24] = [];

  beforeAll(async () => {
    [tarball, node24] = await Promise.all([pack(scratch), installNode24(join(scratch, 'node24'))]);
    expect(await run(scratch, ['node', '--version'], { PATH: withNode(node24) })).toMatch(/^v24\./);
    expect(responders()).not.toEqual([]);
  });
  afterAll(() => rmSync(scratch, { recursive: true, force: true }));

  async function tryMainJobs(command, node) {
    const options = { env: { PATH: withNode(node), XDG_CONFIG_HOME: scratch }, cwd: scratch };
    await lan.sh('me', 'ip neighbour flush all');
    expect(portsIn((await lan.run('me', [...command, 'scan', '48500-48503', '--json'], options)).events)).toEqual(
      responders(),
    );

    const advertiser = lan.spawn('h2', [...command, 'advertise', '--type', '_http._tcp', '--json'], options);
    await advertiser.waitFor('service.registered');
    const { code, events, stderr } = await lan.run('me', [...command, '--json'], options);
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    // The sweep needs its worker, and the vendors their table.
    const others = events.at(-1).devices.filter(({ self }) => !self);
    expect(others.map(({ addresses }) => addresses[0]).sort()).toEqual(lan.hosts.map(({ address }) => address).sort());
    expect(others.filter(({ vendor }) => !vendor)).toEqual([]);
    expect(others.find(({ mac }) => mac === lan.host('h2').mac).services).toMatchObject([
      { type: '_http._tcp', port: 80 },
    ]);
    expect((await advertiser.stop()).code).toBe(0);

    // On a terminal a bare lanscan loads Ink.
    const onTerminal = ['script', '--quiet', '--return', '--command', `${command.join(' ')} --timeout 3s`, '/dev/null'];
    const view = await lan.spawn('me', onTerminal, { ...options, env: { ...options.env, TERM: 'xterm' } }).exited;
    expect(view).toMatchObject({ code: 0, stdout: expect.stringContaining(lan.host('h3').address) });

    const daemon = lan.spawn('me', [...command, 'daemon', '--json', '--state-dir', freshFolder()], options);
    await daemon.waitFor('sweep.ended');
    const metrics = await lan.run('me', [
      process.execPath,
      '-e',
      "fetch('http://127.0.0.1:48580/metrics').then((r) => r.text()).then(console.log)",
    ]);
    expect(metrics.stdout).toMatch(/^lanscan_device_up/m);
    expect((await daemon.stop()).code).toBe(0);
  }

  it.each(Object.keys(ROUTES))('runs the main jobs from %s', async (route) => {
    const command = await ROUTES[route]({ folder: freshFolder(), tarball, node24 });
    await tryMainJobs(command, route.includes('Node 24') ? node24 : undefined);
  });

  it('runs on Node 24 what another Node has packed, and takes at most 25 MB', async () => {
    const folder = freshFolder();
    await tryMainJobs(await installGlobally(folder, tarball), node24);
    expect(Number.parseInt(await run(folder, ['du', '--bytes', '--summarize']), 10)).toBeLessThan(MAX_INSTALL_BYTES);
  });

  it('keeps koffi through a global install from git', async () => {
    const command = await installGlobally(freshFolder(), GIT_URL);
    const { events } = await lan.run('me', [...command, 'hosts', '--method', 'arp', '--json']);
    expect(named(events, 'host.found').length).toBeGreaterThan(lan.hosts.length);
  });

  it('runs from a fresh clone by npm start', async () => {
    const clone = join(freshFolder(), 'clone');
    await run(scratch, ['git', 'clone', '--quiet', ROOT, clone]);
    // The first start installs, which the test LAN cannot.
    await run(clone, ['npm', 'start', '--', '--version']);
    const { events } = await lan.run('me', ['npm', 'start', '--silent', '--', 'scan', '48500-48503', '--json'], {
      cwd: clone,
    });
    expect(portsIn(events)).toEqual(responders());
  });

  it("gives a consumer's project the library and its types", async () => {
    const folder = freshFolder();
    await installLocally(folder, tarball);
    await run(folder, ['npm', 'install', '--ignore-scripts', 'typescript@5', '@types/node@20']);
    const source = (type) => `import { discover } from 'lanscan';
      for await (const event of discover()) {
        if (event.event !== 'device.found') continue;
        const vendor: ${type} | undefined = event.device.vendor;
        console.log(JSON.stringify({ vendor }));
      }`;
    const compile = (type) => {
      writeFileSync(join(folder, 'main.ts'), source(type));
      return run(folder, ['npx', 'tsc', '--strict', '--module', 'nodenext', '--target', 'es2022', 'main.ts']).catch(
        ({ stdout }) => stdout,
      );
    };
    expect(await compile('number')).toMatch(/^main\.ts.*not assignable/);
    expect(await compile('string')).toBe('');
    await lan.sh('me', 'ip neighbour flush all');
    const { events } = await lan.run('me', [process.execPath, 'main.js'], { cwd: folder });
    expect(events.filter(({ vendor }) => vendor)).toHaveLength(lan.hosts.length);
  });
});
