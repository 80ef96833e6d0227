import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import type { System } from '../../src/platform/system.js';
import type { InterfaceKind, NetworkInterface } from '../../src/platform/types.js';

export const SAMPLE_DIRECTORY = new URL('../../fixtures/platform/', import.meta.url);

export function sample(name: string): Buffer {
  return readFileSync(new URL(name, SAMPLE_DIRECTORY));
}

export interface Machine {
  files?: Record<string, Buffer | string>;
  /** Output by command line. Any other command is missing. */
  tools?: Record<string, Buffer | string>;
  localAddress?: string;
}

export function fakeSystem({ files = {}, tools = {}, localAddress }: Machine = {}): System & { ran: string[] } {
  const ran: string[] = [];
  return {
    ran,
    readFile: async (path) => (files[path] === undefined ? undefined : Buffer.from(files[path])),
    readDirectory: async (directory) =>
      Object.keys(files).flatMap((path) => (posix.dirname(path) === directory ? posix.basename(path) : [])),
    async run(tool, args) {
      const line = [tool, ...args].join(' ');
      ran.push(line);
      // Decoded as UTF-8 whatever its code page, as the real one does.
      return tools[line]?.toString();
    },
    localAddress: async () => localAddress,
  };
}

export function link(name: string, kind: InterfaceKind, ...cidrs: string[]): NetworkInterface {
  const addresses = cidrs
    .map((cidr) => cidr.split('/'))
    .map(([address = '', bits]) => ({ address, prefix: Number(bits) }));
  return {
    name,
    kind,
    zone: name,
    ipv4: addresses.filter(({ address }) => !address.includes(':')),
    ipv6: addresses.filter(({ address }) => address.includes(':')),
  };
}

/** The reply that dhcpcd keeps for 192.168.1.23: a day's lease from .2, with DNS at .3 and .4. */
export function dhcpReply(): Buffer {
  const header = Buffer.alloc(236);
  header.set([192, 168, 1, 23], 16);
  const options = [
    [99, 130, 83, 99],
    [53, 1, 5],
    [0],
    [54, 4, 192, 168, 1, 2],
    [51, 4, 0, 1, 81, 128],
    [6, 8, 192, 168, 1, 3, 192, 168, 1, 4],
    [255],
  ];
  return Buffer.concat([header, Buffer.from(options.flat())]);
}
