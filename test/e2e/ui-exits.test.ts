import { readFile } from 'node:fs/promises';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { describeOnLan, lanscan } from '../lan/index.js';
import { Terminal } from '../ui/terminal.js';
import { useLan } from './helpers.js';

const NORMAL = { alternateScreen: false, cursor: true, wrap: true };
const CRASH_ON_SIGNAL = `--import=data:text/javascript,process.on('SIGUSR2',()=>{throw(Error('on-purpose'))})`;

describeOnLan('what is left on the terminal', { needs: ['tmux', 'script'] }, () => {
  const lan = useLan({ hosts: 20 });
  beforeAll(() =>
    lan.spawn('h2', lanscan('advertise', '--json', '--type', 'http', '--port', '80')).waitFor('service.registered'),
  );

  async function open(args, options = {}): Promise<Terminal> {
    await lan.sh('me', 'ip neighbour flush all');
    const terminal = await Terminal.open(lan, lanscan(...args), options);
    onTestFinished(() => terminal.close());
    return terminal;
  }

  async function leftBehind(terminal: Terminal): Promise<string> {
    await terminal.waitFor(/^exit \d+/m);
    expect(await terminal.modes()).toEqual(NORMAL);
    return (await terminal.screen({ scrollback: true })).replace(/ +$/gm, '').trim();
  }

  it.each([
    ['q', 0, (terminal) => terminal.press('q')],
    ['Ctrl-C', 0, (terminal) => terminal.press('/', 'C-c')],
    ['SIGTERM', 130, (terminal) => terminal.signal('SIGTERM')],
  ])('is as it was after %s', async (_, code, end) => {
    const terminal = await open([]);
    await terminal.waitFor('(gateway)');
    expect(await terminal.modes()).toEqual({ alternateScreen: true, cursor: false, wrap: false });
    await end(terminal);
    expect(await leftBehind(terminal)).toBe(`before\nexit ${code}`);
  });

  it.each(['1ms', '1500ms'])('is as it was after --timeout %s', async (timeout) => {
    expect(await leftBehind(await open(['--timeout', timeout]))).toBe('before\nexit 0');
  });

  it('is let go of when it hangs up', async () => {
    const terminal = await open([]);
    await terminal.waitFor('(gateway)');
    const pid = await terminal.pid();
    await terminal.close();
    const state = () => readFile(`/proc/${pid}/stat`, 'utf8').catch(() => 'gone');
    await expect.poll(state, { timeout: 20_000 }).toMatch(/^gone$|\) Z /);
  });

  it('is as it was after the demo', async () => {
    const terminal = await open(['demo']);
    await terminal.waitFor(/demo on loopback[\s\S]*Demo NAS/);
    await terminal.press('q');
    expect(await leftBehind(terminal)).toBe('before\nexit 0');
  });

  it('shows the error after a crash', async () => {
    const terminal = await open([], { env: { NODE_OPTIONS: CRASH_ON_SIGNAL } });
    await terminal.waitFor('(gateway)');
    await terminal.signal('SIGUSR2');
    const text = await leftBehind(terminal);
    expect(text).toMatch(/^before\n[\s\S]*Error: on-purpose[\s\S]*\nexit 1$/);
    expect(text).not.toMatch(/gateway|line settings/);
  });

  it.each(['--bogus', '--tcp 0', '--interval soon', '-i eth9', '10.0.0.0/8'])(
    'refuses %s before it takes the screen',
    async (flags) => {
      const line = `${lanscan()
        .map((word) => `'${word}'`)
        .join(' ')} ${flags}`;
      const { code, stdout } = await lan.spawn('me', ['script', '-qec', line, '/dev/null'], { env: { TERM: 'xterm' } })
        .exited;
      expect([code, stdout]).toEqual([2, expect.stringMatching(/^error: /)]);
      expect(stdout).not.toContain('\x1b');
    },
  );

  it.each([
    ['hosts 10.42.0.0/24 --rate 150', /and \d+ more/, 21],
    ['scan --deep --rate 150', /^10\.42.* 4850/m, undefined],
    ['browse --deep --rate 100', /_http\._tcp/, 1],
  ])('is one clean table after the live rows of %s', async (line, liveRow, rowCount) => {
    const terminal = await open(line.split(' '), { width: 60, height: 10 });
    await terminal.waitFor((screen) => liveRow.test(screen) && /[━─]|Waiting for answers/.test(screen));
    const [before, heading, ...rows] = (await leftBehind(terminal)).split('\n');
    expect([before, heading, rows.pop()]).toEqual(['before', expect.stringMatching(/^[A-Z]+ +[A-Z]+/), 'exit 0']);
    expect(rows).toHaveLength(rowCount ?? lan.hosts.flatMap(({ rnls }) => rnls).length);
    expect(rows.filter((row) => !row.includes('10.42.0.'))).toEqual([]);
  });
});
