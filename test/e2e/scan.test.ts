import { beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { describeOnLan, lanscan } from '../lan/index.js';
import { named, script, useLan } from './helpers.js';

const endpoints = (events) =>
  named(events, 'port.found')
    .map(({ address, port }) => `${address}:${port}`)
    .sort();

describeOnLan('scan', {}, () => {
  const lan = useLan({ seed: 9, pingSockets: false });
  const truth = () => lan.hosts.flatMap(({ address, rnls }) => rnls.map((port) => `${address}:${port}`)).sort();
  const scan = (args = [], options = {}) => lan.run('me', lanscan('scan', '--json', ...args), options);
  const serve = async (host, ...args) => {
    const server = lan.spawn(host, lanscan('respond', '--json', ...args), { unprivileged: true });
    onTestFinished(() => server.stop());
    await server.waitFor('ready');
    return server;
  };
  beforeEach(() => lan.setFaults({}));

  describe.each([false, true])('unprivileged: %s', (unprivileged) => {
    it.each([
      [[], 'broadcast'],
      [['broadcast'], 'unicast'],
      [['broadcast', 'icmp'], 'unicast'],
    ])('reports each responder once when the switch drops %j', async (drop, via) => {
      await lan.setFaults({ drop });
      const { code, events } = await scan(['48500-48503'], { unprivileged });
      expect([code, endpoints(events)]).toEqual([0, truth()]);
      for (const event of named(events, 'port.found'))
        expect(event).toMatchObject({ via: [via], reply: 'RNLSOK', self: false });
    });
  });

  it('asks both ways with --deep', async () => {
    const { events } = await scan(['--deep']);
    expect(endpoints(events)).toEqual(truth());
    expect(named(events, 'port.updated').map(({ via }) => via.toSorted())).toEqual(
      truth().map(() => ['broadcast', 'unicast']),
    );
  });

  it('stops after the broadcast with --no-fallback, and says so', async () => {
    await lan.setFaults({ drop: ['broadcast'] });
    const { code, events } = await scan(['--no-fallback']);
    expect([code, endpoints(events)]).toEqual([0, []]);
    expect(named(events, 'warning')).toMatchObject([
      { code: 'nothing-found', hint: expect.stringContaining('--no-fallback') },
    ]);
  });

  it("does not let this host's own answer stop the fallback", async () => {
    await lan.setFaults({ drop: ['broadcast'] });
    await serve('me', '48500');
    const { events } = await scan();
    expect(endpoints(events)).toEqual([...truth(), `${lan.me.address}:48500`].sort());
    expect(named(events, 'port.found').filter(({ self }) => self)).toHaveLength(1);
  });

  it('keeps to --target, --payload and --expect', async () => {
    await serve('h2', '7000', '--payload', 'hex:00ff', '--reply', 'kitchen pi');
    await serve('h3', '7000', '--payload', 'hex:00ff', '--reply', 'garage pi');
    const found = async (...args) => endpoints((await scan(['7000', '--no-fallback', ...args])).events);
    expect(await found()).toEqual([]);
    expect(await found('--payload', 'hex:00ff', '--expect', 'garage')).toEqual([`${lan.host('h3').address}:7000`]);
    expect(await found('--payload', 'hex:00ff', '--target', lan.host('h2').address)).toEqual([
      `${lan.host('h2').address}:7000`,
    ]);
  });

  it('paces a wide range, shows progress, and does not take its own probe for a reply', async () => {
    await lan.sh('me', 'echo 48000 48400 > /proc/sys/net/ipv4/ip_local_port_range');
    onTestFinished(() => lan.sh('me', 'echo 32768 60999 > /proc/sys/net/ipv4/ip_local_port_range'));
    const { events } = await scan(['47000-49000']);
    expect(endpoints(events)).toEqual(truth());
    expect(named(events, 'progress')[0]).toMatchObject({ step: 'broadcast', total: 2001 });
  });

  describe('respond', () => {
    const countReplies = async (from, probes) => {
      const source = `
        const socket = (await import('node:dgram')).createSocket('udp4');
        let replies = 0;
        socket.on('message', () => replies++).bind(0, '${from}');
        for (let n = 0; n < ${probes}; n++) socket.send('RNLS', 7001, '${lan.host('h2').address}');
        setTimeout(() => { say({ replies }); socket.close(); }, 400);`;
      return (await lan.run('me', script(source))).events[0].replies;
    };

    it('limits each sender, ignores those off the link, and exits 0 on a signal', async () => {
      await lan.sh('me', 'ip address add 198.51.100.7/32 dev lo');
      await lan.sh('h2', `ip route add 198.51.100.7 via ${lan.me.address}`);
      const server = await serve('h2', '7001');
      expect(await countReplies('198.51.100.7', 1)).toBe(0);
      const replies = await countReplies(lan.me.address, 200);
      expect(replies).toBeGreaterThanOrEqual(10);
      expect(replies).toBeLessThan(20);
      expect(await server.stop()).toMatchObject({ code: 0, stderr: '' });
    });

    it('says when a port is taken', async () => {
      await serve('h2', '7001');
      const { code, stderr } = await lan.run('h2', lanscan('respond', '7000-7001'));
      expect([code, stderr]).toEqual([1, expect.stringContaining('UDP port 7001 is in use')]);
    });
  });

  describe('LANScan', () => {
    const record = async (body) => {
      const source = `
        const scanner = new lib.LANScan();
        const emit = scanner.emit.bind(scanner);
        scanner.emit = (event, ...args) => { say({ event, args }); return emit(event, ...args); };
        const next = (event) => new Promise((resolve) => scanner.once(event, resolve));
        ${body}`;
      const { events, stderr } = await lan.run('me', script(source));
      expect(stderr).toBe('');
      const order = events.map(({ event }) => event).filter((event, index, all) => event !== all[index - 1]);
      return { events, order };
    };
    const OPENING = ['start', 'start_fetch', 'info_fetched'];
    const found = (events) =>
      named(events, 'host_found')
        .map(({ args: [{ host, port }] }) => `${host}:${port}`)
        .sort();

    it('emits the events in order, each port once, and can scan twice', async () => {
      const { events, order } = await record(
        `for (const _ of [1, 2]) { scanner.scan(48500, 48503); await next('end'); }`,
      );
      const once = [...OPENING, 'start_broadcast', 'host_found', 'end_broadcast', 'end'];
      expect(order).toEqual([...once, ...once]);
      expect(found(events)).toEqual([...truth(), ...truth()].sort());
      expect(named(events, 'info_fetched')[0].args).toEqual([
        {
          ipAddress: lan.me.address,
          netmask: '255.255.255.0',
          gateway: '10.42.0.1',
          dns1: '10.42.0.1',
          hostsNumber: 256,
        },
      ]);
    });

    it('falls back to the sweep', async () => {
      await lan.setFaults({ drop: ['broadcast'] });
      const { events, order } = await record(`scanner.scan(48500, 48503, 200, true, 450); await next('end');
        say({ event: 'result', connected: scanner.getConnectedHosts(), available: scanner.getAvailableHosts() });`);
      const steps = order.filter((event) => !event.startsWith('host_found'));
      expect(steps).toEqual([
        ...OPENING,
        'start_broadcast',
        'end_broadcast',
        'start_pings',
        'end_pings',
        'end',
        'result',
      ]);
      expect(found(events)).toEqual(truth());
      expect(named(events, 'end_pings')[0].args).toEqual([40]);
      expect(named(events, 'host_found_ping').at(-1).args[1]).toEqual(events.at(-1).connected);
      expect(named(events, 'host_found').at(-1).args[1]).toEqual(events.at(-1).available);
    });

    it('reports a bad port without an end, and stops', async () => {
      const bad = await record(`scanner.scan(1, 70000); await next('error');`);
      expect(bad.order).toEqual([...OPENING, 'port_out_of_range_error', 'error']);
      const stopped = await record(`scanner.scan(1, 9, 60000); await next('start_broadcast'); scanner.stop();`);
      expect(stopped.order).toEqual([...OPENING, 'start_broadcast', 'stop']);
    });
  });
});
