import { endianness } from 'node:os';
import type { Neighbour } from './types.js';
import { bestGateways, neighbourRow, rowsOf } from './values.js';

const ROUTE_UP_THROUGH_GATEWAY = 0x3; // RTF_UP | RTF_GATEWAY
const ARP_COMPLETE = 0x2; // ATF_COM

/** The kernel prints an address as a 32-bit number in the processor's byte order. */
function routeAddress(hex: string): string | undefined {
  if (!/^[\da-f]{8}$/i.test(hex)) return undefined;
  const bytes = Buffer.from(hex, 'hex');
  return (endianness() === 'LE' ? bytes.reverse() : bytes).join('.');
}

/** Each interface's default gateway, from /proc/net/route. */
export function parseProcRoute(text: string): Map<string, string> {
  return bestGateways(
    rowsOf(text).flatMap(([link = '', destination, gateway = '', flags = '', , , metric, mask]) => {
      const isDefault = destination === '00000000' && mask === '00000000';
      const usable = (Number.parseInt(flags, 16) & ROUTE_UP_THROUGH_GATEWAY) === ROUTE_UP_THROUGH_GATEWAY;
      // Older kernels print the unsigned metric as a signed number.
      return isDefault && usable ? [{ link, gateway: routeAddress(gateway), metric: Number(metric) >>> 0 }] : [];
    }),
  );
}

/** /proc/net/arp tells no ages, and goes on calling a host complete after it has left. */
export function parseProcArp(text: string): Neighbour[] {
  return rowsOf(text).flatMap(([address, , flags, mac, , name]) =>
    Number(flags) & ARP_COMPLETE ? neighbourRow(address, mac, name) : [],
  );
}
