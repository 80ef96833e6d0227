import { realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { httpUrl } from '../daemon/config/addresses.js';
import { type DaemonFlags, loadSettings, type Settings } from '../daemon/config/settings.js';
import { httpRequest } from '../daemon/http-request.js';
import { SERVICE_STATE_DIR, systemdUnit } from '../daemon/systemd.js';
import { causeOf, LanscanError } from '../support/errors.js';
import { type CommonFlags, durationFlag, rateFlag } from './flags.js';
import { keepDaemonSmall } from './memory.js';
import { type Job, type JobContext, taskJob } from './run.js';
import type { AnyEvent, Session } from './session.js';

const HEALTH_TIMEOUT_MS = 5000;
const STAND_IN_SECRETS = { LANSCAN_HTTP_TOKEN: 'x', LANSCAN_MQTT_URL: 'mqtt://x@localhost' };

export interface DaemonCommandFlags extends CommonFlags, Omit<DaemonFlags, 'rate'> {
  rate?: string;
  check?: boolean;
  printUnit?: boolean;
  health?: boolean;
}

export async function daemonJob(flags: DaemonCommandFlags, { session }: JobContext): Promise<Job<AnyEvent>> {
  const load = (): Promise<Settings> => loadSettings({ ...flags, rate: rateFlag(flags.rate) });
  if (flags.printUnit) return taskJob(async () => session.print(await unitFor(flags)));
  const settings = await load();
  const say = (text: string): void => void (session.json || session.print(text));
  if (flags.check)
    return taskJob(async () =>
      say(
        settings.configPath
          ? `${settings.configPath} is valid`
          : 'There is no config file. The flags and variables are valid',
      ),
    );
  if (flags.health) return taskJob(async () => say(await checkHealth(settings)));
  return { ...taskJob(() => serve(settings, load, flags, session)), ownsSignals: true };
}

async function serve(
  settings: Settings,
  load: () => Promise<Settings>,
  flags: CommonFlags,
  session: Session,
): Promise<void> {
  const timeoutMs = durationFlag('--timeout', flags.timeout);
  if (timeoutMs !== undefined) setTimeout(() => session.stop(), timeoutMs).unref();
  session.stopOnSignals('server', ['SIGINT', 'SIGTERM']);
  // A signal that comes during the start is answered after it.
  let isWanted = false;
  let reload = (): void => {
    isWanted = true;
  };
  process.on('SIGHUP', () => reload());

  await keepDaemonSmall();
  const [{ runDaemon }, { createLog }] = await Promise.all([import('../daemon/daemon.js'), import('./log.js')]);
  await runDaemon(settings, {
    log: createLog(settings.logLevel),
    signal: session.signal,
    loadSettings: load,
    onEvent: (event) => session.json && session.emit(event),
    onReloadable(ready) {
      reload = ready;
      if (isWanted) reload();
    },
  });
}

async function unitFor(flags: DaemonCommandFlags): Promise<string> {
  if (flags.token !== undefined) {
    const hint = 'Put LANSCAN_HTTP_TOKEN=… in /etc/lanscan/environment, which the unit reads.';
    throw new LanscanError('bad-usage', 'Every user can read a unit, so it holds no token', hint);
  }
  // The service has an environment of its own, with the secrets, and neither this user's config folder nor state folder.
  const { LANSCAN_CONFIG, XDG_CONFIG_HOME } = process.env;
  const env = { LANSCAN_CONFIG, XDG_CONFIG_HOME, ...STAND_IN_SECRETS, STATE_DIRECTORY: SERVICE_STATE_DIR };
  const settings = await loadSettings({ ...flags, rate: rateFlag(flags.rate) }, env);
  const configPath = settings.configPath && resolve(settings.configPath);
  const stateDir = settings.stateDir === SERVICE_STATE_DIR ? undefined : settings.stateDir;
  const { listen, site, interval, grace, rate, address, target, exclude } = flags;
  const passed = {
    config: configPath,
    'state-dir': stateDir,
    listen,
    site,
    interval,
    grace,
    rate,
    address,
    target,
    exclude,
  };
  const args = Object.entries({ ...passed, interface: flags.interface, 'log-level': flags.logLevel }).flatMap(
    ([name, values]) => [values ?? []].flat().flatMap((value) => [`--${name}`, value]),
  );
  return systemdUnit({
    node: process.execPath,
    script: realpathSync(process.argv[1] ?? ''),
    args,
    configPath,
    stateDir,
  });
}

async function checkHealth({ http: { host, port } }: Settings): Promise<string> {
  const url = httpUrl({ host: { '0.0.0.0': '127.0.0.1', '::': '::1' }[host] ?? host, port });
  const outcome = await httpRequest(new URL('/healthz', url), { timeoutMs: HEALTH_TIMEOUT_MS }).then(
    (response) => response.destroy().statusCode,
    causeOf,
  );
  if (outcome === 200) return `The daemon at ${url} is healthy`;
  throw new LanscanError('unreachable', `The daemon at ${url} is not healthy: ${outcome}`, 'Look at its log.');
}
