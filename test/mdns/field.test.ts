// Ways in which multicast DNS software is known to go wrong on real networks.
import { describe, expect, it } from 'vitest';
import { instanceName } from '../../src/mdns/service-names.js';
import { onlyTypesRecord, textRecord } from '../../src/mdns/wire/records.js';
import { printable } from '../../src/support/text.js';
import { announced, browsing, link, Network } from './network.js';
import {
  ALL_TYPES,
  address,
  answersIn,
  ask,
  device,
  goodbyesIn,
  HTTP,
  lasting,
  query,
  questionsIn,
  response,
} from './packets.js';

const ETHERNET = link('eth0', '10.0.0.1');
const [POINTER, LOCATION, TEXT, ADDRESS] = device();

function txtFrom(data) {
  const { host, events } = browsing();
  host.hear(response([POINTER, LOCATION, ADDRESS, textRecord(TEXT.name, data)]));
  return events[0].txt;
}

describe('interfaces', () => {
  it('finds the devices on both networks of a host that has two', () => {
    const network = new Network();
    network.host('wired', ETHERNET).publish({ name: 'Wired' });
    network.host('wireless', link('wlan0', '10.0.1.1')).publish({ name: 'Wireless' });
    network.run(10_000);
    const { story } = network.host('both', link('eth0', '10.0.0.2'), link('wlan0', '10.0.1.2')).browse();
    network.run(1000);
    expect(story()).toEqual(['found Wired', 'found Wireless']);
  });

  it("gives the LAN no address of a container bridge, and the bridge none of the LAN's", () => {
    const { network } = announced({}, link('docker0', '172.17.0.1'), ETHERNET);
    const clients = [link('eth0', '10.0.0.2'), link('docker0', '172.17.0.2')].map((each) =>
      network.host('c', each).browse(),
    );
    network.run(5000);
    expect(clients.map(({ events }) => events.map(({ addresses }) => addresses))).toEqual([
      [['10.0.0.1']],
      [['172.17.0.1']],
    ]);
  });

  it('carries on when an interface loses its IPv4 address, and announces it when it returns', () => {
    const both = link('eth0', '10.0.0.1', 'fe80::1');
    const { network, host } = announced({}, both);
    const { events } = network.host('beta', link('eth0', '10.0.0.2', 'fe80::2')).browse();
    for (const state of [both, link('eth0', 'fe80::1'), both]) {
      host.setLinks([state]);
      network.run(5000);
    }
    expect(events.map(({ addresses }) => addresses.join())).toEqual([
      '10.0.0.1,fe80::1%eth0',
      'fe80::1%eth0',
      '10.0.0.1,fe80::1%eth0',
    ]);
  });

  it('keeps its name and its service when an IPv6-only tunnel and a bare interface appear', () => {
    const { network, host, service } = announced();
    host.setLinks([link('wg0', 'fd00::1'), link('bare0'), ETHERNET]);
    const { story } = network.host('beta').browse();
    network.run(5000);
    expect(story()).toEqual(['found Web']);
    expect(service.registered).toHaveLength(1);
  });

  it('stops advertising the address of Wi-Fi that is turned off', () => {
    const { network, host } = announced({}, { ...link('wlan0', '10.0.0.9'), wire: 'eth0' }, ETHERNET);
    const { events } = network.host('beta').browse();
    network.run(5000);
    expect(events.at(-1).addresses).toEqual(['10.0.0.9']);
    host.setLinks([ETHERNET]);
    network.run(3000);
    expect(events.at(-1)).toMatchObject({ event: 'service.updated', addresses: ['10.0.0.1'] });
  });

  it('says goodbye for an address that an interface gives up', () => {
    const { network, host } = announced({}, link('eth0', '10.0.0.1', '10.0.0.9'));
    host.setLinks([ETHERNET]);
    network.run(5000);
    expect(goodbyesIn(host.sent)).toEqual(['A 10.0.0.9']);
  });
});

describe('names and packets', () => {
  it('does not read the dots of an instance name as the start of its type', () => {
    const { host, events } = browsing();
    host.hear(response(device('Cast.Den._ssh._tcp')));
    expect(events).toMatchObject([{ name: 'Cast.Den._ssh._tcp', type: '_http._tcp' }]);
    expect(instanceName(events[0].name, events[0].type).labels).toHaveLength(4);
  });

  it('keeps the records around an NSEC record with a bad pointer', () => {
    const { host, story } = browsing();
    const before = [POINTER, LOCATION, onlyTypesRecord(LOCATION.name, [1])];
    const bytes = response([...before, TEXT, ADDRESS]);
    bytes.writeUInt16BE(0xffff, response(before).length - 5);
    expect(host.hear(bytes)).toBe('damaged');
    expect(story()).toEqual(['found Lamp']);
  });

  it('gives an undecodable packet a verdict to count, and no event', () => {
    const { host, events } = browsing();
    expect(host.hear(Buffer.from('junk'))).toBe('unreadable');
    expect(events).toEqual([]);
  });

  it('carries raw bytes in a TXT value through JSON without loss', () => {
    const { id } = JSON.parse(JSON.stringify(txtFrom('\x06id=\x80\x00\xfe')));
    expect([...Buffer.from(id.base64, 'base64')]).toEqual([0x80, 0, 0xfe]);
  });

  it('keeps a newline in a TXT value as data, which prints on one line', () => {
    const { note } = txtFrom('\x08note=a\nb');
    expect([note, printable(note)]).toEqual(['a\nb', 'a\\nb']);
  });

  it('tells a bare key from an empty value, reads past an empty string, and splits at the first "="', () => {
    expect(txtFrom('\x04bare\x06empty=\x00\x05a=b=c')).toEqual({ bare: true, empty: '', a: 'b=c' });
  });

  it('answers type enumeration, and finds a device that does not by asking for common types', () => {
    const { network, host } = announced();
    host.hear(query([ask(ALL_TYPES, 'PTR')]));
    const { story } = host.browse([], { admits: (name) => name === 'Bridge' });
    network.run(200);
    expect(answersIn(host.responses.filter(({ to }) => !to))).toContain(`PTR ${HTTP}`);
    expect(questionsIn(host.queries)).toContain('PTR _hue._tcp.local');
    host.hear(response(device('Bridge', { type: '_hue._tcp' })));
    expect(story()).toEqual(['found Bridge']);
  });
});

describe('lifetimes', () => {
  it('asks for an unplugged device again, and reports it lost when its records expire', () => {
    const { network, host } = announced();
    const { events, story } = network.host('beta').browse();
    network.run(600_000);
    expect(story()).toEqual(['found Web']);
    host.isUnplugged = true;
    network.run(120_000);
    expect(story()).toEqual(['found Web', 'lost Web']);
    expect(events[1].addresses).toEqual(['10.0.0.1']);
  });

  it('leaves a second after a goodbye for another responder to renew the record', () => {
    const { network, host, story } = browsing();
    host.hear(response(device()));
    host.hear(response(lasting(0, device())));
    network.run(999);
    host.hear(response(device()), { address: '10.0.0.201' });
    network.run(10_000);
    expect(story()).toEqual(['found Lamp']);
  });

  it("stops asking for the old network's services after waking on another", () => {
    const { network, host, story } = browsing();
    host.hear(response(device()));
    host.setLinks([link('eth0', '192.168.5.5')], true);
    network.run(2500);
    expect(story()).toEqual(['found Lamp', 'lost Lamp']);
    expect(answersIn(host.queries)).toEqual([]);
    host.sent = [];
    network.run(600_000);
    expect(new Set(questionsIn(host.sent))).toEqual(new Set([`PTR ${HTTP}`]));
  });

  it('knows the echo of its own probe after an address in it is withdrawn', () => {
    const network = new Network();
    const host = network.host('alpha', link('eth0', '10.0.0.1', '10.0.0.9'));
    const { registered } = host.publish();
    network.runUntil(() => host.probes.length > 0);
    host.setLinks([ETHERNET]);
    host.hear(host.probes[0].bytes, { address: '10.0.0.9' });
    host.hear(response(host.probes[0].authorities), { address: '10.0.0.9' });
    network.run(750);
    expect(registered).toMatchObject([{ name: 'Web', host: 'alpha-lanscan.local' }]);
  });

  it("neither claims nor answers for the system's own host name", () => {
    const network = new Network();
    const host = network.host('alpha');
    host.publish();
    network.run(5000);
    host.hear(query([ask('alpha.local', 'ANY')]));
    host.hear(response([address('alpha.local', '10.0.0.1')]), { address: '10.0.0.1' });
    network.run(5000);
    expect(host.sent).toHaveLength(6);
    expect(host.sent.filter(({ bytes }) => bytes.includes('\x05alpha'))).toEqual([]);
  });
});
