import { type Command, Option } from 'commander';
import { LanscanError } from '../../support/errors.js';
import {
  addCommonFlags,
  addExamples,
  addSweepFlags,
  commonOptions,
  durationFlag,
  type SweepFlags,
  sweepOptions,
} from '../flags.js';
import { type Job, type JobContext, runSearch } from '../run.js';
import type { AnyEvent } from '../session.js';

interface DiscoverFlags extends SweepFlags {
  csv?: boolean;
  live?: boolean;
  tcp?: string | true;
  udp?: string;
  thorough?: boolean;
  grace?: string;
  from?: string;
  token?: string;
}

export function defineDiscover(program: Command): void {
  const command = program
    .command('discover')
    .description('find every device, with its names and services (the default)')
    .argument('[target...]', 'addresses, subnets, ranges or host names (default: the local subnets)')
    .option('--live', 'on a terminal, stay full-screen and live, as a bare "lanscan" does')
    .addOption(new Option('--csv', 'write a table for a spreadsheet').conflicts('json'))
    .option('--from <url>', "show a daemon's devices (http://…), or those of all on a broker (mqtt://…)")
    .option('--token <token>', 'that daemon\'s token; LANSCAN_HTTP_TOKEN keeps it out of "ps"')
    .option('--tcp [ports]', 'also try to connect to these TCP ports, or to the common ones')
    .option('--udp <ports>', 'the UDP ports to probe (default: 48500-48503)')
    .option('--thorough', 'try more often, wait longer, and wait out what the system has cached')
    .option('--grace <duration>', 'how long a device must be silent to be lost (default: 60s)')
    .action((targets: string[], flags: DiscoverFlags) =>
      runSearch('discover', flags, (context) =>
        (flags.from === undefined ? discoverJob : remoteJob)(targets, flags, context),
      ),
    );
  addExamples(addCommonFlags(addSweepFlags(command)), {
    '': 'Every device, full-screen and live',
    'discover --csv > devices.csv': 'Once, for a spreadsheet',
    'discover 10.0.5.0/24 --tcp 22,80,443': 'Another subnet, with three TCP ports',
    '--from http://127.0.0.1:48580': "A daemon's inventory",
    'discover --watch --json': 'Devices as they come and go, for a script',
  });
}

async function discoverJob(targets: string[], flags: DiscoverFlags, context: JobContext): Promise<Job<AnyEvent>> {
  const [{ Discovery }, { devicesReport }, { canShowDashboard, dashboardJob, localSource }] = await Promise.all([
    import('../../discover/discovery.js'),
    import('../output/devices.js'),
    import('../show-devices.js'),
  ]);
  const { tcp, udp, thorough } = flags;
  const graceMs = durationFlag('--grace', flags.grace);
  const options = { ...(await sweepOptions(targets, flags, context)), tcp, udp, thorough, graceMs };
  if (flags.live && canShowDashboard(flags)) {
    return dashboardJob(
      localSource((each) => new Discovery(each), options),
      context.signal,
    );
  }
  return { events: new Discovery(options).events(), report: devicesReport(flags) };
}

async function remoteJob(targets: string[], flags: DiscoverFlags, context: JobContext): Promise<Job<AnyEvent>> {
  const { from: url = '', token = process.env.LANSCAN_HTTP_TOKEN, watch } = flags;
  if (targets.length > 0 || flags.targets || flags.exclude || flags.tcp || flags.udp) {
    throw new LanscanError('bad-usage', '--from shows what a daemon has found', 'Set targets and ports in its config.');
  }
  const [{ remoteDevices }, { devicesReport }, { canShowDashboard, dashboardJob, wakeDevice }] = await Promise.all([
    import('../../daemon/remote/remote.js'),
    import('../output/devices.js'),
    import('../show-devices.js'),
  ]);
  const options = { ...commonOptions(flags, context), url, token, watch };
  if (!(flags.live && canShowDashboard(flags))) return { events: remoteDevices(options), report: devicesReport(flags) };
  return dashboardJob(
    {
      origin: URL.canParse(url) ? new URL(url).host : undefined,
      open: (signal) => ({ events: remoteDevices({ ...options, signal, watch: true }) }),
      wake: (device) => wakeDevice(device, flags.interface, flags.address),
    },
    context.signal,
  );
}
