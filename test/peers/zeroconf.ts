/** A real python-zeroconf on a host of the test LAN. */
import { fileURLToPath } from 'node:url';
import type { Command } from '../lan/command.js';
import type { Lan } from '../lan/lan.js';
import { PYTHON } from '../lan/system.js';

/** For the `needs` of a suite. */
export const ZEROCONF_MODULE = 'python:zeroconf';

const SCRIPT = fileURLToPath(new URL('zeroconf_peer.py', import.meta.url));
const ORDER_MS = 30_000;

export interface ZeroconfService {
  name: string;
  type: string;
  port: number;
  /** From `txtHex`. */
  txt?: string;
  /** In seconds, for all of its records. */
  ttl?: number;
}

export interface Zeroconf {
  hostName: string;
  /** After `browse` it prints `found`, `updated` and `lost`. Stopping it says no goodbye. */
  process: Command;
  /** Resolves to the name that it won. */
  register(service: ZeroconfService): Promise<unknown>;
  update(service: ZeroconfService): Promise<unknown>;
  unregister(service: ZeroconfService): Promise<unknown>;
  /** Answers for these, without probing or announcing. */
  hold(services: ZeroconfService[]): Promise<unknown>;
  browse(type: string): Promise<unknown>;
}

/** The data of a TXT record. Each character of an entry stands for one byte. */
export function txtHex(...entries: string[]): string {
  const data = entries.map((entry) => String.fromCharCode(entry.length) + entry).join('');
  return Buffer.from(data, 'latin1').toString('hex');
}

/** It uses only the family of the address that it is to advertise. */
export async function startZeroconf(lan: Lan, host: string, address = lan.host(host).address): Promise<Zeroconf> {
  const hostName = `python-${host}.local`;
  const process = lan.spawn(host, [PYTHON, SCRIPT, hostName, address]);
  await process.waitFor('ready', ORDER_MS);
  let lastId = 0;
  const order = (action: string) => async (argument: unknown) => {
    const id = ++lastId;
    process.stdin.write(`${JSON.stringify({ id, action, argument })}\n`);
    return (await process.waitFor((line) => line.id === id, ORDER_MS)).result;
  };
  return {
    hostName,
    process,
    register: order('register'),
    update: order('update'),
    unregister: order('unregister'),
    hold: order('hold'),
    browse: order('browse'),
  };
}
