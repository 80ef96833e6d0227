import { EventEmitter, setMaxListeners } from 'node:events';
import { canBroadcast } from '../network/broadcast.js';
import { networkInfo } from '../network/info.js';
import type { InterfaceOptions } from '../network/interfaces.js';
import { requireSegments, resolveScope, type Scope } from '../network/scope.js';
import { messageOf } from '../support/errors.js';
import { TaskGroup } from '../support/task-group.js';
import { sweep } from '../sweep/sweep.js';
import { PortTable } from './port-table.js';
import { type ProbeReply, type ProbeSettings, UdpProber } from './prober.js';
import { probeSettings } from './scan.js';

/** What the system does not tell is left out. */
export interface LANScanInfo {
  ipAddress: string;
  netmask: string;
  gateway?: string;
  serverAddress?: string;
  dns1?: string;
  dns2?: string;
  /** In seconds. */
  leaseDuration?: number;
  /** The size of the subnet: 256 for a /24. */
  hostsNumber: number;
}

export interface LANScanEvents {
  start: [];
  start_fetch: [];
  info_fetched: [info: LANScanInfo];
  start_broadcast: [];
  host_found: [found: { host: string; port: number }, availableHosts: Record<string, number[]>];
  end_broadcast: [];
  start_pings: [];
  host_found_ping: [host: string, connectedHosts: string[]];
  end_pings: [count: number];
  end: [];
  stop: [];
  fetch_error: [message: string];
  port_out_of_range_error: [message: string];
  error: [message: string];
}

/** A replacement for react-native-lanscan's class, with its methods and events. New code is better served by `scan`. */
export class LANScan extends EventEmitter<LANScanEvents> {
  #connected = new Set<string>();
  #available = new Map<string, number[]>();
  #running: { controller: AbortController; ended: Promise<void> } | undefined;

  constructor(private readonly options: InterfaceOptions = {}) {
    super();
  }

  /** Results come as events. A scan that is still running is abandoned for the new one. */
  scan(
    minPort: number,
    maxPort: number,
    broadcastTimeout = 500,
    fallback = true,
    icmpTimeout = 50,
    packetTimeout = 500,
  ): void {
    const run = async (signal: AbortSignal): Promise<void> => {
      this.#connected = new Set();
      this.#available = new Map();
      this.emit('start');
      const scope = await this.#fetch(signal);
      if (!scope) return;
      if (![minPort, maxPort].every((port) => Number.isInteger(port) && port >= 0 && port <= 65_535)) {
        this.#fail('Port out of range', 'port_out_of_range_error');
        return;
      }
      // Port 0 and a range that runs backwards are accepted, and nothing is sent for them.
      const firstPort = Math.max(1, minPort);
      const settings: ProbeSettings = {
        ...probeSettings({}),
        ports: Array.from({ length: Math.max(0, maxPort - firstPort + 1) }, (_, index) => firstPort + index),
        broadcastTimeoutMs: broadcastTimeout,
        packetTimeoutMs: packetTimeout,
      };
      await this.#search(scope, settings, fallback ? Math.max(1, icmpTimeout) : undefined, signal);
    };

    this.#running?.controller.abort();
    const controller = new AbortController();
    setMaxListeners(0, controller.signal);
    const ended = Promise.resolve(this.#running?.ended)
      .then(() => (controller.signal.aborted ? undefined : run(controller.signal)))
      .catch((error: unknown) => this.#fail(messageOf(error)));
    this.#running = { controller, ended };
  }

  /** Emits `start_fetch`, then `info_fetched` or `fetch_error`. */
  fetchInfo(): void {
    queueMicrotask(() => void this.#fetch());
  }

  /** The hosts that the last scan's sweep found. */
  getConnectedHosts(): string[] {
    return [...this.#connected];
  }

  /** The ports that answered the last scan, by host. */
  getAvailableHosts(): Record<string, number[]> {
    return Object.fromEntries(Array.from(this.#available, ([host, ports]) => [host, [...ports]]));
  }

  /** Emits `stop` once the scan's sockets are closed. The scan emits nothing more. */
  stop(): void {
    this.#running?.controller.abort();
    void Promise.resolve(this.#running?.ended).then(() => this.emit('stop'));
  }

  async #fetch(signal?: AbortSignal): Promise<Scope | undefined> {
    this.emit('start_fetch');
    let found: { scope: Scope; info: LANScanInfo };
    try {
      found = await fetchNetwork(this.options);
    } catch (error) {
      if (!signal?.aborted) this.#fail(messageOf(error), 'fetch_error');
      return undefined;
    }
    if (!signal?.aborted) this.emit('info_fetched', found.info);
    return signal?.aborted ? undefined : found.scope;
  }

  /** Without `sweepWaitMs` it stops after the broadcast. */
  async #search(
    scope: Scope,
    settings: ProbeSettings,
    sweepWaitMs: number | undefined,
    signal: AbortSignal,
  ): Promise<void> {
    const table = new PortTable();
    const onReply = (reply: ProbeReply): void => {
      if (reply.self || signal.aborted || table.handleReply(reply, 0)?.event !== 'port.found') return;
      this.#available.set(reply.address, [...(this.#available.get(reply.address) ?? []), reply.port]);
      this.emit('host_found', { host: reply.address, port: reply.port }, this.getAvailableHosts());
    };
    const prober = new UdpProber(scope, settings, { onReply, onEvent: () => {} }, signal);
    const probes = new TaskGroup();

    this.emit('start_broadcast');
    for (const { link } of scope.segments) if (canBroadcast(link)) probes.add(prober.broadcast(link));
    await probes.finish();
    if (!signal.aborted) this.emit('end_broadcast');

    if (sweepWaitMs !== undefined && this.#available.size === 0 && !signal.aborted) {
      this.emit('start_pings');
      const asked = new Set<string>();
      await sweep(
        scope,
        { pacer: settings.pacer, waitMs: sweepWaitMs },
        {
          onSighting: ({ address, via, unconfirmed }) => {
            if (via === 'local' || signal.aborted) return;
            if (!asked.has(address)) probes.add(prober.unicast(address));
            asked.add(address);
            if (unconfirmed || this.#connected.has(address)) return;
            this.#connected.add(address);
            this.emit('host_found_ping', address, this.getConnectedHosts());
          },
          onEvent: () => {},
        },
        signal,
      );
      if (!signal.aborted) this.emit('end_pings', this.#connected.size);
      await probes.finish();
    }
    if (!signal.aborted) this.emit('end');
  }

  #fail(message: string, event?: 'fetch_error' | 'port_out_of_range_error'): void {
    const isHandled = event !== undefined && this.emit(event, message);
    // An `error` with no listener throws, which is right only if nobody has heard of the failure.
    if (!isHandled || this.listenerCount('error') > 0) this.emit('error', message);
  }
}

async function fetchNetwork(options: InterfaceOptions): Promise<{ scope: Scope; info: LANScanInfo }> {
  const scope = await resolveScope(options);
  requireSegments(scope);
  const link = scope.segments[0]?.link;
  const details = (await networkInfo(options)).find(({ name }) => name === link?.interface.name);
  const own = details?.ipv4.find(({ address }) => address === link?.address);
  if (!details || !own) throw new Error('The network has gone');
  const info: LANScanInfo = {
    ipAddress: own.address,
    netmask: own.netmask,
    hostsNumber: 2 ** (32 - own.prefix),
    ...(details.gateway && { gateway: details.gateway }),
    ...(details.dhcpServer && { serverAddress: details.dhcpServer }),
    ...(details.dns?.[0] && { dns1: details.dns[0] }),
    ...(details.dns?.[1] && { dns2: details.dns[1] }),
    ...(details.leaseSeconds !== undefined && { leaseDuration: details.leaseSeconds }),
  };
  return { scope, info };
}
