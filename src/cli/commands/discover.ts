import { type Command, Option } from 'commander';
import { addCommonFlags, addExamples, addSweepFlags, durationFlag, type SweepFlags, sweepOptions } from '../flags.js';
import { type Job, type JobContext, runSearch } from '../run.js';
import type { AnyEvent } from '../session.js';

interface DiscoverFlags extends SweepFlags {
  csv?: boolean;
  live?: boolean;
  tcp?: string | true;
  udp?: string;
  thorough?: boolean;
  grace?: string;
}

export function defineDiscover(program: Command): void {
  const command = program
    .command('discover')
    .description('find every device, with its names and services (the default)')
    .argument('[target...]', 'addresses, subnets, ranges or host names (default: the local subnets)')
    .option('--live', 'on a terminal, stay full-screen and live, as a bare "lanscan" does')
    .addOption(new Option('--csv', 'write a table for a spreadsheet').conflicts('json'))
    .option('--tcp [ports]', 'also try to connect to these TCP ports, or to the common ones')
    .option('--udp <ports>', 'the UDP ports to probe (default: 48500-48503)')
    .option('--thorough', 'try more often, wait longer, and wait out what the system has cached')
    .option('--grace <duration>', 'how long a device must be silent to be lost (default: 60s)')
    .action((targets: string[], flags: DiscoverFlags) =>
      runSearch('discover', flags, (context) => discoverJob(targets, flags, context)),
    );
  addExamples(addCommonFlags(addSweepFlags(command)), {
    '': 'Every device, full-screen and live',
    'discover --csv > devices.csv': 'Once, for a spreadsheet',
    'discover 10.0.5.0/24 --tcp 22,80,443': 'Another subnet, with three TCP ports',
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
