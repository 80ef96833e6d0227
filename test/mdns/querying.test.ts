import { describe, expect, it } from 'vitest';
import { encodeMessage } from '../../src/mdns/wire/encode.js';
import { MAX_PACKET_BYTES } from '../../src/mdns/wire/split.js';
import { announced, browsing, gaps, link, Network, times } from './network.js';
import { address, answersIn, ask, device, HTTP, lasting, ptr, query, questionsIn, response, txt } from './packets.js';

const LAMP = `Lamp.${HTTP}`;
const [POINTER, LOCATION, TEXT, ADDRESS] = device();
const BROWSE = [ask(HTTP, 'PTR')];

describe('continuous queries', () => {
  it('delays the first query by 20 to 120 ms (RFC 6762, 5.2)', () => {
    const firsts = times(40, (seed) => {
      const network = new Network(seed);
      const host = network.host('alpha');
      host.browse();
      network.run(500);
      return host.queries[0].at;
    });
    expect(firsts.filter((at) => at < 20 || at > 120)).toEqual([]);
    expect(Math.max(...firsts) - Math.min(...firsts)).toBeGreaterThan(70);
  });

  it('starts the gaps at 1 s, and doubles them up to an hour (RFC 6762, 5.2)', () => {
    const { network, host } = browsing();
    network.run(12_000_000);
    expect(gaps(host.queries)).toEqual([...times(12, (power) => 1000 * 2 ** power), 3_600_000, 3_600_000]);
  });

  it('refreshes a wanted record at 80, 85, 90 and 95% of its TTL, plus 0 to 2% (RFC 6762, 5.2)', () => {
    const { network, host } = browsing();
    host.hear(response([...lasting(4500, [POINTER, TEXT, ADDRESS]), ...lasting(100, [LOCATION])]));
    network.run(99_999);
    const refreshes = host.queries.filter((each) => questionsIn([each]).includes(`SRV ${LAMP}`));
    const jitters = refreshes.map(({ at }, index) => at / 1000 - (80 + 5 * index));
    expect(jitters.map((jitter) => jitter > 0 && jitter < 2)).toEqual([true, true, true, true]);
  });

  it('refreshes nothing that nobody wants, and leaves no timer behind (RFC 6762, 5.2)', () => {
    const { network, host, browser } = browsing();
    host.hear(response(device()));
    browser.stop();
    host.sent = [];
    network.run(4_500_000);
    expect(host.sent).toEqual([]);
    expect(network.timeline.deadline()).toBe(Infinity);
  });

  it('lists known answers that have half their TTL left, with what is left (RFC 6762, 7.1)', () => {
    const { network, host } = browsing(['http'], { admits: () => false });
    host.hear(response(lasting(20, [POINTER])));
    network.run(15_500);
    expect(host.queries.map(({ answers }) => answers.map(({ ttl }) => ttl))).toEqual([[19], [18], [16], [12], []]);
  });

  it('splits known answers over packets, with TC on all but the last (RFC 6762, 7.2)', () => {
    const { network, host } = browsing(['http'], { admits: () => false });
    host.hear(response(times(150, (index) => ptr(HTTP, `Device ${index}.${HTTP}`))));
    network.run(500);
    expect(host.queries.map(({ truncated, questions }) => [truncated, questions.length])).toEqual([
      [true, 1],
      [true, 0],
      [false, 0],
    ]);
    expect(new Set(answersIn(host.queries)).size).toBe(150);
    expect(Math.max(...host.queries.map(({ bytes }) => bytes.length))).toBeLessThanOrEqual(MAX_PACKET_BYTES);
  });

  it.each([
    ['the same question', query(BROWSE), 5353, 0],
    ['the same question and known answer', query(BROWSE, [POINTER]), 5353, 0],
    ['a known answer that we lack', query(BROWSE, [ptr(HTTP, `Else.${HTTP}`)]), 5353, 1],
    ['more known answers to come', query(BROWSE, [], { truncated: true }), 5353, 1],
    ['a request for unicast', query([ask(HTTP, 'PTR', true)]), 5353, 1],
    ['a one-shot query, whose answers we never see', query(BROWSE), 4000, 1],
  ])('suppresses a duplicate question only if its answers serve us: %s (RFC 6762, 7.3)', (_, bytes, port, count) => {
    const { network, host } = browsing();
    host.hear(response(device()));
    host.hear(bytes, { port });
    network.run(500);
    expect(host.queries).toHaveLength(count);
  });

  it('never asks the group for unicast replies, as it shares port 5353 (RFC 6762, 15.1)', () => {
    const { network, host } = browsing([]);
    host.publish();
    network.run(10_000);
    const questions = [...host.queries, ...host.probes].flatMap((each) => each.questions);
    expect(new Set(questions.map(({ wantsUnicast }) => wantsUnicast))).toEqual(new Set([false]));
  });
});

describe('the cache', () => {
  it("never takes other queriers' known answers or proposals (RFC 6762, 7.1)", () => {
    const { network, host, events } = browsing();
    host.hear(query(BROWSE, device()));
    host.hear(encodeMessage({}, { questions: BROWSE, authorities: device(), additionals: device() }));
    network.run(5000);
    expect([...events, ...answersIn(host.queries)]).toEqual([]);
  });

  it('expires a record 1 s after its goodbye (RFC 6762, 10.1)', () => {
    const { network, host, events } = browsing();
    host.hear(response(device()));
    network.run(5000);
    host.hear(response(lasting(0, [POINTER])));
    network.run(5000);
    expect(events).toMatchObject([{ event: 'service.found' }, { event: 'service.lost', at: 6000 }]);
  });

  it('expires flushed records after 1 s, but not those of the last second (RFC 6762, 10.2)', () => {
    const { network, host, events } = browsing();
    host.hear(response(device()));
    network.run(5000);
    host.hear(response([address('lamp.local', '10.0.0.30')]));
    network.run(900);
    host.hear(response([address('lamp.local', '10.0.0.4')]));
    network.run(5000);
    expect(events.at(-1)).toMatchObject({ at: 6000, addresses: ['10.0.0.4', '10.0.0.30'] });
  });

  it('takes the latest TXT record at once, even when it is an earlier one again', () => {
    const { network, host, events } = browsing();
    host.hear(response(device()));
    for (const on of ['1', '0', '1']) {
      network.run(100);
      host.hear(response([txt(LAMP, { on })]));
    }
    network.run(5000);
    expect(events.map(({ txt }) => txt.on)).toEqual([undefined, '1', '0', '1']);
  });

  it("lets no cache-flush bit on a service pointer wipe other hosts' services", () => {
    const { network, host, story } = browsing();
    host.hear(response(device()));
    network.run(5000);
    host.hear(response(device('Careless').map((record) => ({ ...record, unique: true }))));
    network.run(5000);
    expect(story()).toEqual(['found Lamp', 'found Careless']);
  });

  it('is rechecked when the link changes: what answers stays, and the rest goes (RFC 6762, 10.3)', () => {
    const { network } = announced();
    const host = network.host('beta');
    const { story } = host.browse();
    host.hear(response(device()));
    network.run(20_000);
    host.setLinks([link('eth0', '10.0.0.77')]);
    network.run(3000);
    expect(story()).toEqual(['found Lamp', 'found Web', 'lost Lamp']);
  });

  it('is rechecked in full for a device that sends no additional records (RFC 6762, 10.3)', () => {
    const { network, host, story } = browsing();
    host.onSend = ({ questions, from }) => {
      const answers = device().filter(({ name, type }) =>
        questions.some((each) => each.name.key === name.key && each.type === type),
      );
      if (from === 'mdns') network.timeline.timer(() => host.hear(response(answers))).set(network.now + 30);
    };
    network.run(20_000);
    host.setLinks(host.links, true);
    network.run(20_000);
    expect(story()).toEqual(['found Lamp']);
  });

  it('is rechecked when an IPv6-only link gets a new prefix (RFC 6762, 10.3)', () => {
    const { network, host, story } = browsing();
    host.setLinks([link('eth0', 'fe80::1', 'fd00:1::1')]);
    host.hear(response(device()), { address: 'fe80::2%eth0' });
    host.setLinks([link('eth0', 'fe80::1', 'fd00:2::1')]);
    network.run(3000);
    expect(story()).toEqual(['found Lamp', 'lost Lamp']);
  });

  const withFlags = (flags) =>
    Buffer.concat([Buffer.from([0, 0, flags >> 8, flags & 255]), response(device()).subarray(4)]);

  it.each([
    ['from off the link (RFC 6762, 11)', 0x8400, { address: '10.0.1.200' }, 'off-link'],
    ['from another zone (RFC 6762, 11)', 0x8400, { address: 'fe80::2%wlan0' }, 'off-link'],
    ['from a port other than 5353 (RFC 6762, 6)', 0x8400, { port: 4000 }, 'wrong-port'],
    ['with an opcode (RFC 6762, 18.3)', 0x8c00, {}, 'unreadable'],
    ['with an rcode (RFC 6762, 18.11)', 0x8403, {}, 'unreadable'],
  ])('ignores a response %s', (_, flags, sender, verdict) => {
    const { host, events } = browsing();
    host.setLinks([link('eth0', '10.0.0.1', 'fe80::1')]);
    expect(host.hear(withFlags(flags), sender)).toBe(verdict);
    expect(events).toEqual([]);
    expect(host.hear(withFlags(0x8400))).toBe('read');
    expect(events).toHaveLength(1);
  });
});
