import type { Command } from 'commander';
import type { WakeResult } from '../../discover/wake.js';
import { addCommonFlags, addExamples, type CommonFlags, commonOptions, portFlag } from '../flags.js';
import { runSearch } from '../run.js';

interface WakeFlags extends CommonFlags {
  port?: string;
  from?: string;
  token?: string;
}

export function defineWake(program: Command): void {
  const command = program
    .command('wake')
    .description('wake a device by Wake-on-LAN')
    .argument('<device>', 'a MAC, or an address or name whose MAC is known')
    .option('--port <port>', 'the UDP port to send to (default: 9)')
    .option('--from <url>', 'look the device up in this daemon')
    .option('--token <token>', 'that daemon\'s token; LANSCAN_HTTP_TOKEN keeps it out of "ps"')
    .action((device: string, flags: WakeFlags) =>
      runSearch<{ event: string } & Partial<WakeResult>>('wake', flags, async (context) => {
        const { wake } = await import('../../discover/wake.js');
        const port = portFlag(flags.port);
        const { from: url, token = process.env.LANSCAN_HTTP_TOKEN } = flags;
        const options = commonOptions(flags, context);
        const { findMac } = await import('../../daemon/remote/find-mac.js');
        const known = await findMac(device, url === undefined ? undefined : { ...options, url, token });
        const { mac, interfaces } = await wake({ ...options, device: known ?? device, port });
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
    'wake nas --from http://127.0.0.1:48580': 'By a name that a daemon knows',
    'wake 192.168.1.20': 'By an address whose MAC the system remembers',
  });
}
