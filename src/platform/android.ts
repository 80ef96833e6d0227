import { ifconfigOrGuess } from './fallback.js';
import { parseIpNeighText, parseIpRouteText } from './iproute.js';
import { parseProcArp } from './proc-net.js';
import { resolversFor } from './resolvers.js';
import { readText, type System } from './system.js';
import type { LinkSettings, Platform } from './types.js';
import { addressList, mergeSettings } from './values.js';

/** Reads `getprop`, which prints `[name]: [value]`. */
export function parseProperties(text: string): Map<string, string> {
  return new Map(
    Array.from(text.matchAll(/^\[([^\]\n]+)\]: \[(.*)\]/gm), ([, name = '', value = '']) => [name, value]),
  );
}

function dnsProperties(properties: Map<string, string>, stem: string): string[] {
  return addressList([1, 2, 3, 4].map((number) => properties.get(`${stem}.dns${number}`)).join(' '));
}

function dhcpProperties(properties: Map<string, string>, name: string): LinkSettings {
  return {
    gateway: properties.get(`dhcp.${name}.gateway`),
    dns: dnsProperties(properties, `dhcp.${name}`),
    dhcpServer: properties.get(`dhcp.${name}.server`),
    leaseSeconds: Number(properties.get(`dhcp.${name}.leasetime`)),
  };
}

/** Each release hides more: /proc/net from Android 10, and netlink, which `ip` needs, from 13. */
export function androidPlatform(system: System): Platform {
  return {
    fallbackInterfaces: () => ifconfigOrGuess(system, 'android'),

    // Termux's resolv.conf is not read: it names fixed public servers, not the network's.
    async linkSettings(interfaces) {
      const [routes = '', propertyList = ''] = await Promise.all([
        // Each network has a routing table of its own, and the main one has no default route.
        system.run('ip', ['-4', 'route', 'show', 'table', 'all']),
        system.run('getprop', []),
      ]);
      const gateways = parseIpRouteText(routes);
      const properties = parseProperties(propertyList);
      return new Map(
        interfaces.map((link) => {
          const gateway = gateways.get(link.name);
          const leased = link.ipv4.some(({ address }) => address === properties.get(`dhcp.${link.name}.ipaddress`));
          const lease = leased ? dhcpProperties(properties, link.name) : undefined;
          const dns = resolversFor(link, gateway, dnsProperties(properties, 'net'));
          return [link.name, mergeSettings({ gateway }, lease, { dns })];
        }),
      );
    },

    // A refused `ip` may print nothing, so only a listing with rows proves that it works.
    async neighbours() {
      const listing = await system.run('ip', ['-s', 'neigh']);
      if (listing?.includes(' dev ')) return parseIpNeighText(listing);
      const table = await readText(system, '/proc/net/arp');
      return table ? parseProcArp(table) : undefined;
    },
  };
}
