// Habits of real devices, in packets made here.
import { expect, it } from 'vitest';
import { encodeMessage } from '../../src/mdns/wire/encode.js';
import { TYPE } from '../../src/mdns/wire/message.js';
import { reverseName } from '../../src/mdns/wire/name.js';
import { onlyTypesRecord } from '../../src/mdns/wire/records.js';
import { announced, browsing } from './network.js';
import { ALL_TYPES, ask, device, HTTP, ptr, response } from './packets.js';

const [POINTER, LOCATION, TEXT, ADDRESS] = device('Kök TV', { host: 'Kök TV.local' });
const REVERSE = ptr(reverseName('10.0.0.200'), ADDRESS.name);
const DENIALS = [onlyTypesRecord(TEXT.name, [TYPE.TXT, TYPE.SRV]), onlyTypesRecord(ADDRESS.name, [TYPE.A])];

it.each([
  [
    'repeats the question (RFC 6762, 6)',
    { questions: [ask(HTTP, 'PTR')], answers: [POINTER], additionals: [LOCATION, TEXT, ADDRESS] },
  ],
  [
    'has the address before the SRV record, and NSEC records',
    { answers: [POINTER], additionals: [TEXT, ADDRESS, LOCATION, ...DENIALS] },
  ],
  ['has a reverse-address record, and the pointer last', { answers: [ADDRESS, REVERSE, LOCATION, TEXT, POINTER] }],
])('resolves a host name with spaces from a response that %s', (_, sections) => {
  const { host, events } = browsing();
  expect(host.hear(encodeMessage({ isResponse: true }, sections))).toBe('read');
  expect(events).toMatchObject([{ name: 'Kök TV', host: 'Kök TV.local', addresses: ['10.0.0.200'] }]);
});

it('reads, and leaves alone, a probe for a reverse name that says everything twice', () => {
  const { network, host } = announced();
  const question = ask(REVERSE.name, 'ANY', true);
  expect(host.hear(encodeMessage({}, { questions: [question, question], authorities: [REVERSE, REVERSE] }))).toBe(
    'read',
  );
  network.run(1000);
  expect(host.sent).toEqual([]);
});

it('lists a type from an enumeration, even one longer than the rules allow', () => {
  const { host, story } = browsing([], { typesOnly: true });
  host.hear(
    response(['_averylongservicename._tcp', '_dns-sd._udp', 'junk'].map((type) => ptr(ALL_TYPES, `${type}.local`))),
  );
  expect(story()).toEqual(['found _averylongservicename._tcp']);
});
