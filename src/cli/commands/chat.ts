import { type Command, Option } from 'commander';
import { PLAIN_PROTOCOLS } from '../../peers/group/types.js';
import type { ChatFlags } from '../chat-job.js';
import { addCommonFlags, addExamples } from '../flags.js';
import { runServer } from '../run.js';

export function defineChat(program: Command): void {
  const command = program
    .command('chat')
    .description('host a group, or join one')
    .argument('[peer]', "the group's name, or its host's address (default: host a group)")
    .option('--name <name>', "your name, and that of the group that you host (default: this host's)")
    .option('--tag <text>', 'what others can filter this peer by')
    .option('--token <token>', 'what members must know, also from LANSCAN_TOKEN (default: the host shows one)')
    .option('--port <port>', 'the TCP port to host on (default: 48582, or any if that is taken)')
    .option('--watch', 'stay in the group after the end of standard input')
    .addOption(
      new Option('--plain <protocol>', "speak a sample app's protocol, which is not encrypted")
        .choices(PLAIN_PROTOCOLS)
        .conflicts('token'),
    )
    .action((peer: string | undefined, flags: ChatFlags) =>
      runServer('chat', flags, async (context) => (await import('../chat-job.js')).chatJob(peer, flags, context)),
    );
  addExamples(addCommonFlags(command), {
    'chat --name lobby': 'Host a group, and show its token',
    'chat lobby --name laptop --token k7m2-9xqp-4hvt-c3wd': 'Join it',
    'chat NsdChat --plain nsdchat': "Talk to Android's NsdChat sample",
  });
}
