import dnsPacket from 'dns-packet';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeMessage } from '../../src/mdns/wire/decode.js';
import { encodeMessage } from '../../src/mdns/wire/encode.js';
import { recordOf, TYPE } from '../../src/mdns/wire/message.js';
import { dottedName, isLocal, nameOf, nameText, reverseName } from '../../src/mdns/wire/name.js';
import { onlyTypesRecord } from '../../src/mdns/wire/records.js';
import { encodeParts, encodeQueries, MAX_PACKET_BYTES } from '../../src/mdns/wire/split.js';
import { bytes, check, damaged } from '../property.js';
import { times } from './network.js';
import { address, ask, brief, HTTP, probe, ptr, query, response, srv, txt, WEB } from './packets.js';

const OURS = [
  ptr(HTTP, WEB),
  srv(WEB, 'büro.local', 8080),
  txt(WEB, { a: '1', b: true }),
  address('büro.local', '10.0.0.1'),
  address('büro.local', 'fe80::1'),
  onlyTypesRecord(dottedName(WEB), [TYPE.TXT, TYPE.SRV]),
];
const THEIRS = [
  { type: 'PTR', name: HTTP, ttl: 4500, flush: false, data: WEB },
  { type: 'SRV', name: WEB, ttl: 120, flush: true, data: { priority: 0, weight: 0, port: 8080, target: 'büro.local' } },
  { type: 'TXT', name: WEB, ttl: 4500, flush: true, data: [Buffer.from('a=1'), Buffer.from('b')] },
  { type: 'A', name: 'büro.local', ttl: 120, flush: true, data: '10.0.0.1' },
  { type: 'AAAA', name: 'büro.local', ttl: 120, flush: true, data: 'fe80::1' },
  { type: 'NSEC', name: WEB, ttl: 120, flush: true, data: { nextDomain: WEB, rrtypes: ['TXT', 'SRV'] } },
];

describe('beside dns-packet', () => {
  it('writes a response that it reads', () => {
    const read = dnsPacket.decode(response(OURS.slice(0, 1), OURS.slice(1)));
    expect(read).toMatchObject({
      id: 0,
      type: 'response',
      flag_aa: true,
      answers: THEIRS.slice(0, 1),
      additionals: THEIRS.slice(1),
    });
  });

  it('writes a probe that it reads', () => {
    expect(dnsPacket.decode(probe(OURS.slice(1, 3)))).toMatchObject({
      type: 'query',
      questions: [{ name: WEB, type: 'ANY', class: 'IN' }],
      authorities: THEIRS.slice(1, 3).map((record) => ({ ...record, flush: false })),
    });
  });

  it('reads what it writes, and passes over an EDNS option', () => {
    const option = { type: 'OPT', name: '.', udpPayloadSize: 1440, options: [{ code: 4, data: Buffer.alloc(8) }] };
    const questions = [{ name: HTTP, type: 'PTR' }];
    const written = dnsPacket.encode({
      id: 7,
      flags: dnsPacket.TRUNCATED_RESPONSE,
      questions,
      answers: THEIRS,
      additionals: [option],
    });
    expect(decodeMessage(written)).toEqual({
      id: 7,
      isResponse: false,
      truncated: true,
      questions: [ask(HTTP, 'PTR')],
      answers: OURS,
      authorities: [],
      additionals: [],
      damaged: 0,
    });
  });

  it('compresses, except the SRV target in a legacy reply (RFC 6762, 18.14)', () => {
    expect(response(OURS).length).toBeLessThan(dnsPacket.encode({ answers: THEIRS }).length * 0.7);
    const answers = [srv(WEB, 'lamp.local')];
    expect(response(answers).includes('\x04lamp\x05local\0')).toBe(false);
    expect(encodeMessage({ isResponse: true, legacy: true }, { answers }).includes('\x04lamp\x05local\0')).toBe(true);
  });
});

describe('bad packets', () => {
  const GOOD = address('lamp.local', '10.0.0.1');
  const before = (hex) =>
    Buffer.concat([
      Buffer.from(`000084000000000200000000${hex}`.replaceAll(' ', ''), 'hex'),
      response([GOOD]).subarray(12),
    ]);

  it.each([
    ['a pointer to itself', 'c00c 0001 0001 00000078 0004 0a000002'],
    ['a loop through a label', '0161c00c 0001 0001 00000078 0004 0a000002'],
    ['a pointer into the header', 'c002 0001 0001 00000078 0004 0a000002'],
    ['a pointer past the end', 'cfff 0001 0001 00000078 0004 0a000002'],
    ['an address of three bytes', '016100 0001 0001 00000078 0003 0a0000'],
    ['an SRV record with no target', '016100 0021 0001 00000078 0006 000000000050'],
    ['a name of 256 bytes', `${`3f${'61'.repeat(63)}`.repeat(4)}00 0001 0001 00000078 0004 0a000002`],
  ])('loses only the record with %s', (_, hex) => {
    expect(decodeMessage(before(hex))).toMatchObject({ answers: [GOOD], damaged: 1 });
  });

  it('takes a TTL with its top bit set as zero (RFC 2181, 8)', () => {
    expect(decodeMessage(response([{ ...GOOD, ttl: 2 ** 31 }])).answers[0].ttl).toBe(0);
  });

  it('reads 9,000 bytes and no more (RFC 6762, 17)', () => {
    expect([9000, 9001].map((size) => decodeMessage(Buffer.alloc(size))?.damaged)).toEqual([0, undefined]);
  });
});

describe('names', () => {
  it('is local only by its last label', () => {
    expect([['a', 'LOCAL'], ['a\x05local'], ['local', 'a']].map((labels) => isLocal(nameOf(labels)))).toEqual([
      true,
      false,
      false,
    ]);
  });

  it('reverses an IPv6 address by nibbles', () => {
    expect(nameText(reverseName('fe80::1a%eth0'))).toBe(`a.1.${'0.'.repeat(27)}8.e.f.ip6.arpa`);
  });
});

describe('properties', () => {
  const latin1 = (minLength, maxLength) =>
    fc.uint8Array({ minLength, maxLength, size: 'max' }).map((array) => Buffer.from(array).toString('latin1'));
  const label = fc.oneof(fc.constantFrom('local', 'LOCAL', '_tcp', 'a.b'), latin1(1, 63));
  const name = fc.array(label, { maxLength: 3 }).map(nameOf);
  const data = fc.oneof(
    fc.tuple(fc.constant(TYPE.A), fc.record({ head: latin1(4, 4) })),
    fc.tuple(fc.constantFrom(TYPE.TXT, 99), fc.record({ head: fc.oneof(latin1(0, 40), latin1(0, 1600)) })),
    fc.tuple(fc.constant(TYPE.PTR), fc.record({ head: fc.constant(''), target: name })),
    fc.tuple(fc.constant(TYPE.SRV), fc.record({ head: latin1(6, 6), target: name })),
    fc.tuple(fc.constant(TYPE.NSEC), fc.record({ head: fc.constant(''), target: name, tail: latin1(0, 8) })),
  );
  const record = fc
    .tuple(name, data, fc.nat(), fc.boolean())
    .map(([owner, [type, rest], ttl, unique]) => recordOf(owner, type, ttl, unique, rest));
  const records = (maxLength) => fc.array(record, { maxLength, size: 'max' });
  const question = fc.record({ name, type: fc.nat(65_535), wantsUnicast: fc.boolean() });
  const sections = fc.record({
    questions: fc.array(question, { maxLength: 3 }),
    answers: records(2),
    authorities: records(1),
    additionals: records(1),
  });
  const recordsOf = ({ answers, authorities, additionals }) => [...answers, ...authorities, ...additionals];
  const ids = (list) => new Set(list.map(({ id }) => id));

  it('reads back whatever it writes', () => {
    check(
      fc.property(fc.nat(65_535), fc.boolean(), sections, (id, truncated, content) => {
        const header = { id, truncated, isResponse: true };
        expect(decodeMessage(encodeMessage(header, content))).toEqual({ ...header, ...content, damaged: 0 });
      }),
    );
  });

  it('never throws on noise or damage, and can write again whatever it reads', () => {
    const noise = bytes(300).map((body) => Buffer.concat([Buffer.from('000084000001000300010001', 'hex'), body]));
    const sound = fc.constantFrom(response(OURS), query([ask(HTTP, 'PTR')], OURS), probe(OURS));
    check(
      fc.property(fc.oneof(bytes(), noise, damaged(sound), damaged(sound)), (packet) => {
        const answers = decodeMessage(packet)?.answers ?? [];
        expect(decodeMessage(response(answers)).answers).toEqual(answers);
      }),
      3000,
    );
  });

  it('splits so that only a lone record exceeds a frame, and no answer is lost or repeated (RFC 6762, 17)', () => {
    const parts = fc.array(fc.record({ answers: records(3), additionals: records(3) }), { maxLength: 8 });
    check(
      fc.property(parts, fc.boolean(), (some, legacy) => {
        const packets = encodeParts({ isResponse: true, legacy }, [...some, ...some.slice(0, 2)]);
        for (const packet of packets) {
          const held = recordsOf(decodeMessage(packet));
          expect(held.length).toBeGreaterThan(0);
          expect(ids(held).size).toBe(held.length);
          if (held.length > 1) expect(packet.length).toBeLessThanOrEqual(MAX_PACKET_BYTES);
        }
        expect(ids(packets.flatMap((packet) => decodeMessage(packet).answers))).toEqual(
          ids(some.flatMap(({ answers }) => answers)),
        );
      }),
      100,
    );
  });

  it('keeps the known answers of each question in its packet or its train (RFC 6762, 7.2)', () => {
    check(
      fc.property(fc.array(fc.nat(160), { maxLength: 6 }), (counts) => {
        const queries = counts.map((count, type) => ({
          question: ask(`_t${type}._tcp.local`, 'PTR'),
          known: times(count, (index) => ptr(`_t${type}._tcp.local`, `${index}._t${type}._tcp.local`)),
        }));
        const packets = encodeQueries(queries);
        const heard = new Map();
        let continues = false;
        for (const { questions, answers, truncated } of packets.map(decodeMessage)) {
          expect(questions.length === 0).toBe(continues);
          for (const { name } of questions) heard.set(name.key, []);
          for (const answer of answers) heard.get(answer.name.key).push(brief(answer));
          continues = truncated;
        }
        expect(continues).toBe(false);
        expect(heard).toEqual(new Map(queries.map(({ question, known }) => [question.name.key, known.map(brief)])));
        expect(packets.filter(({ length }) => length > MAX_PACKET_BYTES)).toEqual([]);
      }),
      50,
    );
  });
});
