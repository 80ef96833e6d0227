import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { DOZE_MS, describeOnLan, startLan } from './lan/index.js';

// Sends one datagram, and prints each reply, or the port-unreachable error that a live host answers with.
const PROBE = `
  const [address, port, waitMs, mode] = process.argv.slice(1);
  const socket = require('node:dgram').createSocket('udp4');
  const startedAt = performance.now();
  const report = (answer) => console.log(JSON.stringify({ ...answer, ms: performance.now() - startedAt }));
  socket.on('message', (reply, from) => report({ reply: String(reply), from: from.address }));
  socket.on('error', (error) => report({ error: error.code }));
  socket.bind(() => {
    socket.setBroadcast(true);
    if (mode === 'broadcast') socket.send('RNLS', port, address);
    else socket.connect(port, address, () => socket.send('RNLS'));
    setTimeout(() => socket.close(), waitMs);
  });`;
const CLOSED_PORT = 9;

const node = (script, ...args) => [process.execPath, '-e', script, ...args.map(String)];

describeOnLan('the test LAN', {}, () => {
  let lan;
  beforeAll(async () => {
    lan = await startLan({ hosts: 12 });
  });
  afterEach(() => lan.setFaults({}));
  afterAll(() => lan?.close());

  const probe = async (address, port, mode = 'unicast') =>
    (await lan.run('me', node(PROBE, address, port, 2 * DOZE_MS, mode))).events;
  const isAlive = async (address) => (await probe(address, CLOSED_PORT))[0]?.error === 'ECONNREFUSED';
  const ipJson = async (host, query) => JSON.parse(await lan.sh(host, `ip -json ${query}`));

  it('is sealed: every cable joins the switch to one of its own hosts', async () => {
    const names = [lan.me, ...lan.hosts].map(({ name }) => name);
    const interfacesOf = async (host) =>
      (await ipJson(host, 'link')).filter(({ link_type }) => link_type === 'ether').map(({ ifname }) => ifname);
    expect(await interfacesOf('switch')).toEqual(['lan', ...names]);
    expect(await interfacesOf('me')).toEqual(['eth0']);
    expect(await ipJson('me', 'route show default')).toMatchObject([{ gateway: '10.42.0.1' }]);
    expect(await ipJson('h1', 'route show default')).toEqual([]);
    expect(await lan.sh('me', 'cat /etc/resolv.conf')).toBe('nameserver 10.42.0.1\n');
  });

  it('has its links running from the start', async () => {
    const { events } = await lan.run('me', node('console.log(JSON.stringify(os.networkInterfaces()))'));
    expect(events[0].eth0).toMatchObject([{ cidr: '10.42.0.2/24', mac: lan.me.mac }, { family: 'IPv6' }]);
  });

  it('has firewalled hosts, which answer only ARP', async () => {
    const { address, mac } = lan.hosts.find((host) => host.firewalled);
    expect(await probe(address, CLOSED_PORT)).toEqual([]);
    expect(await ipJson('me', `neighbour show ${address}`)).toMatchObject([{ lladdr: mac, state: ['REACHABLE'] }]);
  });

  it('has dozing hosts, which answer late', async () => {
    const { address, mac } = lan.hosts.find((host) => host.dozing);
    const [answer] = await probe(address, CLOSED_PORT);
    expect(answer.ms).toBeGreaterThan(0.9 * DOZE_MS);
    expect(await ipJson('me', `neighbour show ${address}`)).toMatchObject([{ lladdr: mac }]);
  });

  it('has responders, which a switch that drops broadcast leaves to unicast', async () => {
    const { address, rnls } = lan.host('h5');
    const reply = expect.objectContaining({ reply: 'RNLSOK', from: address });
    expect(await probe('10.42.0.255', rnls[0], 'broadcast')).toContainEqual(reply);
    await lan.setFaults({ drop: ['broadcast', 'multicast'] });
    expect(await probe('10.42.0.255', rnls[0], 'broadcast')).toEqual([]);
    expect(await probe(address, rnls[0])).toEqual([reply]);
  });

  it.each([{ drop: ['icmp'] }, { loss: 100 }])('applies the fault %j', async (faults) => {
    const { address } = lan.host('h2');
    expect(await isAlive(address)).toBe(true);
    await lan.setFaults(faults);
    expect(await isAlive(address)).toBe(false);
  });

  it('unplugs a host and plugs it in again', async () => {
    const { address } = lan.host('h3');
    await lan.unplug('h3');
    expect(await isAlive(address)).toBe(false);
    await lan.plug('h3');
    await lan.sh('me', 'ip neighbour flush all');
    expect(await isAlive(address)).toBe(true);
  });

  it('takes away capabilities and ping sockets', async () => {
    const { stdout } = await lan.run('me', ['cat', '/proc/self/status'], { unprivileged: true });
    expect(stdout).toMatch(/^CapEff:\s0+$/m);
    const pingGroups = () => lan.sh('me', 'cat /proc/sys/net/ipv4/ping_group_range');
    expect(await pingGroups()).toMatch(/^0\s/);
    await lan.setPingSockets(false);
    expect(await pingGroups()).not.toMatch(/^0\s/);
    expect(await isAlive(lan.host('h1').address)).toBe(true);
  });

  it('adds a second link with a new host on it', async () => {
    await lan.addLink({ interface: 'eth1', members: { me: '10.43.0.2/24', far: '10.43.0.9/24' } });
    expect(await isAlive('10.43.0.9')).toBe(true);
  });

  it('follows a command, and ends it with its own LAN only', async () => {
    const other = await startLan({ hosts: 3 });
    const script = `console.log(JSON.stringify({ event: 'ready', pid: process.pid })); setTimeout(() => {}, 30_000)`;
    const command = other.spawn('h2', node(script), { unprivileged: true, env: { PATH: '' } });
    expect(await command.waitFor('ready')).toMatchObject({ pid: command.pid });
    await expect(command.waitFor('end', 10)).rejects.toThrow(/without end.*ready/s);
    await other.close();
    expect(await command.exited).toMatchObject({ signal: 'SIGKILL' });
    expect(await isAlive(lan.host('h1').address)).toBe(true);
  });
});
