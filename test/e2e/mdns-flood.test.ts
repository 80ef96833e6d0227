import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { describeOnLan } from '../lan/index.js';
import { useLan } from './helpers.js';
import { commandsOn, eventWith } from './mdns-helpers.js';

const FLOOD = fileURLToPath(new URL('../peers/flood.ts', import.meta.url));
const PACKETS = 100_000;

describeOnLan('mDNS under a flood', {}, () => {
  const lan = useLan({ hosts: 3 });
  const { start } = commandsOn(lan);

  it('reads 100,000 malformed or ever-changing packets in under 150 MB, and ends in good order', {
    timeout: 450_000,
  }, async () => {
    const browser = start('me', ['browse', '--watch']);
    await browser.waitFor('start');
    const flood = [FLOOD, String(PACKETS), '1', lan.host('h1').address, String(browser.pid)];
    const sender = await lan.run('h1', [process.execPath, '--import', 'tsx', ...flood], {
      env: { TSX_DISABLE_CACHE: '1' },
    });
    expect(sender).toMatchObject({ stderr: '', events: [{ count: PACKETS }] });

    await browser.waitFor(eventWith('warning', { code: 'too-many-services' }));
    const [, peakKibibytes] = /VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${browser.pid}/status`, 'utf8')) ?? [];
    expect((Number(peakKibibytes) * 1024) / 1e6).toBeLessThan(150);
    const { code, stderr } = await browser.stop();
    expect({ code, stderr }).toEqual({ code: 130, stderr: '' });
  });
});
