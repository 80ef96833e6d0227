import { readdirSync } from 'node:fs';
import { isIPv4 } from 'node:net';
import { beforeEach, expect, it, onTestFinished } from 'vitest';
import { describeOnLan, lanscan, startLan } from '../lan/index.js';
import { named, useLan } from './helpers.js';

const others = (events, name = 'host.found') =>
  named(events, name).filter(({ self, address }) => !self && isIPv4(address));
const addresses = (hosts) => hosts.map(({ address }) => address).sort();
const pairs = (hosts) => hosts.map(({ address, mac }) => `${address} ${mac}`).sort();

describeOnLan('hosts', {}, () => {
  const lan = useLan({ seed: 5 });
  const hosts = (args = [], options = {}) => lan.run('me', lanscan('hosts', '--json', ...args), options);
  const open = () => lan.hosts.filter(({ firewalled }) => !firewalled);
  beforeEach(() => lan.sh('me', 'ip neighbour flush all'));

  it.each([
    ['as root', 'arp', {}],
    ['without root', 'neighbour', { unprivileged: true }],
    ['without koffi', 'neighbour', { unprivileged: true, env: { LANSCAN_NO_NATIVE: '1' } }],
    ['without koffi or ip', 'neighbour', { unprivileged: true, env: { LANSCAN_NO_NATIVE: '1', PATH: '/nowhere' } }],
  ])('finds every host with its MAC %s', async (_, via, options) => {
    const { code, events } = await hosts([], options);
    expect(code).toBe(0);
    expect(pairs(others(events))).toEqual(pairs(lan.hosts));
    expect(others(events).every((host) => host.via.includes(via) && host.interface === 'eth0')).toBe(true);
    expect(events[0]).toMatchObject({ event: 'start', schema: 1, command: 'hosts', interfaces: ['eth0'] });
    expect(events.at(-1)).toMatchObject({ event: 'end', counts: { hosts: named(events, 'host.found').length } });
  });

  it.each([
    ['icmp', false],
    ['icmp', true],
    ['tcp', true],
  ])('finds the hosts without a firewall by %s (unprivileged: %s)', async (method, unprivileged) => {
    expect(addresses(others((await hosts(['--method', method], { unprivileged })).events))).toEqual(addresses(open()));
  });

  it('says why a method that was asked for is not permitted', async () => {
    const { code, events } = await hosts(['--method', 'arp'], { unprivileged: true });
    expect(code).toBe(1);
    expect(named(events, 'error')).toMatchObject([
      { code: 'not-permitted', hint: expect.stringContaining('CAP_NET_RAW') },
    ]);
  });

  it('finds IPv6 neighbours with their MACs', async () => {
    const { events } = await hosts([], { unprivileged: true });
    const found = named(events, 'host.found').filter(({ address, self }) => /^fe80:.*%eth0$/.test(address) && !self);
    expect(found.map(({ mac }) => mac).sort()).toEqual(
      open()
        .map(({ mac }) => mac)
        .sort(),
    );
  });

  it('never takes a cached entry for an answer, and waits the doubt out when thorough', async () => {
    await lan.sh('me', 'echo 2000 > /proc/sys/net/ipv4/neigh/eth0/base_reachable_time_ms');
    await hosts([], { unprivileged: true });
    await lan.unplug('h3');
    onTestFinished(() => lan.plug('h3'));
    const { events } = await hosts([], { unprivileged: true });
    expect(addresses(others(events))).not.toContain(lan.host('h3').address);
    expect(addresses(others(events, 'host.unconfirmed'))).toContain(lan.host('h3').address);

    const thorough = await hosts(['--thorough'], { unprivileged: true });
    expect(addresses(others(thorough.events))).toEqual(addresses(lan.hosts.filter(({ name }) => name !== 'h3')));
    expect(named(thorough.events, 'host.unconfirmed')).toEqual([]);
  });

  it('keeps to the targets, and prints a table sorted by address', async () => {
    const [first, skipped, ...rest] = lan.hosts.slice(2, 12).map(({ address }) => address);
    const { stdout } = await lan.run('me', lanscan('hosts', `${first}-${rest.at(-1)}`, '--exclude', skipped));
    expect(stdout.match(/^\S+/gm)).toEqual(['ADDRESS', first, ...rest]);
  });

  it('reports a host that joins while it watches', async () => {
    await lan.unplug('h2');
    const watching = lan.spawn('me', lanscan('hosts', '--json', '--watch', '--interval', '200ms'));
    await watching.waitFor(({ address }) => address === lan.hosts.at(-1).address);
    await lan.plug('h2');
    await watching.waitFor(({ address }) => address === lan.host('h2').address);
    const found = addresses(others((await watching.stop()).events));
    expect(found).toEqual([...new Set(found)]);
  });

  it('prints what it has found on Ctrl-C, and exits 130', async () => {
    await lan.sh('h3', 'ip neighbour flush all');
    const slow = lan.spawn('me', lanscan('hosts', '--rate', '10'));
    // Once it has asked h3, it has long had h1's answer, and is far from done.
    await expect.poll(() => lan.sh('h3', 'ip -4 neighbour'), { timeout: 20_000 }).toContain(lan.me.mac);
    slow.kill('SIGINT');
    const { code, stdout } = await slow.exited;
    expect([code, stdout.includes(lan.host('h1').mac), readdirSync('/proc').includes(String(slow.pid))]).toEqual([
      130,
      true,
      false,
    ]);
  });

  it('ends quietly when its reader leaves', async () => {
    const pipeline = [
      'bash',
      '-o',
      'pipefail',
      '-c',
      '"$@" | head -1',
      'pipeline',
      ...lanscan('hosts', '--json', '--rate', '20'),
    ];
    expect(await lan.run('me', pipeline, { timeoutMs: 8000 })).toMatchObject({
      code: 0,
      stderr: '',
      events: [{ event: 'start' }],
    });
  });
});

describeOnLan('hosts on odd networks', {}, () => {
  async function lanWith(options) {
    const lan = await startLan({ hosts: 6, ...options });
    onTestFinished(() => lan.close());
    return lan;
  }

  it('sweeps each interface, and reaches behind a router with or without ICMP', async () => {
    const lan = await lanWith({});
    await lan.addLink({ interface: 'eth1', members: { me: '10.43.0.2/24', near: '10.43.0.9/24' } });
    await lan.addLink({ interface: 'eth2', members: { h1: '10.44.0.1/24', far: '10.44.0.9/24' } });
    await lan.sh('h1', 'echo 1 > /proc/sys/net/ipv4/ip_forward');
    await lan.sh('far', 'ip route add default via 10.44.0.1');
    const found = async (...args) =>
      others((await lan.run('me', lanscan('hosts', '--json', ...args), { unprivileged: true })).events);

    expect(addresses(await found())).toEqual(addresses([...lan.hosts, { address: '10.43.0.9' }]));
    expect(await found('10.44.0.5-20')).toMatchObject([{ address: '10.44.0.9', via: ['icmp'] }]);
    await lan.setFaults({ drop: ['icmp'] });
    expect(await found('10.44.0.5-20')).toMatchObject([{ address: '10.44.0.9', via: ['tcp'] }]);
  });

  it.each([false, true])('sees through proxy ARP (unprivileged: %s)', async (unprivileged) => {
    const lan = await lanWith({});
    await lan.addLink({ interface: 'eth1', members: { h1: '10.44.0.1/24' } });
    await lan.sh(
      'h1',
      `cd /proc/sys/net/ipv4; echo 1 | tee ip_forward conf/eth0/proxy_arp; echo 0 > neigh/eth0/proxy_delay
      ip route add 10.42.0.128/25 dev eth1`,
    );
    const { events } = await lan.run('me', lanscan('hosts', '--json'), { unprivileged });
    expect(named(events, 'warning')).toMatchObject([
      { code: 'proxy-arp', message: expect.stringContaining(lan.host('h1').mac) },
    ]);
    expect(addresses(lan.hosts)).toEqual(expect.arrayContaining(addresses(others(events))));
    expect(addresses(others(events))).toEqual(expect.arrayContaining([lan.host('h1').address, lan.host('h2').address]));
    expect(others(events, 'host.unconfirmed').length).toBeGreaterThan(100);
  });

  it('warns of a duplicate address', async () => {
    const lan = await lanWith({});
    await lan.sh('h3', `ip address add ${lan.host('h2').address}/24 dev eth0`);
    const { events } = await lan.run('me', lanscan('hosts', '--json'));
    expect(named(events, 'warning')).toMatchObject([{ code: 'duplicate-address' }]);
    expect(addresses(others(events))).toEqual(addresses(lan.hosts));
  });

  it('finds every host of a /22 without root, where one socket would stall', async () => {
    const lan = await lanWith({ prefix: 22, hosts: 30 });
    const { events } = await lan.run('me', lanscan('hosts', '--json'), { unprivileged: true });
    expect(addresses(others(events))).toEqual(addresses(lan.hosts));
    expect(named(events, 'progress').at(-1)).toMatchObject({ step: 'sweep', done: 1021, total: 1021 });
  });

  it('shares a /17 between workers', async () => {
    const lan = await lanWith({ prefix: 17, hosts: 12 });
    const { events } = await lan.run('me', lanscan('hosts', '--json', '--rate', '0'));
    expect(addresses(others(events))).toEqual(addresses(lan.hosts));
  });

  it('says what it tried when nothing answers', async () => {
    const lan = await lanWith({});
    await lan.unplug('me');
    const { code, stdout, stderr } = await lan.run('me', lanscan('hosts'));
    expect([code, stdout.match(/^\S+/gm)]).toEqual([0, ['ADDRESS', lan.me.address]]);
    expect(stderr).toMatch(/Tried arp for 10.42.0.0\/24 on eth0\n.*--thorough/);
  });
});
