import type { NetworkInterfaceInfo } from 'node:os';

/** One address as `os.networkInterfaces` gives it, less the netmask, which lanscan does not read. */
export function entry(cidr: string, mac = '00:00:00:00:00:00', scopeid?: number): NetworkInterfaceInfo {
  const [address = ''] = cidr.split('/');
  const family = address.includes(':') ? 'IPv6' : 'IPv4';
  return { address, family, mac, cidr, scopeid, internal: address === '127.0.0.1' } as NetworkInterfaceInfo;
}
