import { expect, it } from 'vitest';
import { linkFindings, methodFindings } from '../../src/doctor/findings.js';

const statuses = (findings) => Object.fromEntries(findings.map(({ check, status }) => [check, status]));

it('blames no filter where no host could have answered', () => {
  const quiet = {
    name: 'eth0',
    hosts: ['10.0.0.5'],
    ipv6Neighbours: 0,
    mdns: { multicast: false, direct: false },
    ssdpMulticast: false,
    probe: { broadcast: 0, direct: 0 },
  };
  expect(statuses(linkFindings(quiet))).toEqual({
    route: 'ok',
    hosts: 'ok',
    multicast: 'unknown',
    broadcast: 'unknown',
  });
  expect(statuses(linkFindings({ ...quiet, hosts: [] })).hosts).toBe('problem');
});

it('calls the lack of raw ARP a problem only when the neighbour table is hidden too', () => {
  const withTable = (refusal) =>
    statuses(methodFindings(new Map(Object.entries({ arp: 'EPERM', neighbour: refusal }))));
  expect(withTable(undefined)).toEqual({ arp: 'info', neighbour: 'ok' });
  expect(withTable('EACCES')).toEqual({ arp: 'problem', neighbour: 'problem' });
});
