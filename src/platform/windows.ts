import { networkInterfaces } from 'node:os';
import { guessInterface } from './fallback.js';
import type { System } from './system.js';
import type { LinkSettings, Neighbour, Platform } from './types.js';
import { addressList, bestGateways, hostIpv4, mergeSettings, neighbourRow, rowsOf } from './values.js';

// Windows translates its tools' output and prints it in a legacy code page. Addresses and punctuation
// are ASCII in all of them, so these parsers go by the shape of a line and never by its words.

const INTERFACES_KEY = 'HKLM\\SYSTEM\\CurrentControlSet\\Services\\Tcpip\\Parameters\\Interfaces';

/** Default gateways from `route print -4`, keyed by the address of the interface. */
export function parseRoutePrint(text: string): Map<string, string> {
  return bestGateways(
    rowsOf(text).flatMap(([destination, mask, gateway, local, metric]) => {
      // A persistent route, which may not be in force, has no interface column.
      const link = hostIpv4(local);
      return destination === '0.0.0.0' && mask === '0.0.0.0' && link ? [{ link, gateway, metric: Number(metric) }] : [];
    }),
  );
}

/** Reads `arp -a`, which heads each interface's rows with `WORD: ADDRESS --- 0xINDEX`. */
export function parseArpTable(text: string, nameByAddress: Map<string, string>): Neighbour[] {
  let name: string | undefined;
  return rowsOf(text).flatMap((words) => {
    const dashes = words.indexOf('---');
    if (dashes < 0) return neighbourRow(words[0], words[1], name);
    // No space need follow the colon, so the address is the end of its word.
    name = nameByAddress.get(words[dashes - 1]?.split(/[^\d.]/).at(-1) ?? '');
    return [];
  });
}

function adapterValues(text: string): Map<string, string>[] {
  return text.split(/^(?=HKEY_)/m).flatMap((key) => {
    // The keys below an adapter's own remember the Wi-Fi networks that it joined before.
    if (!/^HKEY_.*\\Interfaces\\\{[^\\\n]*\}\s*$/im.test(key)) return [];
    return [new Map(rowsOf(key).map(([name = '', , ...data]) => [name.toLowerCase(), data.join(' ')]))];
  });
}

/** DNS and DHCP settings from `reg query`, keyed by the address of the interface. */
export function parseInterfaceRegistry(text: string): Map<string, LinkSettings> {
  // An unplugged adapter keeps its last address. The newest lease is read last, and wins.
  const leasedAt = (values: Map<string, string>) => Number(values.get('leaseobtainedtime') ?? 0);
  const adapters = adapterValues(text).sort((a, b) => leasedAt(a) - leasedAt(b));
  return new Map(
    adapters.flatMap((values) => {
      const usesDhcp = Number(values.get('enabledhcp')) === 1;
      const lease = {
        dns: addressList(values.get('dhcpnameserver')),
        dhcpServer: values.get('dhcpserver'),
        leaseSeconds: Number(values.get('lease')),
      };
      const settings = mergeSettings({ dns: addressList(values.get('nameserver')) }, usesDhcp ? lease : undefined);
      // `reg` joins the strings of a REG_MULTI_SZ with a backslash and a zero.
      const addresses = addressList(values.get(usesDhcp ? 'dhcpipaddress' : 'ipaddress')?.replaceAll('\\0', ' '));
      return addresses.map((address) => [address, settings] as const);
    }),
  );
}

function namesByAddress(listAdapters: typeof networkInterfaces): Map<string, string> {
  try {
    const adapters = Object.entries(listAdapters());
    return new Map(adapters.flatMap(([name, entries = []]) => entries.map(({ address }) => [address, name] as const)));
  } catch {
    return new Map();
  }
}

export function windowsPlatform(system: System, listAdapters = networkInterfaces): Platform {
  return {
    fallbackInterfaces: () => guessInterface(system),

    async linkSettings(interfaces) {
      const [routes = '', registry = ''] = await Promise.all([
        system.run('route', ['print', '-4']),
        system.run('reg', ['query', INTERFACES_KEY, '/s']),
      ]);
      const gateways = parseRoutePrint(routes);
      const adapters = parseInterfaceRegistry(registry);
      return new Map(
        interfaces.map(({ name, ipv4 }) => [
          name,
          mergeSettings(...ipv4.flatMap(({ address }) => [{ gateway: gateways.get(address) }, adapters.get(address)])),
        ]),
      );
    },

    async neighbours() {
      const table = await system.run('arp', ['-a']);
      return table === undefined ? undefined : parseArpTable(table, namesByAddress(listAdapters));
    },
  };
}
