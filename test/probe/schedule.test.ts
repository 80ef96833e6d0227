import { describe, expect, it } from 'vitest';
import { payloadBytes } from '../../src/probe/payload.js';
import { PortTable } from '../../src/probe/port-table.js';
import { ProbeSchedule } from '../../src/probe/schedule.js';
import { SenderLimit } from '../../src/support/sender-limit.js';

function follow(ports, { sendMs = 0, answering = [] } = {}) {
  const schedule = new ProbeSchedule(ports, 500);
  const sent = [];
  for (let now = 0; ; ) {
    const step = schedule.poll(now);
    if (step.action === 'finish') return { sent, endedAt: now };
    if (step.action === 'send') {
      sent.push(`${step.port}@${now}`);
      schedule.handleSent(now);
      if (answering.includes(step.port)) schedule.handleAnswer(step.port);
    }
    now = step.action === 'wait' ? step.until : now + sendMs;
  }
}

describe('ProbeSchedule', () => {
  it('repeats within the time-out, but not to a port that has answered', () => {
    expect(follow([1, 2], { answering: [2] })).toEqual({
      sent: ['1@0', '2@0', '1@100', '1@200', '1@300'],
      endedAt: 500,
    });
    expect(follow([1], { answering: [1] }).endedAt).toBe(0);
  });

  it('probes a wide range once, and gives its last port the whole time-out', () => {
    const { sent, endedAt } = follow(
      Array.from({ length: 2000 }, (_, n) => n + 1),
      { sendMs: 1 },
    );
    expect([sent.length, endedAt]).toEqual([2000, 1999 + 500]);
  });
});

it('reports a port once for each way, and keeps a binary reply whole', () => {
  const table = new PortTable();
  const reply = (via) =>
    table.handleReply({ address: '10.0.0.1', port: 7, via, data: payloadBytes('hex:ff00'), self: false }, 0);
  expect(['broadcast', 'broadcast', 'unicast'].map(reply)).toMatchObject([
    { event: 'port.found', reply: { base64: '/wA=' } },
    undefined,
    { event: 'port.updated', via: ['broadcast', 'unicast'] },
  ]);
});

it('limits each sender by itself, and forgets the quietest', () => {
  const limit = new SenderLimit(10, 2);
  expect([0, 0, 0, 99, 100].map((now) => limit.allows('a', now))).toEqual([true, true, false, false, true]);
  for (let other = 0; other < 4096; other++) expect(limit.allows(`b${other}`, 100)).toBe(true);
  expect(limit.allows('a', 100)).toBe(true);
});
