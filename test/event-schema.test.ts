import { readdirSync, readFileSync } from 'node:fs';
import Ajv from 'ajv/dist/2020.js';
import { expect, it } from 'vitest';
import { EVENT_NAMES, SCHEMA, schemaFaults } from './event-schema.js';

const time = '2026-01-02T03:04:05.678Z';
const host = { event: 'host.found', time, address: '10.0.0.1', via: ['arp'], self: false };
const [device] = JSON.parse(
  readFileSync(new URL('../fixtures/daemon/state-format-1.json', import.meta.url), 'utf8'),
).devices;

it('passes sound events', () => {
  expect(schemaFaults([host, { event: 'device.found', time, device }])).toEqual([]);
});

it.each([
  ['a missing field', { ...host, via: undefined }],
  ['a MAC in capitals', { ...host, mac: 'AA:BB:CC:DD:EE:FF' }],
  ['an unknown field', { ...host, colour: 'red' }],
  ['an unknown field of a device', { event: 'device.found', time, device: { ...device, colour: 'red' } }],
  ['an unknown event', { event: 'host.painted', time }],
])('finds %s', (_, event) => {
  expect(schemaFaults([event])).toHaveLength(1);
});

it('as published, lets the events and fields of later releases pass', () => {
  const validate = new Ajv({ strictTypes: false }).compile(SCHEMA);
  expect(
    [
      { ...host, colour: 'red' },
      { event: 'host.painted', time },
    ].map((event) => validate(event)),
  ).toEqual([true, true]);
});

it('names no event that the manual leaves out', () => {
  const docs = new URL('../docs/', import.meta.url);
  const pages = readdirSync(docs).filter((name) => name.endsWith('.md'));
  const manual = pages.map((name) => readFileSync(new URL(name, docs), 'utf8')).join('');
  expect(EVENT_NAMES.filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});
