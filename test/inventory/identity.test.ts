import { describe, expect, it } from 'vitest';
import { cached, MAC_A, MAC_B, named, offered, PRIVATE_A, PRIVATE_B, seen, Watcher } from './harness.js';

const kinds = (events) => events.map(({ event }) => event);
const addressesOf = ({ devices }) => devices.map(({ addresses }) => addresses.join(' ')).sort();

describe('with MACs', () => {
  it.each([
    ['first', (evidence) => evidence],
    ['last', (evidence) => evidence.toReversed()],
  ])('makes one device of IPv4 and IPv6 when the sweep comes %s', (_, order) => {
    const evidence = [seen('10.0.0.5', MAC_A), seen('fe80::5%eth0', MAC_A), offered(['fd00::5', 'fe80::5%eth0'])];
    expect(new Watcher().sweep(...order(evidence))).toMatchObject([
      {
        event: 'device.found',
        new: true,
        device: { id: MAC_A, name: 'box', vendor: 'Acme', addresses: ['10.0.0.5', 'fd00::5', 'fe80::5%eth0'] },
      },
    ]);
  });

  it('holds back what it overhears until a sweep has told whose it is', () => {
    const watcher = new Watcher();
    expect(watcher.hear(offered(['10.0.0.5']))).toEqual([]);
    expect(watcher.inventory.unsweptAddresses()).toEqual(['10.0.0.5']);
    expect(watcher.hear(seen('10.0.0.5', MAC_A))).toMatchObject([{ device: { id: MAC_A, name: 'box' } }]);
  });

  it('follows a change of address without losing the device', () => {
    const watcher = new Watcher();
    watcher.sweep(seen('10.0.0.5', MAC_A));
    expect(watcher.sweep(cached('10.0.0.5', MAC_A), seen('10.0.0.9', MAC_A))).toMatchObject([
      { event: 'device.updated', device: { id: MAC_A, addresses: ['10.0.0.9'] } },
    ]);
    expect(watcher.sweeps(20, seen('10.0.0.9', MAC_A))).toEqual([]);
  });

  it('keeps both addresses of a host that answers on both, and drops one that falls silent', () => {
    const watcher = new Watcher();
    watcher.sweeps(5, seen('10.0.0.5', MAC_A), seen('10.0.0.6', MAC_A));
    expect(watcher.sweeps(2, seen('10.0.0.5', MAC_A))).toEqual([]);
    expect(watcher.sweep(seen('10.0.0.5', MAC_A))).toMatchObject([{ device: { addresses: ['10.0.0.5'] } }]);
  });

  it('gives an address to the MAC that takes it over, but not the name that went with it', () => {
    const watcher = new Watcher();
    watcher.sweep(seen('10.0.0.5', MAC_A), named('10.0.0.5', 'old.local'));
    const events = watcher.sweeps(7, seen('10.0.0.5', MAC_B));
    expect(events).toMatchObject([
      { event: 'device.found', new: true, device: { id: MAC_B, names: {} } },
      { event: 'device.lost', device: { id: MAC_A, name: 'old' } },
    ]);
    expect(watcher.hear(named('10.0.0.5', 'new.local'))).toMatchObject([{ device: { id: MAC_B, name: 'new' } }]);
  });

  it('follows two devices that swap their addresses', () => {
    const watcher = new Watcher();
    watcher.sweep(seen('10.0.0.5', MAC_A), seen('10.0.0.6', MAC_B));
    const events = watcher.sweeps(9, seen('10.0.0.6', MAC_A), seen('10.0.0.5', MAC_B));
    expect(kinds(events)).toEqual(['device.updated', 'device.updated']);
    expect(watcher.devices).toMatchObject([{ addresses: ['10.0.0.6'] }, { addresses: ['10.0.0.5'] }]);
  });

  it('leaves each interface of a host its own address, though its services list both', () => {
    const watcher = new Watcher();
    watcher.sweep(seen('10.0.0.5', MAC_A), seen('10.0.0.6', MAC_B), offered(['10.0.0.6', '10.0.0.5']));
    expect(addressesOf(watcher)).toEqual(['10.0.0.5', '10.0.0.6']);
  });

  it('neither merges nor lists the addresses that only an ARP proxy answers for', () => {
    const watcher = new Watcher();
    const phantoms = Array.from({ length: 100 }, (_, index) => cached(`10.0.0.${100 + index}`));
    watcher.sweeps(3, seen('10.0.0.1', MAC_A), seen('10.0.0.5'), seen('10.0.0.6'), ...phantoms);
    expect(addressesOf(watcher)).toEqual(['10.0.0.1', '10.0.0.5', '10.0.0.6']);
  });
});

describe('a private MAC that changes', () => {
  const phoneAt = (address, mac) => [seen(address, mac), named(address, 'Phone.local')];
  const same = { id: PRIVATE_A, mac: PRIVATE_B, privateMac: true, addresses: ['10.0.0.9'], online: true };

  it('is known again by its mDNS name', () => {
    const watcher = new Watcher();
    watcher.sweep(...phoneAt('10.0.0.5', PRIVATE_A));
    watcher.sweeps(7);
    expect(watcher.sweep(...phoneAt('10.0.0.9', PRIVATE_B))).toMatchObject([
      { event: 'device.found', new: false, device: same },
    ]);
  });

  it('is merged, and never lost, when it changes between two sweeps', () => {
    const watcher = new Watcher();
    watcher.sweep(...phoneAt('10.0.0.5', PRIVATE_A));
    watcher.hear(...phoneAt('10.0.0.9', PRIVATE_B));
    expect(watcher.sweeps(9, seen('10.0.0.9', PRIVATE_B))).toMatchObject([
      { event: 'device.lost', mergedInto: PRIVATE_A, device: { id: PRIVATE_B } },
      { event: 'device.updated', device: same },
    ]);
    expect(watcher.devices).toMatchObject([same]);
  });

  it('is not taken for a namesake that still answers', () => {
    const watcher = new Watcher();
    watcher.sweeps(5, ...phoneAt('10.0.0.5', PRIVATE_A), ...phoneAt('10.0.0.9', PRIVATE_B));
    expect(addressesOf(watcher)).toEqual(['10.0.0.5', '10.0.0.9']);
  });

  it("is not taken for a namesake with a maker's MAC", () => {
    const watcher = new Watcher();
    watcher.sweep(...phoneAt('10.0.0.5', MAC_A));
    watcher.sweeps(7);
    expect(watcher.sweep(...phoneAt('10.0.0.9', MAC_B))).toMatchObject([{ new: true, device: { id: MAC_B } }]);
  });
});

describe('without MACs', () => {
  it('joins addresses by their mDNS name, and lists no nameless IPv6 address beside them', () => {
    const watcher = new Watcher();
    const swept = ['10.0.0.5', '10.0.0.6', 'fe80::5%eth0', 'fe80::6%eth0'].map((address) => seen(address));
    watcher.sweep(...swept, named('10.0.0.5', 'box.local'), named('fe80::5%eth0', 'BOX.local'));
    expect(addressesOf(watcher)).toEqual(['10.0.0.5 fe80::5%eth0', '10.0.0.6']);
  });

  it('lists nameless IPv6 addresses where there is no IPv4', () => {
    expect(new Watcher().sweep(seen('fe80::5%eth0'))).toMatchObject([{ device: { id: 'fe80::5%eth0' } }]);
  });

  it('follows a change of address by the name', () => {
    const watcher = new Watcher();
    watcher.sweep(seen('10.0.0.5'), named('10.0.0.5', 'box.local'));
    expect(watcher.sweep(seen('10.0.0.9'), named('10.0.0.9', 'box.local'))).toMatchObject([
      { event: 'device.updated', device: { id: '10.0.0.5', addresses: ['10.0.0.9'] } },
    ]);
  });

  it('frees the old address of a device that comes back at another', () => {
    const watcher = new Watcher();
    watcher.sweep(seen('10.0.0.5'), named('10.0.0.5', 'box.local'));
    watcher.sweeps(7);
    watcher.sweep(named('10.0.0.9', 'box.local'), seen('10.0.0.9'));
    expect(watcher.sweep(seen('10.0.0.5'), seen('10.0.0.9'))).toMatchObject([
      { event: 'device.found', new: true, device: { id: '10.0.0.5-2', addresses: ['10.0.0.5'] } },
    ]);
  });

  it('keeps the id when the MAC becomes known', () => {
    const watcher = new Watcher();
    watcher.sweep(seen('10.0.0.5'));
    expect(watcher.sweep(seen('10.0.0.5', MAC_A))).toMatchObject([
      { event: 'device.updated', device: { id: '10.0.0.5', mac: MAC_A } },
    ]);
  });
});
