import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { lockStateDir } from '../../src/daemon/state/lock.js';
import { newHome } from './samples.js';

function leaveDeadLock(folder) {
  mkdirSync(folder);
  const script = `require('node:net').createServer().listen('daemon-0000dead.lock', () => process.kill(process.pid, 'SIGKILL'))`;
  spawnSync(process.execPath, ['-e', script], { cwd: folder });
  expect(readdirSync(folder)).toHaveLength(1);
}

/** Staggered, so that one tests the dead lock while another replaces it. */
async function lockAfter(turns, folder) {
  for (let turn = 0; turn < turns; turn++) await setImmediate();
  return lockStateDir(folder);
}

describe('the lock on the state folder', () => {
  it('goes to just one of several daemons that start together after a crash', async () => {
    for (let round = 0; round < 5; round++) {
      const { stateDir } = newHome();
      leaveDeadLock(stateDir);
      const attempts = await Promise.allSettled(Array.from({ length: 8 }, (_, i) => lockAfter(i * 3, stateDir)));
      await Promise.all(attempts.map(({ value: unlock }) => unlock?.()));
      expect(attempts.map(({ reason }) => reason?.code ?? 'held').sort()).toEqual([...Array(7).fill('busy'), 'held']);
      expect(readdirSync(stateDir)).toEqual([]);
    }
  });
});
