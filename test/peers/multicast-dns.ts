/** The multicast-dns package as a peer: an independent codec, which sends whatever a test makes up. */
import { createRequire } from 'node:module';
import type { Command } from '../lan/command.js';
import type { Lan } from '../lan/lan.js';

const PACKAGE = createRequire(import.meta.url).resolve('multicast-dns');

/** Runs the source with a listening instance as `mdns`, and `say` to print a JSON line. */
export async function startMulticastDns(lan: Lan, host: string, source: string): Promise<Command> {
  const program = `
    const mdns = require(${JSON.stringify(PACKAGE)})({ interface: '${lan.host(host).address}', bind: '0.0.0.0' });
    const say = (line) => console.log(JSON.stringify(line));
    mdns.on('ready', () => { ${source}; say({ event: 'ready' }); });`;
  const peer = lan.spawn(host, [process.execPath, '-e', program]);
  await peer.waitFor('ready');
  return peer;
}
