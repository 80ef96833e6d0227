import {
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, it } from 'vitest';
import { forgetPeer, pairedPeers } from '../../src/peers/paired-peers.js';
import { Pairings } from '../../src/peers/secure/pairings.js';

const FORMAT_1 = new URL('../../fixtures/peers/format-1.json', import.meta.url);
const KEY = Buffer.alloc(32, 7);
const idOf = (number: number) => String(number).padStart(32, '0');

let [folder, pairingFile] = ['', ''];
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'lanscan-pairings-'));
  pairingFile = join(folder, 'peers.json');
});
afterEach(() => rmSync(folder, { recursive: true }));

it('opens format 1, and forgets a name however its accent is typed', async () => {
  copyFileSync(FORMAT_1, pairingFile);
  const peer = { id: 'ffeeddccbbaa99887766554433221100', name: 'Büro', pairedAt: '2026-01-02T03:04:05.000Z' };
  expect(await pairedPeers({ pairingFile })).toEqual([peer]);
  expect(await forgetPeer('bu\u0308ro', { pairingFile })).toEqual([peer]);
  expect(await new Pairings({ pairingFile }).read()).toEqual({
    format: 1,
    id: '00112233445566778899aabbccddeeff',
    peers: [],
  });
});

it.each([
  ['', 'storage'],
  ['{"format": 1, "id": "short", "peers": []}', 'storage'],
  ['{"format": 2, "devices": {}}', 'newer-format'],
])('never writes over %j', async (content, code) => {
  writeFileSync(pairingFile, content);
  await expect(new Pairings({ pairingFile }).remember(idOf(1), 'desk', KEY)).rejects.toMatchObject({ code });
  await expect(forgetPeer('desk', { pairingFile })).rejects.toMatchObject({ code });
  expect(readFileSync(pairingFile, 'utf8')).toBe(content);
  expect(readdirSync(folder)).toEqual(['peers.json']);
});

it('loses no pairing to writers that run side by side', async () => {
  const remember = (_, number) => new Pairings({ pairingFile }).remember(idOf(number), `sensor-${number}`, KEY);
  await Promise.all(Array.from({ length: 8 }, remember));
  expect(await pairedPeers({ pairingFile })).toHaveLength(8);
});

it('takes over a lock whose owner has gone', async () => {
  mkdirSync(`${pairingFile}.lock`);
  utimesSync(`${pairingFile}.lock`, 0, 0);
  expect(await new Pairings({ pairingFile }).ownId()).toMatch(/^[\da-f]{32}$/);
});

it('keeps unknown fields, and drops the oldest pairing beyond 1,000', async () => {
  const file = JSON.parse(readFileSync(FORMAT_1, 'utf8'));
  const peers = Array.from({ length: 1000 }, (_, number) => ({ ...file.peers[0], id: idOf(number), note: 'kept' }));
  writeFileSync(pairingFile, JSON.stringify({ ...file, peers, note: 'kept' }));
  await new Pairings({ pairingFile }).remember(idOf(1000), 'desk', KEY);
  expect(JSON.parse(readFileSync(pairingFile, 'utf8'))).toMatchObject({
    note: 'kept',
    peers: [...peers.slice(1), { name: 'desk' }],
  });
});
