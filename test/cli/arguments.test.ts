import { expect, it } from 'vitest';
import { withCommandFirst } from '../../src/cli/arguments.js';
import { buildProgram } from '../../src/cli/program.js';

it.each([
  ['', 'discover --live'],
  ['--json scan 53', 'scan --json 53'],
  ['-i eth0 hosts', 'hosts -i eth0'],
  ['--method tcp hosts', 'hosts --method tcp'],
  ['-i lo', 'discover --live -i lo'],
  ['10.0.0.0/24 --tcp', 'discover --live 10.0.0.0/24 --tcp'],
  ['nas.local', 'discover --live nas.local'],
  ['hsots', 'hsots'],
  ['direct -i wlan0 group --json remove', 'direct group remove -i wlan0 --json'],
  ['--help', '--help'],
])('reads "%s" as "%s"', (given, meant) => {
  expect(withCommandFirst(buildProgram(), given.split(' ').filter(Boolean)).join(' ')).toBe(meant);
});
