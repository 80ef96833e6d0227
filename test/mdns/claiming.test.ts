import { describe, expect, it } from 'vitest';
import { ownHostName } from '../../src/mdns/answer/registry.js';
import { nameText } from '../../src/mdns/wire/name.js';
import { announced, gaps, link, Network } from './network.js';
import {
  ALPHA,
  address,
  answersIn,
  ask,
  brief,
  goodbyesIn,
  lasting,
  probe,
  query,
  questionsIn,
  response,
  srv,
  txt,
  WEB,
} from './packets.js';

const RIVAL = srv(WEB, 'rival.local');

function probing(options = {}) {
  const network = new Network();
  const host = network.host('alpha');
  const service = host.publish(options);
  network.runUntil(() => host.probes.length > 0);
  return { network, host, service };
}

/** Answers each probe for a name that passes, as a host that holds them all would. */
function denyProbes(network, host, denial) {
  host.onSend = ({ authorities }) => {
    const records = authorities.flatMap((record) => denial(record) || []);
    if (records.length > 0) network.timeline.timer(() => host.hear(response(records))).set(network.now + 1);
  };
}

describe('probing', () => {
  it('probes host and service names three times, 250 ms apart, proposing records in Authority (RFC 6762, 8.1 and 8.2)', () => {
    const { network, host } = probing();
    network.run(5000);
    expect(host.probes[0].at).toBeLessThanOrEqual(250);
    expect(gaps([...host.probes, host.responses[0]])).toEqual([250, 250, 250]);
    for (const each of host.probes) {
      expect(questionsIn([each])).toEqual([`ANY ${ALPHA}`, `ANY ${WEB}`]);
      expect(each.authorities.map(brief)).toEqual(['A 10.0.0.1', `SRV ${WEB}`, `TXT ${WEB}`]);
    }
  });

  it('answers nothing before the name is won (RFC 6762, 8.1)', () => {
    const { network, host } = probing();
    host.hear(query([ask(WEB, 'SRV')]));
    network.run(700);
    expect(host.responses).toEqual([]);
  });

  it('renames the service when denied (RFC 6762, 8.1 and 9)', () => {
    const { network } = announced();
    const second = network.host('beta').publish();
    network.run(5000);
    const third = network.host('gamma').publish();
    network.run(5000);
    expect([...second.registered, ...third.registered].map(({ name }) => name)).toEqual(['Web (2)', 'Web (3)']);
  });

  it('renames the host when denied, and never announces the disputed name (RFC 6762, 8.1 and 9)', () => {
    const { network } = announced();
    const twin = network.host('alpha');
    const { registered } = twin.publish({ name: 'Other' });
    network.run(5000);
    expect(registered).toMatchObject([{ name: 'Other', host: 'alpha-lanscan-2.local' }]);
    const targets = twin.responses.flatMap(({ answers }) => answers.flatMap(({ target }) => target ?? []));
    expect(targets.map(nameText)).not.toContain(ALPHA);
  });

  it('ignores a response from before the first probe (RFC 6762, 8.1)', () => {
    const network = new Network();
    const host = network.host('alpha');
    const { registered } = host.publish();
    host.hear(response([RIVAL]));
    network.run(2000);
    expect(registered).toMatchObject([{ name: 'Web' }]);
  });

  it.each([
    ['wins against earlier data', [txt(WEB), srv(WEB, ALPHA, 79)], [250, 250]],
    ['loses to later data, and starts over after 1 s', [txt(WEB), srv(WEB, ALPHA, 81)], [1000, 250, 250]],
    ['loses to a byte above 127', [srv(WEB, ALPHA, 200), txt(WEB)], [1000, 250, 250]],
    ['loses to a longer list', [txt(WEB), srv(WEB, ALPHA), srv(WEB, ALPHA, 81)], [1000, 250, 250]],
  ])('in a simultaneous probe, %s (RFC 6762, 8.2)', (_, theirs, expected) => {
    const { network, host, service } = probing();
    host.hear(probe(theirs));
    network.run(5000);
    expect(gaps(host.probes.filter((each) => questionsIn([each]).includes(`ANY ${WEB}`)))).toEqual(expected);
    expect(service.registered).toMatchObject([{ name: 'Web' }]);
  });

  it.each([1, 2, 3, 4, 5])('gives hosts that start together a name each, with seed %i (RFC 6762, 8.2)', (seed) => {
    const network = new Network(seed);
    const services = [1, 2, 3, 4].map(() => network.host('alpha').publish());
    network.run(60_000);
    const last = services.map(({ registered }) => registered.at(-1));
    expect(last.map(({ name }) => name).sort()).toEqual(['Web', 'Web (2)', 'Web (3)', 'Web (4)']);
    expect(new Set(last.map(({ host }) => host)).size).toBe(4);
  });

  it('waits 5 s between attempts after 15 conflicts within 10 s (RFC 6762, 8.1)', () => {
    const network = new Network();
    const host = network.host('alpha');
    denyProbes(network, host, ({ name, target }) => target && srv(name, 'rival.local'));
    host.publish({ host: 'nas.local' });
    network.run(30_000);
    expect(Math.max(...gaps(host.probes).slice(0, 14))).toBeLessThan(255);
    expect(gaps(host.probes).slice(14)).toEqual([5001, 5001, 5001, 5001, 5001]);
  });

  it('keeps that pace while a service waits for its disputed host name (RFC 6762, 8.1)', () => {
    const network = new Network();
    const host = network.host('alpha');
    denyProbes(network, host, ({ name }) => name.labels.length === 2 && address(name, '10.0.0.200'));
    host.publish();
    network.run(30_000);
    expect(new Set(gaps(host.probes.filter(({ at }) => at > 5000)))).toEqual(new Set([5001]));
    expect(host.responses).toEqual([]);
  });
});

describe('a name that is won', () => {
  it('is announced at least twice, 1 s apart, with doubling gaps and never periodically (RFC 6762, 8.3)', () => {
    const { network, host } = probing();
    network.run(86_400_000);
    expect(gaps(host.responses)).toEqual([1000, 2000]);
    for (const each of host.responses) {
      expect(answersIn([each])).toEqual([
        'A 10.0.0.1',
        `PTR ${WEB}`,
        `SRV ${WEB}`,
        `TXT ${WEB}`,
        'PTR _http._tcp.local',
      ]);
    }
  });

  it('is defended at once, and at most every 250 ms (RFC 6762, 6 and 8.1)', () => {
    const { network, host } = announced();
    for (let count = 0; count < 3; count++) host.hear(probe([RIVAL]));
    network.run(2000);
    expect(host.responses.map(({ at }) => at)).toEqual([10_000, 10_250]);
    expect(answersIn([host.responses[0]])).toEqual([`SRV ${WEB}`, `TXT ${WEB}`]);
  });

  it('is probed for again after a later conflict, and kept if nobody objects (RFC 6762, 9)', () => {
    const { network, host, service } = announced();
    host.hear(response([RIVAL]));
    network.run(5000);
    expect(questionsIn(host.probes)).toEqual([`ANY ${WEB}`, `ANY ${WEB}`, `ANY ${WEB}`]);
    expect(goodbyesIn(host.sent)).toEqual([]);
    expect(service.registered).toHaveLength(1);
  });

  it('is in no conflict with identical data or a goodbye (RFC 6762, 9)', () => {
    const { network, host } = announced();
    host.hear(response([srv(WEB, ALPHA), ...lasting(0, [RIVAL])]));
    network.run(5000);
    expect(host.sent).toEqual([]);
  });

  it.each([
    ['reconnection', (host) => [[], host.links].map((links) => host.setLinks(links))],
    ['sleep', (host) => host.setLinks(host.links, true)],
    ['a move to another network', (host) => host.setLinks([link('eth0', '10.0.9.1')])],
  ])('is probed for and announced again after %s (RFC 6762, 8)', (_, change) => {
    const { network, host } = announced();
    change(host);
    network.run(10_000);
    const claims = host.sent.filter((each) => each.authorities.length > 0 || answersIn([each]).includes(`SRV ${WEB}`));
    expect(claims.map(({ isResponse }) => isResponse)).toEqual([false, false, false, true, true, true]);
  });

  it('is renamed with a goodbye, then probes, then announcements (RFC 6762, 8.4 and 10.1)', () => {
    const { network, host, service } = announced();
    host.hear(response([RIVAL]));
    network.runUntil(() => host.probes.length > 0);
    host.sent = [];
    host.hear(response([RIVAL]));
    network.run(10_000);
    const renamed = 'Web (2)._http._tcp.local';
    expect(host.sent.map(({ isResponse }) => isResponse)).toEqual([true, false, false, false, true, true, true]);
    expect(goodbyesIn([host.sent[0]])).toEqual(expect.arrayContaining([`PTR ${WEB}`, `SRV ${WEB}`]));
    expect(new Set(questionsIn(host.probes))).toEqual(new Set([`ANY ${renamed}`]));
    expect(answersIn([host.sent.at(-1)])).toContain(`SRV ${renamed}`);
    expect(service.registered.map(({ name }) => name)).toEqual(['Web', 'Web (2)']);
  });

  it('announces new TXT data with no probe and no goodbye (RFC 6762, 8.4)', () => {
    const { network, host, service } = announced();
    const { events, story } = network.host('beta').browse();
    network.run(2000);
    service.setTxt('\x03v=2');
    network.run(10_000);
    expect([...host.probes, ...goodbyesIn(host.sent)]).toEqual([]);
    expect(story()).toEqual(['found Web', 'updated Web']);
    expect(events[1].txt).toEqual({ v: '2' });
  });

  it('says goodbye for what no other service of the host still needs (RFC 6762, 10.1)', () => {
    const { network, host, service } = announced();
    const other = host.publish({ name: 'Other' });
    network.run(10_000);
    service.withdraw();
    network.run(0);
    expect(goodbyesIn(host.sent)).toEqual([`PTR ${WEB}`, `SRV ${WEB}`, `TXT ${WEB}`]);
    other.withdraw();
    network.run(2000);
    expect(goodbyesIn(host.sent).slice(-2)).toEqual(['PTR _http._tcp.local', 'A 10.0.0.1']);
    expect(network.timeline.deadline()).toBe(Infinity);
  });
});

it.each([
  ['alpha.example.org', 'alpha-lanscan.local'],
  ["Zoë's Mac_Book", 'Zoe-s-Mac-Book-lanscan.local'],
  ['電腦', 'host-lanscan.local'],
  ['x'.repeat(70), `${'x'.repeat(55)}-lanscan.local`],
])('makes a legal host name of %s (RFC 6762, 16)', (system, expected) => {
  expect(nameText(ownHostName(system))).toBe(expected);
});
