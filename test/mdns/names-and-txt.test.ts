import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { serviceUrl } from '../../src/mdns/known-types.js';
import { nextInstanceName, parseServiceType, typeIn, typeName } from '../../src/mdns/service-names.js';
import { serviceSpec } from '../../src/mdns/service-spec.js';
import { decodeTxt, encodeTxt } from '../../src/mdns/txt.js';
import { LanscanError } from '../../src/support/errors.js';
import { textOrBytes } from '../../src/support/text.js';
import { bytes, check } from '../property.js';
import { times } from './network.js';

describe('TXT', () => {
  it('is never empty on the wire (RFC 6763, 6.1)', () => {
    expect(encodeTxt({})).toBe('\0');
  });

  it('drops an entry without a key or an end, and takes __proto__ as a key', () => {
    expect(Object.entries(decodeTxt('\x02=x\x0b__proto__=1\x09cut'))).toEqual([['__proto__', '1']]);
  });

  it('reads back whatever it writes', () => {
    const entry = fc.tuple(
      fc.stringMatching(/^[ -<>-~]{1,9}$/),
      fc.oneof(fc.constant(true), bytes(200), fc.string().map(Buffer.from)),
    );
    check(
      fc.property(fc.uniqueArray(entry, { selector: ([key]) => key.toLowerCase() }), (entries) => {
        const expected = Object.fromEntries(entries.map(([key, value]) => [key, value === true || textOrBytes(value)]));
        expect(decodeTxt(encodeTxt(Object.fromEntries(entries)))).toEqual(expected);
        expect(decodeTxt(encodeTxt(expected))).toEqual(expected);
      }),
    );
  });

  it('makes of any bytes something that JSON carries', () => {
    check(
      fc.property(bytes(600), (data) => {
        const txt = decodeTxt(data.toString('latin1'));
        expect(JSON.parse(JSON.stringify(txt))).toEqual(txt);
      }),
    );
  });
});

describe('types', () => {
  it.each([
    ['http', '_http._tcp', []],
    ['ntp', '_ntp._udp', []],
    ['_HTTP._TCP.local.', '_http._tcp', []],
    ['_http._tcp,_a,_b', '_http._tcp', ['_a', '_b']],
    ['_printer._sub._http._tcp', '_http._tcp', ['_printer']],
  ])('reads %s', (text, type, subtypes) => {
    expect(parseServiceType(text)).toEqual({ type, subtypes });
  });

  it('refuses any text with bad-type, or gives a type that survives the wire', () => {
    const piece = fc.oneof(
      fc.constantFrom('_', '.', ',', 'http', '._tcp', '._udp', '._sub.', '.local', 'X'.repeat(31)),
      fc.string({ maxLength: 2 }),
    );
    check(
      fc.property(fc.array(piece, { maxLength: 5 }), (pieces) => {
        let type;
        try {
          ({ type } = parseServiceType(pieces.join('')));
        } catch (error) {
          expect(error).toBeInstanceOf(LanscanError);
          expect(error.code).toBe('bad-type');
          return;
        }
        expect(typeIn(typeName(type))).toBe(type);
        expect(typeName(type).labels[0].length).toBeLessThanOrEqual(63);
      }),
      1000,
    );
  });
});

describe('a service to advertise', () => {
  it('takes the well-known port, and names a host that has only an address', () => {
    const spec = serviceSpec({ type: 'ipp', name: 'Cafe\u0301', hostAddresses: ['10.0.0.5'] });
    expect(spec).toMatchObject({ name: 'Café', port: 631, host: { name: { labels: ['host-10-0-0-5', 'local'] } } });
  });

  it.each([
    ['bad-type', /limit is 15/, { type: 'a'.repeat(16) }],
    ['bad-type', /not a valid name/, { type: 'a--b' }],
    ['bad-port', /no well-known port/, { type: 'rare' }],
    ['bad-name', /64 bytes, and the limit is 63/, { name: 'é'.repeat(32) }],
    ['bad-name', /control character/, { name: 'a\nb' }],
    ['bad-name', /cannot give an address/, { host: 'nas.example.org', hostAddresses: ['10.0.0.5'] }],
    ['bad-txt', /256 bytes, and the limit is 255/, { txt: { k: 'v'.repeat(254) } }],
    ['bad-txt', /limit is 8500/, { txt: Object.fromEntries(times(40, (key) => [key, 'v'.repeat(250)])) }],
    ['bad-txt', /given twice/, { txt: { a: '1', A: '2' } }],
    ['bad-txt', /not a TXT key/, { txt: { 'a=b': '1' } }],
  ])('is refused with %s: %s', (code, message, options) => {
    const attempt = () => serviceSpec({ type: 'http', ...options });
    expect(attempt).toThrow(message);
    expect(attempt).toThrow(expect.objectContaining({ code }));
  });

  it('is renamed within 63 bytes, by whole characters (RFC 6763, appendix D)', () => {
    expect(['Web', 'Web (9)', 'é'.repeat(31)].map(nextInstanceName)).toEqual([
      'Web (2)',
      'Web (10)',
      `${'é'.repeat(29)} (2)`,
    ]);
  });
});

it("lets no path of a peer's change the host of a URL", () => {
  const paths = fc.tuple(fc.constantFrom('', '//', '\\\\', '@', '/\t/'), fc.string());
  check(
    fc.property(paths, (pieces) => {
      expect(new URL(serviceUrl('_http._tcp', '10.0.0.5', 81, { path: pieces.join('') })).host).toBe('10.0.0.5:81');
    }),
  );
});
