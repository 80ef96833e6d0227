import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { next, QUICK } from '../daemon/harness.js';
import { newHome, newLan } from '../daemon/samples.js';
import { describeOnLan, lanscan } from '../lan/index.js';
import { PYTHON } from '../lan/system.js';
import { useLan } from './helpers.js';

/** systemd-notify waits until the descriptor that it sends has been closed, which a plain read does. */
const NOTIFY_SOCKET = `
import socket
listener = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
listener.bind("/run/notify")
print("listening", flush=True)
while True: print(listener.recv(4096).decode(), flush=True)`;

const valuesOf = (unit, key) => Array.from(unit.matchAll(new RegExp(`^${key}=(.*)$`, 'gm')), ([, value]) => value);

function callsIn(name: string): string[] {
  if (!name.startsWith('@')) return [name];
  const lines = execFileSync('systemd-analyze', ['syscall-filter', name], { encoding: 'utf8' }).split('\n').slice(1);
  return lines
    .map((line) => line.trim())
    .filter((line) => /^[@\w]/.test(line))
    .flatMap(callsIn);
}

describeOnLan(
  'the daemon under systemd',
  { needs: ['systemd-analyze', 'systemd-notify', 'strace', 'python:socket'] },
  () => {
    const quiet = useLan({ hosts: 1 });
    const printUnit = (home, ...args) =>
      quiet.run('me', lanscan('daemon', '--print-unit', ...args), { env: { XDG_CONFIG_HOME: home.folder } });

    it.each([
      ['a dynamic user', []],
      ['a folder of its own, with odd characters', ['--state-dir', '/srv/lan scan/100%', '--listen', '[::]:80']],
    ])('prints a unit for %s that is valid and scores 3.0 or lower', async (_, args) => {
      const home = newHome();
      const path = join(home.folder, 'lanscan.service');
      writeFileSync(path, (await printUnit(home, '--config', home.config, ...args)).stdout);
      const verified = spawnSync('systemd-analyze', ['verify', path], { encoding: 'utf8' });
      expect(verified.status).toBe(0);
      expect(verified.stderr).not.toContain('lanscan.service');
      const report = execFileSync('systemd-analyze', ['security', '--offline=true', path], { encoding: 'utf8' });
      expect(Number(/exposure level for \S+ ([\d.]+)/.exec(report)?.[1])).toBeLessThanOrEqual(3);
    });

    it("opens the config's state folder to the service, and refuses a bad config or a token", async () => {
      const home = newHome('state_dir = "/srv/lanscan"');
      expect(valuesOf((await printUnit(home, '--config', home.config)).stdout, 'ReadWritePaths')).toEqual([
        '/srv/lanscan',
      ]);
      home.configure('sight = "home"');
      expect(await printUnit(home, '--config', home.config)).toMatchObject({ code: 2, stdout: '' });
      expect(await printUnit(home, '--token', 'sesame')).toMatchObject({ code: 2, stdout: '' });
    });

    it('reports readiness, and works with no more than the unit permits', async () => {
      const home = newHome(`${QUICK}[[advertise]]\ntype = "http"\nport = 80\n[respond]\n[[command]]\nrun = ["cat"]`);
      const [lan, { stdout: unit }] = await Promise.all([newLan(), printUnit(home)]);
      const [allowed, denied] = valuesOf(unit, 'SystemCallFilter').map(
        (group) => new Set(callsIn(group.replace('~', ''))),
      );
      const permitted = [...allowed].filter((call) => !denied.has(call));
      const trace = join(home.folder, 'trace');
      const systemd = lan.spawn('me', [PYTHON, '-c', NOTIFY_SOCKET]);
      await systemd.waitForOutput(/listening/);

      // strace stands in for the unit's filter: every other call fails with EPERM. With -D the daemon keeps its id.
      const others = `!${permitted.map((call) => `?${call}`).join()}`;
      const tracer = ['strace', '-D', '-f', '-o', trace, `--inject=${others}:error=EPERM`];
      const argv = ['setpriv', '--bounding-set=-all,+net_raw', '--no-new-privs', ...tracer, ...home.argv()];
      const daemon = lan.spawn('me', argv, { env: { NOTIFY_SOCKET: '/run/notify' } });
      await systemd.waitForOutput(/READY=1/);
      await daemon.waitFor('service.registered');
      const reloaded = next(daemon, 'config.reloaded');
      daemon.kill('SIGHUP');
      await reloaded;
      await daemon.waitFor('sweep.ended');
      const { code, stderr } = await daemon.stop();
      expect([code, stderr.match(/.*"warn".*/g)]).toEqual([0, null]);
      expect(home.savedDevices().filter(({ via }) => via.includes('arp'))).toHaveLength(lan.hosts.length);

      const families = new Set(readFileSync(trace, 'utf8').match(/(?<= socket\()AF_\w+/g));
      expect([...families].sort()).toEqual(valuesOf(unit, 'RestrictAddressFamilies')[0].split(' ').sort());
      // V8 asks for memory protection keys, and does without.
      const refused = readFileSync(trace, 'utf8').match(/\w+(?=(\(| resumed>).*INJECTED)/g) ?? [];
      expect(refused.filter((call) => !call.startsWith('pkey_'))).toEqual([]);
    });
  },
);
