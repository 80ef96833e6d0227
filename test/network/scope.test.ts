import { describe, expect, it } from 'vitest';
import { describeSegment, planScope } from '../../src/network/scope.js';
import { resolveTargets } from '../../src/network/targets.js';

function link(name, cidr, kind = 'lan') {
  const [address, prefix] = cidr.split('/');
  return { name, kind, zone: name, ipv4: [{ address, prefix: Number(prefix) }], ipv6: [] };
}

const lo = link('lo', '127.0.0.1/8', 'loopback');
const eth0 = link('eth0', '192.168.1.5/24');
const docker0 = link('docker0', '172.17.0.1/16', 'container');
const swept = (scope) => scope.segments.map(describeSegment);
const codes = (scope) => scope.warnings.map(({ code }) => code);

describe('with no target', () => {
  it('sweeps private LAN subnets once, and says what it skipped', () => {
    const all = [lo, eth0, link('wlan0', '192.168.1.6/24'), docker0, link('eth1', '203.0.113.9/24')];
    const scope = planScope([...all, link('eth2', '169.254.3.4/16')], {}, undefined);
    expect(swept(scope)).toEqual(['192.168.1.0/24 on eth0']);
    expect(scope.warnings.map(({ hint }) => hint)).toEqual([
      expect.stringContaining('-i docker0'),
      expect.stringContaining('203.0.113.0/24'),
      expect.stringContaining('169.254.0.0/16'),
    ]);
  });

  it('sweeps a /16 whole, and of anything larger the /20 around this host', () => {
    expect(planScope([link('eth0', '10.1.2.3/16')], {}, undefined).segments[0].addresses.size).toBe(65_534);
    const scope = planScope([link('eth0', '10.1.200.3/8')], {}, undefined);
    expect(swept(scope)).toEqual(['4,096 addresses on eth0']);
    expect(scope.warnings[0].message).toContain('10.1.192.0/20');
  });

  it('takes a named interface of any kind, and of loopback only its own address', () => {
    const scope = planScope([lo, eth0, docker0], { interfaces: ['docker0', 'lo'] }, undefined);
    expect(swept(scope)).toEqual(['172.17.0.0/16 on docker0', '127.0.0.1 on lo']);
    expect(codes(scope)).toEqual([]);
  });

  it('says when the subnet is a guess', () => {
    expect(codes(planScope([link('default', '192.168.1.5/24')], {}, undefined))).toEqual(['subnet-guessed']);
  });
});

describe('with targets', () => {
  const plan = async (targets, exclude = []) =>
    planScope([lo, eth0, docker0], {}, await resolveTargets(targets), await resolveTargets(exclude));

  it('splits them by how they are reached, and leaves out what is excluded', async () => {
    const scope = await plan(['192.168.0.0/23', '172.17.0.2'], ['192.168.1.10-19']);
    expect(swept(scope)).toEqual(['244 addresses on eth0', '172.17.0.2 on docker0', '256 addresses behind a router']);
    expect(['192.168.1.9', '192.168.1.10', '10.0.0.1'].map(scope.admits)).toEqual([true, false, false]);
  });

  it('allows 65,536 addresses and no more', async () => {
    await expect(plan(['10.0.0.0/16'])).resolves.toBeDefined();
    await expect(plan(['10.0.0.0/16', '10.1.0.0'])).rejects.toThrow(/65,537/);
  });

  it('refuses what is no host', async () => {
    await expect(plan(['224.0.0.251'])).rejects.toThrow(/multicast/);
    await expect(plan(['192.168.1.255'])).rejects.toThrow(/broadcast/);
  });
});
