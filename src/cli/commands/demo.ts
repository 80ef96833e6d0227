import type { Command } from 'commander';
import { addExamples, addOutputFlags, type CommonFlags, commonOptions } from '../flags.js';
import { runSearch } from '../run.js';

export function defineDemo(program: Command): void {
  const command = program
    .command('demo')
    .description('discover a few make-believe devices on loopback; nothing leaves this machine')
    .action((flags: CommonFlags) =>
      runSearch('demo', flags, async (context) => {
        const [{ startDemoDevices }, { Discovery }, { devicesReport }, show] = await Promise.all([
          import('../../discover/demo.js'),
          import('../../discover/discovery.js'),
          import('../output/devices.js'),
          import('../show-devices.js'),
        ]);
        const common = commonOptions(flags, context);
        const { addresses: targets, close } = await startDemoDevices();
        const options = { ...common, interfaces: ['lo'], targets };
        if (!show.canShowDashboard(flags)) {
          return { events: new Discovery(options).events(), report: devicesReport(), close };
        }
        const source = show.localSource((each) => new Discovery(each), options);
        return {
          ...show.dashboardJob({ ...source, origin: 'demo on loopback', interfaceNames: undefined }, context.signal),
          close,
        };
      }),
    );
  addExamples(addOutputFlags(command), {
    demo: 'Try the live view without a network',
    'demo --json': 'See the events',
  });
}
