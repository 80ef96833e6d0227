import { sortByAddress } from '../../network/address-order.js';
import { withZone } from '../../network/ipv6.js';
import type { Timeline, Timer } from '../../support/timeline.js';
import { KNOWN_TYPES, serviceUrl } from '../known-types.js';
import { typeIn } from '../service-names.js';
import { decodeTxt, type Txt } from '../txt.js';
import { TYPE } from '../wire/message.js';
import { isLocal, labelText, type Name, nameText } from '../wire/name.js';
import { addressIn, portIn } from '../wire/records.js';
import type { Heard, Querier, WatchOptions } from './querier.js';

export interface Service {
  /** The plain instance name. */
  name: string;
  type: string;
  /** A readable name for a well-known type. */
  label?: string;
  host: string;
  port: number;
  /** IPv4 first. A link-local IPv6 address carries its zone. */
  addresses: string[];
  txt: Txt;
  url?: string;
  interfaces: string[];
}

export interface ServiceEvent extends Service {
  event: 'service.found' | 'service.updated' | 'service.lost';
}

/** Some devices have no TXT record or give no address. Their service is reported as it is after this long. */
const PATIENCE_MS = 600;
export const ADDRESS_TYPES = [TYPE.A, TYPE.AAAA];

/** Resolves one instance, and follows it until it is stopped. */
export class ServiceTracker {
  #reported: { service: Service; json: string } | undefined;
  #host: { name: Name; unwatch(): void } | undefined;
  readonly #unwatch: (() => void)[];
  readonly #patience: Timer;
  readonly #startedAt: number;
  readonly #review = (): void => this.#report(false);

  constructor(
    private readonly querier: Querier,
    private readonly timeline: Timeline,
    private readonly instance: Name,
    private readonly emit: (event: ServiceEvent) => void,
    options: WatchOptions = {},
  ) {
    this.#startedAt = timeline.now;
    this.#patience = timeline.timer(() => this.#report(true));
    this.#unwatch = [TYPE.SRV, TYPE.TXT].map((type) => querier.watch(instance, [type], this.#review, options));
  }

  /** Until when it is worth waiting for a first report. */
  busyUntil(): number {
    if (this.#reported) return -Infinity;
    return this.#patience.isSet ? this.#patience.at + 1 : this.#startedAt + PATIENCE_MS;
  }

  stop(): void {
    for (const unwatch of this.#unwatch) unwatch();
    this.#forget();
  }

  #forget(): void {
    this.#host?.unwatch();
    this.#patience.clear();
    if (this.#reported) this.emit({ event: 'service.lost', ...this.#reported.service });
    this.#host = this.#reported = undefined;
  }

  #report(evenIfPartial: boolean): void {
    const locations = this.querier.lookup(this.instance, TYPE.SRV);
    const location = latest(locations);
    const host = location?.entry.record.target;
    if (!location || !host || host.labels.length === 0) {
      this.#forget();
      return;
    }
    this.#followHost(host, location.entry.source);
    const text = latest(this.querier.lookup(this.instance, TYPE.TXT));
    const addresses = addressesOfHost(this.querier, host);
    if (!evenIfPartial && (!text || (addresses.length === 0 && isLocal(host)))) {
      this.#patience.setBy(this.timeline.now + PATIENCE_MS);
      return;
    }
    this.#patience.clear();

    const type = typeIn(this.instance) ?? '';
    const port = portIn(location.entry.record);
    const txt = decodeTxt(text?.entry.record.head ?? '');
    const label = KNOWN_TYPES.get(type)?.label;
    const url = serviceUrl(type, addresses.find((address) => !address.includes(':')) ?? nameText(host), port, txt);
    const service: Service = {
      name: this.instance.labels.slice(0, -3).map(labelText).join('.'),
      type,
      ...(label && { label }),
      host: nameText(host),
      port,
      addresses,
      txt,
      ...(url && { url }),
      interfaces: [...new Set(locations.map(({ link }) => link.name))],
    };
    const json = JSON.stringify(service);
    if (json === this.#reported?.json) return;
    const event = this.#reported ? 'service.updated' : 'service.found';
    this.#reported = { service, json };
    this.emit({ event, ...service });
  }

  #followHost(name: Name, source: string | undefined): void {
    if (this.#host?.name.key === name.key) return;
    this.#host?.unwatch();
    // Multicast DNS does not speak for other domains (RFC 6762, section 3).
    this.#host = isLocal(name)
      ? { name, unwatch: this.querier.watch(name, ADDRESS_TYPES, this.#review, { isDetail: true, source }) }
      : undefined;
  }
}

export function addressesOfHost(querier: Querier, host: Name): string[] {
  const heard = isLocal(host) ? ADDRESS_TYPES.flatMap((type) => querier.lookup(host, type)) : [];
  const addresses = heard.map(({ entry, link }) => withZone(addressIn(entry.record), link.zone));
  return sortByAddress(new Set(addresses), (address) => address);
}

/** From the first link that has any, so that links that disagree do not take turns. */
export function latest(heard: Heard[]): Heard | undefined {
  return heard
    .filter(({ link }) => link === heard[0]?.link)
    .reduce<Heard | undefined>(
      (best, each) => (best && best.entry.heardAt > each.entry.heardAt ? best : each),
      undefined,
    );
}
