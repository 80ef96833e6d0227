import { lookup } from 'node:dns/promises';
import { networkInterfaces } from 'node:os';
import { expect, it, vi } from 'vitest';
import { MovingScope } from '../../src/network/moving-scope.js';
import { describeSegment } from '../../src/network/scope.js';

vi.mock('node:dns/promises', () => ({ lookup: vi.fn() }));
vi.mock('node:os', async (original) => ({ ...(await original()), networkInterfaces: vi.fn() }));

const up = (links) =>
  vi
    .mocked(networkInterfaces)
    .mockReturnValue(
      Object.fromEntries(
        Object.entries(links).map(([name, address]) => [
          name,
          [{ address, cidr: `${address}/24`, family: 'IPv4', mac: '02:00:00:00:00:01' }],
        ]),
      ),
    );
const summary = ({ segments, warnings }) => [...segments.map(describeSegment), ...warnings.map(({ code }) => code)];

it('goes on with the named interfaces that are still up, and takes one back', async () => {
  const scopes = new MovingScope({ interfaces: ['lan0', 'lan1'] });
  up({ lan0: '10.0.0.2', lan1: '10.0.1.2' });
  await scopes.first();
  up({ lan1: '10.0.1.2' });
  expect(summary(await scopes.next())).toEqual(['10.0.1.0/24 on lan1', 'interface-missing']);
  up({ lan0: '10.0.5.2', lan1: '10.0.1.2' });
  expect(summary(await scopes.next())).toEqual(['10.0.5.0/24 on lan0', '10.0.1.0/24 on lan1']);
});

it('sweeps no other link, and still excludes, while the named one is down', async () => {
  up({ lan1: '10.0.1.2' });
  const scopes = new MovingScope({ interfaces: ['lan0'], exclude: ['10.0.0.9'] });
  await expect(scopes.first()).rejects.toMatchObject({ code: 'bad-interface' });
  const scope = await scopes.next();
  expect(summary(scope)).toEqual(['interface-missing']);
  expect(['10.0.0.8', '10.0.0.9'].map(scope.admits)).toEqual([true, false]);
});

it('keeps the last address of a name that no longer resolves', async () => {
  up({ lan0: '10.0.0.2' });
  const scopes = new MovingScope({ targets: ['nas.example'] });
  vi.mocked(lookup)
    .mockResolvedValueOnce([{ address: '10.0.0.7' }])
    .mockRejectedValue(new Error('ENOTFOUND'));
  await scopes.first();
  expect(summary(await scopes.next())).toEqual(['10.0.0.7 on lan0', 'target-unresolved']);
});
