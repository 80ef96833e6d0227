import { ifconfigOrGuess } from './fallback.js';
import { parseIpAddrJson, parseIpNeighJson } from './iproute.js';
import { readLeases } from './leases.js';
import { parseProcArp, parseProcRoute } from './proc-net.js';
import { readResolvers, resolversFor } from './resolvers.js';
import { readText, type System } from './system.js';
import type { Platform } from './types.js';
import { mergeSettings } from './values.js';

export function linuxPlatform(system: System): Platform {
  return {
    // proot on Android calls itself Linux but has Android's limits, so the chain goes on past `ip`.
    async fallbackInterfaces() {
      const listed = parseIpAddrJson((await system.run('ip', ['-j', 'addr'])) ?? '', 'linux');
      return listed?.length ? listed : ifconfigOrGuess(system, 'linux');
    },

    // Files only: a sweep waits for this, and a child process would cost more than all the reads together.
    async linkSettings(interfaces) {
      const gateways = parseProcRoute((await readText(system, '/proc/net/route')) ?? '');
      const resolvers = await readResolvers(system);
      const leases = await readLeases(system);
      return new Map(
        interfaces.map((link) => {
          const gateway = gateways.get(link.name);
          const lease = leases.find((lease) => link.ipv4.some(({ address }) => address === lease.address));
          return [link.name, mergeSettings({ gateway, dns: resolversFor(link, gateway, resolvers) }, lease?.settings)];
        }),
      );
    },

    async neighbours() {
      const withAges = parseIpNeighJson((await system.run('ip', ['-s', '-j', 'neigh'])) ?? '');
      if (withAges) return withAges;
      // Even an empty table has a heading, so an empty file is a hidden one.
      const table = await readText(system, '/proc/net/arp');
      return table ? parseProcArp(table) : undefined;
    },
  };
}
