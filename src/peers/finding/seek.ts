import { type WarningEvent, warning } from '../../events.js';
import { browse } from '../../mdns/browse.js';
import type { InterfaceOptions } from '../../network/interfaces.js';
import { Alarm, now, sleep } from '../../support/clock.js';
import { LanscanError, messageOf } from '../../support/errors.js';
import type { Emit } from '../../support/event-stream.js';
import { decodeAnnouncement, NEAR_DISCOVERY_PORT } from '../near/wire.js';
import { type Destination, parseDestination } from '../tcp.js';
import { Broadcaster, type DatagramListener } from './broadcaster.js';
import { decodeCard, PEER_SERVICE, PING, PING_PORT, readCard } from './card.js';
import { type Peer, type PeerEvent, PeerTable } from './peer-table.js';
import { DEFAULT_PING_INTERVAL_MS } from './presence.js';

/** One Near announcement falls within it. */
const FIND_MS = 6000;
const FIND_PING_MS = 500;
/** Each look at the table takes in all that has come since the last. */
const GATHER_MS = 10;

export interface SeekSettings extends InterfaceOptions {
  protocols: Peer['protocol'][];
  pingIntervalMs?: number;
  admits?(tag: string): boolean;
  ownId?: string;
}

/** Reports peers as they come and go, until the signal aborts. */
export async function seekPeers(
  settings: SeekSettings,
  emit: Emit<PeerEvent | WarningEvent>,
  signal: AbortSignal,
): Promise<void> {
  const { protocols, pingIntervalMs = DEFAULT_PING_INTERVAL_MS, admits = () => true, ownId } = settings;
  const links = { interfaces: settings.interfaces, address: settings.address };
  const table = new PeerTable(pingIntervalMs, admits);
  let [reportAt, pingedAt] = [Infinity, -Infinity];
  const alarm = new Alarm(() => {
    table.poll(now()).forEach(emit);
    reportAt = table.deadline();
    alarm.set(reportAt);
  });
  const reportSoon = (): void => {
    if (reportAt <= now() + GATHER_MS || signal.aborted) return;
    reportAt = now() + GATHER_MS;
    alarm.set(reportAt);
  };

  const hearCard: DatagramListener = (bytes, { address }) => {
    const card = decodeCard(bytes);
    if (card && card.id !== ownId) table.handleCard(card, [address], 'ping', now());
    reportSoon();
  };
  const pinger = protocols.includes('lanscan') ? await Broadcaster.open(links, 0, hearCard, signal) : undefined;
  const hearNear: DatagramListener = (bytes, { address }, fromSelf) => {
    const announcement = fromSelf ? undefined : decodeAnnouncement(bytes);
    if (announcement && table.handleNear(announcement, address, now()) && now() - pingedAt > GATHER_MS) {
      pingedAt = now();
      pinger?.send(PING, address, PING_PORT);
    }
    reportSoon();
  };
  if (protocols.includes('near')) {
    await Broadcaster.open(links, NEAR_DISCOVERY_PORT, hearNear, signal).catch((error) =>
      emit(warning('near-unavailable', `Near peers cannot be heard: ${messageOf(error)}`)),
    );
  }

  const ping = async (): Promise<void> => {
    while (!signal.aborted) {
      pinger?.broadcast(PING, PING_PORT);
      for (const { address, port } of table.pingTargets()) pinger?.send(PING, address, port);
      await sleep(pingIntervalMs, signal);
    }
  };
  const listen = async (): Promise<void> => {
    for await (const event of browse({ ...links, types: [PEER_SERVICE], watch: true, signal })) {
      if (event.event === 'warning' && event.code !== 'nothing-found') emit(event);
      const card = 'txt' in event ? readCard(event.txt) : undefined;
      if (!card || card.id === ownId || !('txt' in event)) continue;
      if (event.event === 'service.lost') table.handleGoodbye(card.id);
      else table.handleCard(card, event.addresses, 'dns-sd', now());
      reportSoon();
    }
  };
  await Promise.all([ping(), pinger && listen()]).finally(() => alarm.clear());
}

export interface Wanted extends InterfaceOptions {
  /** A name or an address. */
  peer: string;
  /** What a lanscan peer must listen for. A Near peer, if left out. */
  role?: string;
  usualPort: number;
}

/** `isNamed` is false where the user gave an address. */
export async function locatePeer(wanted: Wanted, signal: AbortSignal): Promise<Destination & { isNamed: boolean }> {
  const { peer: name, role, usualPort } = wanted;
  const given = parseDestination(name, usualPort);
  if (given) return { ...given, isNamed: false };

  const searching = new AbortController();
  const timer = setTimeout(() => searching.abort(), FIND_MS);
  const others = new Set<string>();
  let found: Peer | undefined;
  const settings: SeekSettings = role
    ? { ...wanted, protocols: ['lanscan'], pingIntervalMs: FIND_PING_MS }
    : { ...wanted, protocols: ['near'] };
  const consider = (event: PeerEvent | WarningEvent): void => {
    if (event.event === 'warning' || event.role !== role || found) return;
    if (event.name.toLowerCase() === name.normalize('NFC').toLowerCase()) found = event;
    else if (others.size < 5) others.add(event.name);
    if (found) searching.abort();
  };
  await seekPeers(settings, consider, AbortSignal.any([signal, searching.signal])).finally(() => {
    clearTimeout(timer);
    searching.abort();
  });
  signal.throwIfAborted();
  if (found) return { addresses: found.addresses, port: found.port ?? usualPort, isNamed: true };
  if (/^[\w-]+(\.[\w-]+)+$/.test(name)) return { addresses: [name], port: usualPort, isNamed: false };
  const start = role ? `Start "lanscan ${role}" there` : 'Make it discoverable';
  const hint = others.size > 0 ? `Those that were found: ${[...others].join(', ')}.` : `${start}, or give its address.`;
  throw new LanscanError('not-found', `No peer named "${name}" was found`, hint);
}
