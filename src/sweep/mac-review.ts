import type { Sighting } from './prober.js';

/** A proxy answers in a burst, so a short hold keeps even its first address from being believed. */
const HOLD_MS = 15;
/** Hosts have a few aliases. One MAC with this many addresses is answering for others. */
const PROXY_ADDRESSES = 8;

export interface MacVerdict {
  /** The sightings still held that have turned out sound. */
  sound: Sighting[];
  /** For each MAC that answers for others, the addresses that nothing else has vouched for. */
  proxies: { mac: string; count: number; doubtful: Sighting[] }[];
  duplicates: { address: string; macs: string[] }[];
}

/** Holds back one link's sightings until it is clear that they are not the work of proxy ARP (RFC 1027). */
export class MacReview {
  readonly #addressesOf = new Map<string, Set<string>>();
  readonly #macsOf = new Map<string, string[]>();
  readonly #released = new Set<string>();
  #fresh: { sighting: Sighting; releaseAt: number }[] = [];
  readonly #suspect: Sighting[] = [];

  handleSighting(sighting: Sighting, now: number): void {
    const { address, mac, unconfirmed } = sighting;
    if (mac && !unconfirmed && !this.#macsOf.get(address)?.includes(mac)) {
      this.#addressesOf.set(mac, (this.#addressesOf.get(mac) ?? new Set<string>()).add(address));
      this.#macsOf.set(address, [...(this.#macsOf.get(address) ?? []), mac]);
    }
    this.#fresh.push({ sighting, releaseAt: now + HOLD_MS });
  }

  /** The sightings that can be believed by now. */
  poll(now: number): Sighting[] {
    const waiting = this.#fresh.findIndex(({ releaseAt }) => releaseAt > now);
    const sound: Sighting[] = [];
    for (const { sighting } of this.#fresh.splice(0, waiting < 0 ? Infinity : waiting)) {
      const macs = this.#macsOf.get(sighting.address) ?? [];
      if (macs.length > 1 || macs.some((mac) => this.#count(mac) > 1)) {
        this.#suspect.push(sighting);
      } else {
        this.#released.add(sighting.address);
        sound.push(sighting);
      }
    }
    return sound;
  }

  deadline(): number {
    return this.#fresh[0]?.releaseAt ?? Infinity;
  }

  /** Call once, when no more answers can come. */
  finish(): MacVerdict {
    const sound = this.poll(Infinity);
    const isProxy = (mac: string): boolean => this.#count(mac) >= PROXY_ADDRESSES;
    const ownMacs = (address: string): string[] => this.#macsOf.get(address)?.filter((mac) => !isProxy(mac)) ?? [];

    const proxied = new Map<string, Sighting>();
    for (const sighting of this.#suspect) {
      const [mac] = ownMacs(sighting.address);
      if (sighting.via !== 'arp' && sighting.via !== 'neighbour') sound.push({ ...sighting, mac });
      else if (!mac) proxied.set(sighting.address, sighting);
      else if (mac === sighting.mac) sound.push(sighting);
    }
    const vouchedFor = new Set([...this.#released, ...sound.map(({ address }) => address)]);
    const doubtful = [...proxied.values()].filter(({ address }) => !vouchedFor.has(address));
    return {
      sound,
      proxies: [...this.#addressesOf.keys()]
        .filter(isProxy)
        .map((mac) => ({ mac, count: this.#count(mac), doubtful: doubtful.filter((each) => each.mac === mac) })),
      duplicates: [...this.#macsOf.keys()]
        .map((address) => ({ address, macs: ownMacs(address) }))
        .filter(({ macs }) => macs.length > 1),
    };
  }

  #count(mac: string): number {
    return this.#addressesOf.get(mac)?.size ?? 0;
  }
}
