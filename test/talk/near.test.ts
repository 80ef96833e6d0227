import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { named, useLan } from '../e2e/helpers.js';
import { describeOnLan, lanscan } from '../lan/index.js';
import { errorOf, having, useDevices } from './helpers.js';

describeOnLan('peers and Near', { needs: ['python:socket'] }, () => {
  const lan = useLan({ hosts: 3 });
  const { path, write, inbox, desk, start, run, spawn, ready, python, unplug, drop } = useDevices(lan);
  const near = (host, version, name, tag = '') => ready(python(host, 'near_app.py', version, name, tag, '0.2'));
  const found = (name) => having('peer.found', { name });

  it('lists lanscan peers and both versions of Near, each once', async () => {
    await Promise.all([desk('--tag', 'office'), near('h2', '1', ' Phone '), near('h3', '2', 'Tablet', 'games')]);
    await start('h1', ['peers', '--name', 'shelf', '--interval', '300ms']).waitFor(found('Tablet'));
    const { code, stdout } = await spawn('me', lanscan('peers', '--interval', '2s')).exited;
    const [h1, h2, h3] = lan.hosts.map(({ address }) => address);
    expect(code).toBe(0);
    expect(
      stdout
        .trim()
        .split('\n')
        .map((line) => line.split(/ +/))
        .sort(),
    ).toEqual([
      ['NAME', 'ADDRESS', 'PROTOCOL', 'ROLE', 'PORT', 'TAG'],
      ['Phone', h2, 'near', '-', '-', '-'],
      ['Tablet', h3, 'near', '-', '-', 'games'],
      ['desk', h1, 'lanscan', 'receive', '48581', 'office'],
      ['shelf', h1, 'lanscan', '-', '-', '-'],
    ]);
  });

  it('filters by the whole tag', async () => {
    await Promise.all([
      desk('--tag', 'team-a'),
      near('h2', '2', 'Phone', 'my-team-b'),
      near('h3', '2', 'Tablet', 'team-c'),
    ]);
    const { events } = await run('me', ['peers', '--filter', 'x|team-.', '--interval', '2s']);
    expect(
      named(events, 'peer.found')
        .map(({ name, tag }) => `${name} ${tag}`)
        .sort(),
    ).toEqual(['Tablet team-c', 'desk team-a']);
  });

  it('loses the peers that fall silent, and finds them again', async () => {
    await Promise.all([desk(), near('h2', '2', 'Phone')]);
    const watcher = start('me', ['peers', '--watch', '--interval', '500ms']);
    await Promise.all([watcher.waitFor(found('desk')), watcher.waitFor(found('Phone'))]);
    await Promise.all([unplug('h1'), unplug('h2')]);
    for (const name of ['desk', 'Phone']) await watcher.waitFor(having('peer.lost', { name }));
    const before = watcher.events.length;
    await lan.plug('h1');
    const again = await watcher.waitFor((line) => watcher.events.indexOf(line) >= before && found('desk')(line));
    expect(again).toMatchObject({ address: lan.host('h1').address, protocol: 'lanscan', tag: '' });
  });

  it('stops being discoverable and stops discovering, each at its own time', async () => {
    const watcher = start('h1', ['peers', '--name', 'desk', '--discover-timeout', '100ms']);
    await watcher.waitFor('discovering.ended');
    const shy = start('me', ['peers', '--name', 'laptop', '--discoverable-timeout', '100ms', '--interval', '300ms']);
    await Promise.all([shy.waitFor('discoverable.ended'), shy.waitFor(found('desk'))]);
    const { events } = await run('h2', ['peers', '--interval', '1s']);
    expect(named(events, 'peer.found')).toMatchObject([{ name: 'desk' }]);
    await near('h3', '2', 'Tablet');
    await shy.waitFor(found('Tablet'));
    expect(named(watcher.events, 'peer.found')).toEqual([]);

    const both = await run('h2', [
      'peers',
      '--name',
      'shelf',
      '--discover-timeout',
      '50ms',
      '--discoverable-timeout',
      '99ms',
    ]);
    expect(both.code).toBe(0);
  });

  it.each([
    ['1', 'Büro'],
    ['2', '{"name":"Büro","filterText":"team-a"}'],
  ])('announces itself as version %s does, again and again', async (version, text) => {
    const app = await near('h1', version, 'Tablet');
    start('me', ['peers', '--name', 'Büro', '--tag', 'team-a', '--near-version', version, '--interval', '100ms']);
    const ours = () => app.events.filter(having('announcement', { address: lan.me.address }));
    await app.waitFor(() => ours().length >= 3);
    expect(new Set(ours().map((event) => event.text))).toEqual(new Set([text]));
  });

  it('sends to Near by name, byte for byte, and warns', async () => {
    const app = await near('h1', '2', 'Tablet');
    const { code, events } = await run('me', [
      'send',
      'Tablet',
      write('a.bin', Buffer.of(0, 255, 1)),
      '--near',
      '--text',
      'hi',
    ]);
    expect(code).toBe(0);
    expect(named(events, 'warning')).toMatchObject([{ code: 'not-encrypted' }]);
    await app.waitFor(() => named(app.events, 'message').length === 2);
    expect(named(app.events, 'message').map(({ hex }) => hex)).toEqual(['000000026869', '0000000300ff01']);
  });

  it('is no stranger to Near even without broadcast, unless its filter hides the tag', async () => {
    await drop('broadcast');
    const app = await near('h1', '2', 'Tablet');
    const args = ['send', lan.host('h1').address, '--near', '--text', 'hi'];
    await run('me', [...args, '--tag', 'hidden']);
    await app.waitFor('dropped');
    await run('me', args);
    expect((await app.waitFor('message')).hex).toBe('000000026869');
  });

  it('refuses to send what Near cannot carry, and ends while its input stalls', async () => {
    const send = (...args) => start('me', ['send', lan.host('h1').address, '--near', ...args]).exited;
    const results = await Promise.all([
      send(write('large', Buffer.alloc(8 * 1024 * 1024 + 1))),
      send(write('empty', '')),
      send('inbox'),
      send('-', '--timeout', '1s'),
    ]);
    expect(results.map((result) => errorOf(result).code)).toEqual(['bad-file', 'bad-file', 'bad-file', 'timed-out']);
  });

  it('receives from Near, and refuses what is too long or cut short', async () => {
    const app = await near('h1', '2', 'Tablet');
    const receiver = await ready(start('me', ['receive', '--near', '--name', 'desk', '--dir', 'inbox', '--yes']));
    await app.waitFor(having('announcement', { text: '{"name":"desk","filterText":""}' }));
    const put = (hex) => app.stdin.write(`${lan.me.address} ${hex}\n`);
    for (const hex of ['00000000', 'ffffffff', '00800001', '000000056869', '0000000300ff01', '000000026869']) put(hex);
    await receiver.waitFor(() => named(receiver.events, 'job.completed').length === 2);
    await receiver.waitFor(() => named(receiver.events, 'job.failed').length === 2);
    expect(
      named(receiver.events, 'job.failed')
        .map(({ message }) => message)
        .sort(),
    ).toEqual([
      'The message is refused: it has 8388609 bytes, and the limit is 8388608',
      'The message is refused: it was cut short',
    ]);
    expect(named(receiver.events, 'message.received')).toMatchObject([{ text: 'hi' }]);
    expect(inbox().map((name) => readFileSync(path('inbox', name), 'hex'))).toEqual(['00ff01']);
    expect(named(receiver.events, 'warning')).toMatchObject([{ code: 'not-encrypted' }]);

    // The name is known once an announcement has been heard.
    const isNamed = () => put('000000026869') && receiver.events.some(having('message.received', { from: 'Tablet' }));
    await expect.poll(isNamed, { interval: 200, timeout: 20_000 }).toBe(true);
  });

  it('keeps the port of Near closed unless asked', async () => {
    await desk('--yes');
    expect(errorOf(await run('me', ['send', lan.host('h1').address, '--near', '--text', 'hi'])).code).toBe(
      'unreachable',
    );
  });
});
