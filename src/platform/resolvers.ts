import { readText, type System } from './system.js';
import type { NetworkInterface } from './types.js';
import { addressList } from './values.js';

/** Local stubs, each with the file that names the servers behind it. */
const STUB_UPSTREAMS = new Map([
  ['127.0.0.53', '/run/systemd/resolve/resolv.conf'],
  ['127.0.1.1', '/run/NetworkManager/no-stub-resolv.conf'],
]);

export function parseResolvConf(text: string): string[] {
  const servers = Array.from(text.matchAll(/^[ \t]*nameserver[ \t]+([^\s#;]+)/gm), (match) => match[1]);
  return addressList(servers.join(' '));
}

/** The system's DNS servers. A stub stands for itself only when it does not tell what is behind it. */
export async function readResolvers(system: System): Promise<string[]> {
  const serversIn = async (path?: string) => (path ? parseResolvConf((await readText(system, path)) ?? '') : []);
  const resolvers = new Set<string>();
  for (const server of await serversIn('/etc/resolv.conf')) {
    const upstream = await serversIn(STUB_UPSTREAMS.get(server));
    for (const resolver of upstream.length > 0 ? upstream : [server]) resolvers.add(resolver);
  }
  return [...resolvers];
}

/** The resolvers belong to the whole machine, and would mislead beside loopback or a container's bridge. */
export function resolversFor(link: NetworkInterface, gateway: string | undefined, resolvers: string[]): string[] {
  return link.kind === 'lan' || gateway ? resolvers : [];
}
