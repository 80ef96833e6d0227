/** `lanscan send` beside a bare TLS pipe, and a full group. */
import { fileURLToPath } from 'node:url';
import type { Lan } from '../lan/lan.js';
import { lanscan } from '../lan/lanscan.js';
import type { Contender, Scenario } from './scenario.js';

const PIPE = [process.execPath, fileURLToPath(new URL('tls-pipe.mjs', import.meta.url))];
const CROWD = [process.execPath, fileURLToPath(new URL('../talk/crowd.mjs', import.meta.url))];
const TOKEN = 'benchmark-token';
/** The test LAN's own tmpfs, so that no disk sets the pace. */
const [SOURCE, INBOX, STATE] = ['/run/source.bin', '/run/inbox', '/run/state'];
const [MEMBERS, MESSAGES] = [50, 100];

const quoted = (argv: string[]) => argv.map((word) => `'${word}'`).join(' ');
const hostOf = (lan: Lan) => lan.host('h1').address;
let sourceHash = '';

/** One shell waits for both sides, so the time covers both, and the peak memory is that of the larger. */
function pair(label: string, receiver: string[], sender: (lan: Lan) => string[], goal?: Contender['goal']): Contender {
  return {
    label,
    goal,
    argv: (lan) => [
      'bash',
      '-ec',
      `set -o pipefail; mkdir -p ${INBOX}
      XDG_STATE_HOME=${STATE}/h1 ip netns exec h1 ${quoted(receiver)} | {
        until read -r line && [[ $line == *'"ready"'* ]]; do [[ $line ]]; done
        XDG_STATE_HOME=${STATE}/me ${quoted(sender(lan))} > /dev/null
        cat
      }`,
    ],
    found({ events }, lan) {
      // Here it is off the clock. The last one may be cut short by the end of the LAN.
      void lan.run('me', ['rm', '-rf', INBOX]);
      return events.filter(({ event }) => event === 'file.received').map(({ sha256 }) => String(sha256));
    },
  };
}

const pipeSender = (lan: Lan) => [...PIPE, 'send', hostOf(lan), SOURCE];

export const peers: Scenario[] = [
  {
    name: 'peers-transfer',
    title: "1 GB between two hosts, from the receiver's start to the end of both sides",
    lan: { hosts: 1 },
    needs: ['sha256sum'],
    runs: 5,
    restMs: 1000,
    async prepare(lan) {
      sourceHash = (await lan.sh('me', `head -c 1000000000 /dev/urandom | tee ${SOURCE} | sha256sum`)).slice(0, 64);
    },
    truth: () => [sourceHash],
    baseline: pair('TLS pipe that hashes and saves', [...PIPE, 'listen', `${INBOX}/copy`], pipeSender),
    contenders: [
      pair(
        'lanscan send',
        lanscan('receive', '--json', '--yes', '--once', '--token', TOKEN, '--dir', INBOX),
        (lan) => lanscan('send', hostOf(lan), SOURCE, '--json', '--token', TOKEN),
        { maxRatio: 1.42, minRecall: 1, maxRssMb: 150 },
      ),
      pair('TLS pipe that only hashes', [...PIPE, 'listen'], pipeSender),
    ],
  },
  {
    name: 'peers-group',
    title: `${MEMBERS} members in one process join a host, and each sends ${MESSAGES} messages to all`,
    lan: { hosts: 1 },
    needs: [],
    runs: 3,
    async prepare(lan) {
      const host = lanscan('chat', '--json', '--name', 'lobby', '--token', TOKEN);
      await lan.spawn('h1', host, { env: { XDG_STATE_HOME: STATE } }).waitFor('ready');
    },
    truth: () => Array.from({ length: MEMBERS }, (_, number) => `tablet-${number}`),
    contenders: [
      {
        label: 'joinGroup',
        argv: (lan) => [...CROWD, hostOf(lan), TOKEN, String(MEMBERS), String(MESSAGES)],
        found: ({ events }) =>
          events
            .filter(({ heard, inOrder }) => inOrder && heard === (MEMBERS - 1) * MESSAGES)
            .map(({ name }) => String(name)),
        goal: { minRecall: 1 },
      },
    ],
  },
];
