import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { formatNodeStatusRequest, parseNodeStatus } from '../../src/names/netbios.js';
import { named, useLan } from '../e2e/helpers.js';
import { describeOnLan } from '../lan/index.js';
import { bytes, check, damaged } from '../property.js';
import { runModule } from '../ssdp/in-lan.js';
import { GROUP, nodeStatus, UNIQUE } from './node-status.js';

const MAC = '00:11:32:01:02:03';
const DESK = [
  ['OFFICE', 0x00, GROUP],
  ['DESK', 0x00, UNIQUE],
];

describe('NetBIOS packets', () => {
  const text = fc.stringMatching(/^[A-Z\d-]{1,15}$/);
  const statuses = fc.record({ id: fc.nat(0xffff), name: text, workgroup: text, mac: fc.constant(MAC) });
  const write = ({ id, name, workgroup, mac }) =>
    nodeStatus(
      id,
      [
        [workgroup, 0x00, GROUP],
        [name, 0x00, UNIQUE],
      ],
      mac,
    );

  it('asks for the status of any name', () => {
    expect(formatNodeStatusRequest(0x1234).toString('hex')).toBe(
      `12340000000100000000000020434b${'41'.repeat(30)}0000210001`,
    );
  });

  it('reads any sound answer', () =>
    check(fc.property(statuses, (status) => void expect(parseNodeStatus(write(status))).toEqual(status))));

  it('survives noise and damage, and yields only names that fit', () =>
    check(
      fc.property(fc.oneof(bytes(), damaged(statuses.map(write))), (packet) => {
        expect(parseNodeStatus(packet)?.name ?? 'absent').toMatch(/^[^\0]{1,15}$/);
      }),
      3000,
    ));

  it("picks the host's own name, and leaves out a MAC of zeros", () => {
    const names = [
      ['IS~DESK', 0x00, UNIQUE],
      ['TAKEN', 0x20, UNIQUE | 0x0800],
      ['USER', 0x03, UNIQUE],
      ['BÜRO', 0x20, UNIQUE],
    ];
    expect(parseNodeStatus(nodeStatus(1, names))).toStrictEqual({ id: 1, name: 'BÜRO' });
  });

  it('reads an answer whose name is a pointer', () => {
    const plain = nodeStatus(1, DESK);
    const packet = Buffer.concat([plain.subarray(0, 12), Buffer.from([0xc0, 12]), plain.subarray(46)]);
    expect(parseNodeStatus(packet).name).toBe('DESK');
  });

  it.each([
    ['a request', formatNodeStatusRequest(1)],
    ['an error', nodeStatus(1, DESK).fill(3, 3, 4)],
    ['a list cut short', nodeStatus(1, DESK).subarray(0, 90)],
    ['group names alone', nodeStatus(1, DESK.slice(0, 1))],
  ])('refuses %s', (_, packet) => expect(parseNodeStatus(packet)).toBeUndefined());
});

describeOnLan('the NetBIOS client', {}, () => {
  const lan = useLan({ hosts: 3 });

  /** `react` has `count`, the questions so far, and `answer(id, socket)`. */
  const askMock = async (react) => {
    const mock = runModule(
      lan,
      'h2',
      `const { createSocket } = await import('node:dgram');
      const [own, stranger] = [createSocket('udp4'), createSocket('udp4').bind(0, '10.42.0.250')];
      let count = 0;
      own.on('message', (question, { address, port }) => {
        const id = question.readUInt16BE(0);
        const answer = (id, socket = own) => {
          const packet = Buffer.from('${nodeStatus(0, DESK, MAC).toString('hex')}', 'hex');
          packet.writeUInt16BE(id);
          socket.send(packet, port, address);
        };
        count += 1;
        say('asked');
        ${react}
      });
      own.bind(137, () => say('ready'));`,
    );
    await mock.waitFor('ready');
    const { address } = lan.host('h2');
    const { code, events } = await runModule(
      lan,
      'me',
      `const { NetbiosClient } = await load('names/netbios-client.ts');
      const client = await NetbiosClient.open((found) => say('name', found));
      for (const address of ['${address}', '${address}', '${lan.host('h3').address}', 'fd00::1']) client.ask(address);
      setTimeout(() => client.close(), 1000);`,
      { unprivileged: true },
    ).exited;
    expect(code).toBe(0);
    return { names: events, questions: named((await mock.stop()).events, 'asked').length };
  };
  const desk = () => ({ event: 'name', address: lan.host('h2').address, name: 'DESK', workgroup: 'OFFICE', mac: MAC });
  beforeAll(() => lan.sh('h2', 'ip addr add 10.42.0.250/24 dev eth0'));

  it('asks once and reports once', async () => {
    expect(await askMock('answer(id); answer(id);')).toEqual({ names: [desk()], questions: 1 });
  });

  it('asks again after a loss', async () => {
    expect(await askMock('if (count === 2) answer(id);')).toEqual({ names: [desk()], questions: 2 });
  });

  it('ignores a wrong id and an address that it did not ask, and retries only once', async () => {
    expect(await askMock('answer(id ^ 1); answer(id, stranger);')).toEqual({ names: [], questions: 2 });
  });
});
