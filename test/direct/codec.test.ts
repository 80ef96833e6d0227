import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeDnsSd, encodeDnsSd } from '../../src/direct/codec/dns-sd.js';
import { decodeResponses, encodeRequest } from '../../src/direct/codec/frames.js';
import { decodeUpnp, encodeUpnpQuery, uniqueServiceNames } from '../../src/direct/codec/upnp.js';
import { bytes, check, damaged } from '../property.js';

const fromHex = (text) => Buffer.from(text, 'hex');
const inHex = ({ query, rdata }) => [query.toString('hex'), rdata.toString('hex')];
const joined = ({ ptr, txt }) => [ptr, txt].map(({ query, rdata }) => Buffer.concat([query, rdata]));

// From README-P2P of wpa_supplicant, whose bytes do spell "postscrypt".
const VECTORS = [
  {
    service: { name: 'Example', type: '_afpovertcp._tcp', txt: {} },
    ptr: ['0b5f6166706f766572746370c00c000c01', '074578616d706c65c027'],
    txt: ['076578616d706c650b5f6166706f766572746370c00c001001', '00'],
  },
  {
    service: { name: 'MyPrinter', type: '_ipp._tcp', txt: { txtvers: '1', pdl: 'application/postscrypt' } },
    ptr: ['045f697070c00c000c01', '094d795072696e746572c027'],
    txt: [
      '096d797072696e746572045f697070c00c001001',
      '09747874766572733d311a70646c3d6170706c69636174696f6e2f706f7374736372797074',
    ],
  },
];
const RESPONSE = '1900010100045f697070c00c000c01094d795072696e746572c027';

describe('the published vectors', () => {
  it.each(VECTORS)('writes and reads $service.name', ({ service, ptr, txt }) => {
    const records = encodeDnsSd(service.name, service.type, service.txt);
    expect([inHex(records.ptr), inHex(records.txt)]).toEqual([ptr, txt]);
    expect(decodeDnsSd([fromHex(txt.join('')), fromHex(ptr.join(''))])).toEqual([{ protocol: 'dns-sd', ...service }]);
  });

  it('frames a request', () => {
    const request = encodeRequest({ protocol: 1, transaction: 1, query: fromHex(VECTORS[0].ptr[0]) });
    expect(request.toString('hex')).toBe('130001010b5f6166706f766572746370c00c000c01');
  });

  it('reads responses up to one that is cut short', () => {
    const response = { protocol: 1, transaction: 1, status: 0, data: fromHex(VECTORS[1].ptr.join('')) };
    expect(decodeResponses(fromHex(RESPONSE + RESPONSE + RESPONSE.slice(0, -2)))).toEqual([response, response]);
  });
});

describe('DNS-SD', () => {
  const names = fc.string({
    unit: fc.oneof(fc.constantFrom('.', 'A', 'İ', ' '), fc.string({ unit: 'binary', minLength: 1, maxLength: 1 })),
    minLength: 1,
    maxLength: 15,
  });
  const services = fc.record(
    {
      name: names,
      type: fc.stringMatching(/^_[a-z][a-z0-9]{0,14}\._(tcp|udp)$/),
      txt: fc.dictionary(fc.stringMatching(/^[a-z]{1,9}$/), fc.oneof(fc.constant(true), fc.string({ unit: 'binary' }))),
    },
    { noNullPrototype: true },
  );
  const recordsOf = ({ name, type, txt }) => joined(encodeDnsSd(name, type, txt));

  it('reads back what it writes, in either order', () => {
    check(
      fc.property(services, (service) => {
        for (const records of [recordsOf(service), recordsOf(service).reverse()]) {
          expect(decodeDnsSd(records)).toEqual([{ protocol: 'dns-sd', ...service }]);
        }
      }),
    );
  });

  it('splits the name of a TXT record at its dots, as Android does', () => {
    expect(encodeDnsSd('A.b', '_x._udp').txt.query.toString('hex')).toBe('01610162025f78c01c001001');
  });

  it('reads a name that is not compressed', () => {
    const record = Buffer.from('\x02_x\x04_tcp\x05local\0\0\x0c\x01\x01N\x02_x\x04_tcp\xc0\x11', 'latin1');
    expect(decodeDnsSd([record])).toMatchObject([{ name: 'N', type: '_x._tcp' }]);
  });

  it('never throws, and gives only whole services', () => {
    const noise = fc.oneof(bytes(), damaged(services.chain((service) => fc.constantFrom(...recordsOf(service)))));
    check(
      fc.property(noise, (data) => {
        const records = [data, ...decodeResponses(data).map((response) => response.data)];
        for (const { name, type } of [...decodeDnsSd(records), ...decodeUpnp(records)])
          expect(name && type).toBeTruthy();
      }),
      3000,
    );
  });
});

describe('UPnP', () => {
  it('puts the version before the search target', () => {
    expect(encodeUpnpQuery('ssdp:all').toString('latin1')).toBe('\x10ssdp:all');
  });

  it('registers the names that Android does, and reads them back', () => {
    const names = uniqueServiceNames('1', ['urn:a:device:B:1']);
    expect(names).toEqual(['uuid:1', 'uuid:1::upnp:rootdevice', 'uuid:1::urn:a:device:B:1']);
    expect(
      decodeUpnp([Buffer.from(`\x10${[...names, 'uuid:2', 'junk']}`)]).map(({ name, type }) => [name, type]),
    ).toEqual([
      ['uuid:1', 'upnp:rootdevice'],
      ['uuid:1', 'urn:a:device:B:1'],
      ['uuid:2', 'uuid:2'],
    ]);
  });
});
