import type { Command } from 'commander';
import type { WakeResult } from '../../discover/wake.js';
import { addCommonFlags, addExamples, type CommonFlags, commonOptions } from '../flags.js';
import { runSearch } from '../run.js';

interface WakeFlags extends CommonFlags {
  port?: string;
}

export function defineWake(program: Command): void {
  const command = program
    .command('wake')
    .description('wake a device by Wake-on-LAN')
    .argument('<device>', 'a MAC, or an address or name whose MAC is known')
    .option('--port <port>', 'the UDP port to send to (default: 9)')
    .action((device: string, flags: WakeFlags) =>
      runSearch<{ event: string } & Partial<WakeResult>>('wake', flags, async (context) => {
        const [{ wake }, { parsePort }] = await Promise.all([
          import('../../discover/wake.js'),
          import('../../network/ports.js'),
        ]);
        const port = flags.port === undefined ? undefined : parsePort(flags.port);
        const { mac, interfaces } = await wake({ ...commonOptions(flags, context), device, port });
        return {
          events: [
            { event: 'start', interfaces },
            { event: 'wake.sent', mac, interfaces },
          ],
          report: {
            handle: (event) => event.mac && `Sent Wake-on-LAN to ${mac} on ${interfaces.join(', ')}`,
            counts: () => ({ sent: 1 }),
          },
        };
      }),
    );
  addExamples(addCommonFlags(command), {
    'wake 00:11:32:aa:bb:cc': 'By its MAC',
    'wake 192.168.1.20': 'By an address whose MAC the system remembers',
  });
}
