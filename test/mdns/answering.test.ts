import { describe, expect, it } from 'vitest';
import { encodeMessage } from '../../src/mdns/wire/encode.js';
import { announced, gaps, link, PEER, times } from './network.js';
import {
  ALL_TYPES,
  ALPHA,
  answersIn,
  ask,
  brief,
  HTTP,
  lasting,
  ptr,
  query,
  questionsIn,
  response,
  srv,
  WEB,
} from './packets.js';

const BROWSE = [ask(HTTP, 'PTR')];
const POINTER = ptr(HTTP, WEB);
const TRUNCATED = { truncated: true };

/** How long each of many well-spaced copies of a query waits for its answer. */
function delays(bytes, count) {
  const { network, host } = announced();
  return times(count, () => {
    const askedAt = network.now;
    host.hear(bytes);
    network.run(2000);
    return host.responses.at(-1).at - askedAt;
  });
}

describe('when to answer', () => {
  it.each([
    [WEB, 'SRV', [`SRV ${WEB}`]],
    [WEB, 'ANY', [`SRV ${WEB}`, `TXT ${WEB}`]],
    [ALPHA, 'ANY', ['A 10.0.0.1']],
  ])('answers unique records within 10 ms: %s %s (RFC 6762, 6 and 6.5)', (name, type, expected) => {
    const { network, host } = announced();
    host.hear(query([ask(name, type)]));
    network.run(10);
    expect(answersIn(host.sent)).toEqual(expected);
  });

  it('delays shared answers uniformly by 20 to 120 ms (RFC 6762, 6)', () => {
    const quarters = delays(query(BROWSE), 400).map((delay) => Math.floor((delay - 20) / 25));
    expect(new Set(quarters)).toEqual(new Set([0, 1, 2, 3]));
    for (const quarter of [0, 1, 2, 3]) expect(quarters.filter((each) => each === quarter).length).toBeGreaterThan(70);
  });

  it('gives a shared answer no haste for sharing a packet with a probe (RFC 6762, 6)', () => {
    const mixed = encodeMessage({}, { questions: BROWSE, authorities: [srv(`Other.${HTTP}`, 'rival.local')] });
    expect(Math.min(...delays(mixed, 10))).toBeGreaterThanOrEqual(20);
  });

  it('multicasts a record at most once a second (RFC 6762, 6)', () => {
    const { network, host } = announced();
    for (let count = 0; count < 35; count++) {
      host.hear(query([ask(WEB, 'SRV')]));
      network.run(100);
    }
    expect(gaps(host.sent)).toEqual([1000, 1000, 1000]);
  });

  it.each([
    [2250, []],
    [2249, [`PTR ${WEB}`]],
  ])('suppresses a known answer only with half its TTL left: %i s (RFC 6762, 7.1)', (ttl, expected) => {
    const { network, host } = announced();
    host.hear(query(BROWSE, lasting(ttl, [POINTER])));
    network.run(1000);
    expect(answersIn(host.sent)).toEqual(expected);
  });

  it('waits 400 to 500 ms for the rest of a truncated query (RFC 6762, 7.2)', () => {
    const waits = delays(query(BROWSE, [], TRUNCATED), 50);
    expect(waits.filter((wait) => wait < 400 || wait > 500)).toEqual([]);
  });

  it.each([
    [PEER, []],
    ['10.0.0.201', [`PTR ${WEB}`]],
  ])('takes later known answers from the asker alone: %s (RFC 6762, 7.2)', (address, expected) => {
    const { network, host } = announced();
    host.hear(query(BROWSE, [], TRUNCATED));
    network.run(300);
    host.hear(query([], [], TRUNCATED));
    network.run(300);
    host.hear(query([], [POINTER]), { address });
    network.run(1000);
    expect(answersIn(host.sent)).toEqual(expected);
  });

  it('drops an answer that another host gives first (RFC 6762, 7.4)', () => {
    const { network, host } = announced();
    host.hear(query(BROWSE));
    host.hear(response([POINTER]));
    network.run(1000);
    expect(host.sent).toEqual([]);
  });

  it("renews a shared record after another owner's goodbye (RFC 6762, 6.6)", () => {
    const { host } = announced();
    host.hear(response(lasting(0, [ptr(ALL_TYPES, HTTP)])));
    expect(answersIn(host.sent)).toEqual([`PTR ${HTTP}`]);
  });

  it('sends no empty packet when a service goes while its answer waits', () => {
    const { network, host, service } = announced();
    host.hear(query(BROWSE));
    service.withdraw();
    network.run(1000);
    expect(host.sent.map(({ answers }) => answers.length)).toEqual([5]);
  });
});

describe('what to answer', () => {
  it('answers several questions in one packet, and repeats no record in it (RFC 6762, 6.3)', () => {
    const { network, host } = announced();
    host.hear(query([...BROWSE, ask(WEB, 'SRV'), ask(WEB, 'ANY'), ask('else.local', 'A'), ...BROWSE]));
    network.run(1000);
    expect(host.sent).toHaveLength(1);
    expect(host.sent[0].at).toBeGreaterThanOrEqual(10_020);
    expect(answersIn(host.sent)).toEqual([`PTR ${WEB}`, `SRV ${WEB}`, `TXT ${WEB}`]);
    expect(host.sent[0].additionals.map(brief)).toEqual(['A 10.0.0.1', `NSEC ${ALPHA}`]);
  });

  it('aggregates the answers to separate queries (RFC 6762, 6.4)', () => {
    const { network, host } = announced();
    host.hear(query(BROWSE));
    host.hear(query([ask(ALL_TYPES, 'PTR')]), { address: '10.0.0.201' });
    network.run(1000);
    expect(host.sent.map((each) => answersIn([each]))).toEqual([[`PTR ${WEB}`, `PTR ${HTTP}`]]);
  });

  it.each([
    [
      'SRV, TXT and addresses to a PTR answer (RFC 6763, 12.1)',
      BROWSE,
      [`SRV ${WEB}`, 'A 10.0.0.1', 'AAAA fe80::1', `TXT ${WEB}`],
    ],
    ['addresses to an SRV answer (RFC 6763, 12.2)', [ask(WEB, 'SRV')], ['A 10.0.0.1', 'AAAA fe80::1']],
    ['the other family to an address (RFC 6762, 6.2)', [ask(ALPHA, 'A')], ['AAAA fe80::1']],
  ])('attaches %s', (_, questions, expected) => {
    const { network, host } = announced({}, link('eth0', '10.0.0.1', 'fe80::1'));
    host.hear(query(questions));
    network.run(1000);
    expect(host.sent.map(({ additionals }) => additionals.map(brief))).toEqual([expected]);
  });

  it('denies a type that its name lacks, and is silent about other names (RFC 6762, 6.1)', () => {
    const { network, host } = announced();
    host.hear(query([ask(ALPHA, 'AAAA'), ask(HTTP, 'SRV'), ask('else.local', 'AAAA')]));
    network.run(1000);
    expect(answersIn(host.sent)).toEqual([`NSEC ${ALPHA}`]);
    expect(host.sent[0].answers[0].tail).toBe('\x00\x01\x40');
  });

  it('sets cache-flush on unique answers, and never on shared records, probes or legacy replies (RFC 6762, 10.2 and 6.7)', () => {
    const { network, host } = announced();
    host.setLinks(host.links, true);
    network.run(2000);
    host.hear(query(BROWSE), { port: 4000 });
    const flushing = ({ answers, authorities, additionals }) =>
      [...answers, ...authorities, ...additionals].filter(({ unique }) => unique).map(brief);
    expect(flushing(host.probes[0])).toEqual([]);
    expect(flushing(host.responses[0])).toEqual(['A 10.0.0.1', `SRV ${WEB}`, `TXT ${WEB}`]);
    expect(host.sent.at(-1).to.port).toBe(4000);
    expect(flushing(host.sent.at(-1))).toEqual([]);
  });

  it('replies by unicast to a source port other than 5353, with its id, its question and 10 s TTLs (RFC 6762, 6.7)', () => {
    const { network, host } = announced();
    host.hear(query(BROWSE, [], { id: 77 }), { port: 4000 });
    network.run(1000);
    expect(host.sent).toMatchObject([{ id: 77, at: 10_000, from: 'mdns', to: { address: PEER, port: 4000 } }]);
    expect(questionsIn(host.sent)).toEqual([`PTR ${HTTP}`]);
    expect([...host.sent[0].answers, ...host.sent[0].additionals].map(({ ttl }) => ttl)).toEqual([10, 10, 10, 10, 10]);
  });

  it('honours a request for unicast, and multicasts too after a quarter of the TTL (RFC 6762, 5.4)', () => {
    const { network, host } = announced();
    host.hear(query([ask(WEB, 'SRV', true)]));
    network.run(30_000);
    host.hear(query([ask(WEB, 'SRV', true)]));
    expect(host.sent.map(({ to }) => to?.address)).toEqual([PEER, PEER, undefined]);
  });

  it('matches names ignoring ASCII case, and no other case (RFC 6762, 16)', () => {
    const { host } = announced({ name: 'Café' });
    host.hear(query([ask('CAFÉ._http._tcp.local', 'SRV')]));
    expect(host.sent).toEqual([]);
    host.hear(query([ask('cAFé._HTTP._Tcp.LOCAL', 'SRV')]));
    expect(answersIn(host.sent)).toEqual([`SRV Café.${HTTP}`]);
  });

  it('ignores a query from off the link (RFC 6762, 5.5)', () => {
    const { host } = announced();
    expect(host.hear(query(BROWSE), { address: '192.0.2.1', port: 4000 })).toBe('off-link');
    expect(host.sent).toEqual([]);
  });
});
