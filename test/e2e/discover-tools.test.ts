import { expect, it } from 'vitest';
import { describeOnLan, lanscan } from '../lan/index.js';
import { script, useLan } from './helpers.js';

const USER = { unprivileged: true };

describeOnLan('wake', {}, () => {
  const lan = useLan({ hosts: 3 });

  async function heardOn(port: number, ...args: string[]) {
    const source = `const socket = (await import('node:dgram')).createSocket('udp4');
      socket.on('message', (data) => say({ event: 'packet', hex: data.toString('hex') }));
      socket.bind(${port}, () => say({ event: 'ready' }));`;
    const listener = lan.spawn('h2', script(source));
    await listener.waitFor('ready');
    expect(await lan.run('me', lanscan('wake', ...args), USER)).toMatchObject({ code: 0, stderr: '' });
    const { hex } = await listener.waitFor('packet');
    await listener.stop();
    return hex;
  }

  it('broadcasts the magic packet', async () => {
    expect(await heardOn(9, '00-11-32-AA-BB-CC')).toBe('ff'.repeat(6) + '001132aabbcc'.repeat(16));
  });

  it('finds the MAC of an address in the neighbour table', async () => {
    const { address, mac } = lan.host('h3');
    await lan.run('me', lanscan('hosts', address), USER);
    expect(await heardOn(7, address, '--port', '7')).toBe('ff'.repeat(6) + mac.replaceAll(':', '').repeat(16));
  });

  it.each([
    ['00:11:32:aa:bb', 2, /is not a MAC/],
    ['ff:ff:ff:ff:ff:ff', 2, /not the MAC of one device/],
    ['10.42.0.254', 1, /is not known/],
  ])('refuses %s', async (device, code, cause) => {
    expect(await lan.run('me', lanscan('wake', device))).toMatchObject({ code, stderr: expect.stringMatching(cause) });
  });
});

describeOnLan('demo', {}, () => {
  const lan = useLan({ hosts: 3 });

  it('finds its own devices, and sends nothing by any other interface than loopback', async () => {
    // The kernel's own IPv6 reports would pass for the demo's. Those of mDNS and SSDP are UDP, or else IGMP.
    const rule = 'meta l4proto != ipv6-icmp counter';
    await lan.sh(
      'switch',
      `nft 'table bridge watch { chain in { type filter hook prerouting priority 0; iifname me ${rule}; iifname me ether type arp counter; }; }'`,
    );
    const framesSent = async () => (await lan.sh('switch', 'nft list table bridge watch')).match(/(?<=packets )\d+/g);

    const { code, events } = await lan.run('me', lanscan('demo', '--json'), USER);
    expect([code, await framesSent()]).toEqual([0, ['0', '0']]);
    expect(events.at(-1).devices).toMatchObject([
      { name: 'Demo Printer', kind: 'printer', model: 'Demo Laser 100' },
      { kind: 'speaker' },
      { name: 'Demo TV', kind: 'tv' },
      { name: 'Demo NAS', via: expect.arrayContaining(['mdns', 'ssdp']) },
      { ports: [{ port: 48_500 }] },
    ]);

    await lan.run('me', lanscan(lan.host('h2').address), USER);
    expect(await framesSent()).not.toContain('0');
  });
});
