import { expect, it } from 'vitest';
import { named, useLan } from '../e2e/helpers.js';
import { describeOnLan, lanscan } from '../lan/index.js';
import { errorOf, having, TOKEN, useDevices, WRONG_TOKEN } from './helpers.js';

describeOnLan('chat', {}, () => {
  const lan = useLan({ hosts: 3 });
  const { start, run, spawn, ready, node, library, unplug, desk } = useDevices(lan);
  const lobby = () => ready(start('h1', ['chat', '--name', 'lobby', '--token', TOKEN]));
  const join = (host, name) => start(host, ['chat', 'lobby', '--name', name, '--token', TOKEN]);
  const hostAddress = () => lan.host('h1').address;

  it('relays messages and commands, and reports who comes and goes', async () => {
    const host = await lobby();
    const laptop = await ready(join('me', 'laptop'));
    const twin = join('h2', 'laptop');
    expect(await twin.waitFor('ready')).toMatchObject({
      name: 'laptop (2)',
      group: 'lobby',
      members: ['lobby', 'laptop'],
    });
    host.stdin.write('welcome\n');
    await Promise.all([laptop, twin].map((member) => member.waitFor('message.received')));
    twin.stdin.end('hi 🙂\n/command lights on\n//who\n');
    await laptop.waitFor('member.left');
    await host.stop();

    expect((await laptop.exited).code).toBe(0);
    expect(laptop.events.slice(2, -1)).toMatchObject([
      { event: 'member.joined', name: 'laptop (2)' },
      { event: 'message.received', from: 'lobby', text: 'welcome' },
      { event: 'message.received', from: 'laptop (2)', text: 'hi 🙂' },
      { event: 'command.received', from: 'laptop (2)', text: 'lights on' },
      { event: 'message.received', from: 'laptop (2)', text: '/who' },
      { event: 'member.left', name: 'laptop (2)', reason: 'left' },
      { event: 'group.ended' },
    ]);
    expect(named(host.events, 'message.received')).toHaveLength(2);
    expect(named((await twin.exited).events, 'message.received')).toMatchObject([{ text: 'welcome' }]);
  });

  it('lets the host alone remove a member, who stays out', async () => {
    const host = await lobby();
    const [laptop, toaster] = await Promise.all([ready(join('me', 'laptop')), ready(join('h2', 'toaster'))]);
    toaster.stdin.write('/remove laptop\n');
    expect((await toaster.waitFor('warning')).message).toBe('Only the host can remove a member');
    host.stdin.write('/remove toaster\n');
    expect(await laptop.waitFor('member.left')).toMatchObject({ name: 'toaster', reason: 'removed' });
    for (const { code, events } of [await toaster.exited, await join('h2', 'toaster').exited]) {
      expect([code, errorOf({ events }).code]).toEqual([1, 'removed']);
    }
  });

  it('turns away a wrong token, a sender, and a member that calls on a receiver', async () => {
    await Promise.all([lobby(), desk('--yes')]);
    const results = await Promise.all([
      run('me', ['chat', 'lobby', '--token', WRONG_TOKEN]),
      run('h2', ['send', `${hostAddress()}:48582`, '--text', 'hi', '--token', TOKEN]),
      run('h3', ['chat', `${hostAddress()}:48581`, '--token', TOKEN]),
    ]);
    expect(results.map((result) => errorOf(result).code)).toEqual(['wrong-token', 'denied', 'denied']);
  });

  it('drops a dead member and one that does not read, and the others miss nothing', async () => {
    const host = await lobby();
    const dead = await ready(join('h2', 'phone'));
    node('h3', 'mock-peer.mjs', 'deaf', hostAddress(), '48582', TOKEN);
    await host.waitFor(having('member.joined', { name: 'doorbell' }));
    const counter = await ready(
      library(
        'me',
        `let count = 0;
        for await (const event of await lib.joinGroup({ peer: 'lobby', token: '${TOKEN}' })) {
          if (event.event !== 'message.received') say(event);
          else if (event.text === 'last') say({ event: 'counted', count });
          else count += 1;
        }`,
      ),
    );
    await unplug('h2');
    // The flood must not be what gives the dead one away.
    expect(await counter.waitFor('member.left', 30_000)).toMatchObject({ name: 'phone', reason: 'lost' });
    expect(errorOf(await dead.exited).code).toBe('connection-lost');
    host.stdin.write(`${`${'x'.repeat(16_000)}\n`.repeat(1000)}last\n`);
    await counter.waitFor(having('member.left', { name: 'doorbell', reason: 'too-slow' }), 30_000);
    expect((await counter.waitFor('counted')).count).toBe(1000);
  });

  it('gives each of 50 members every message, in one order', async () => {
    await lobby();
    const { events, stderr } = await node('me', 'crowd.mjs', hostAddress(), TOKEN, '50', '10').exited;
    expect(events, stderr).toMatchObject(Array(50).fill({ heard: 490, inOrder: true }));
    expect(new Set(events.map(({ order }) => order)).size).toBe(2);
  });

  it('prints lines for a person, with hostile text made harmless', async () => {
    const host = spawn('h1', lanscan('chat', '--name', 'lobby'));
    const [, token] = await host.waitForOutput(/Others join with --token (\S+)\n/);
    const input = `\x1b[2Jhi\n${'x'.repeat(16_385)}\n`;
    const { events } = await run('me', ['chat', 'lobby', '--name', 'laptop', '--token', token], { input });
    await host.waitForOutput(/has left\n/);
    expect(
      host.stdout
        .replace(/^[\d:]+ +/gm, '')
        .split('\n')
        .slice(1),
    ).toEqual(['* laptop has joined', String.raw`laptop: \u001b[2Jhi`, '* laptop has left', '']);
    expect(named(events, 'warning')[0].message).toMatch(/the limit is 16384/);
  });

  it('gives the library groups', async () => {
    const { events, code, stderr } = await library(
      'me',
      `const host = await lib.hostGroup({ name: 'lobby' });
      const member = await lib.joinGroup({ peer: 'lobby', name: 'laptop', token: host.token });
      say({ event: 'members', ofHost: host.members(), ofMember: member.members() });
      await member.command('red');
      for await (const event of host) if (event.event === 'command.received') { say(event); break; }
      for await (const event of member) if (event.event === 'group.ended') say(event);
      await member.send('late').catch(({ code }) => say({ event: 'thrown', code }));`,
    ).exited;
    expect(code, stderr).toBe(0);
    expect(events).toEqual([
      { event: 'members', ofHost: ['laptop'], ofMember: ['lobby'] },
      { event: 'command.received', from: 'laptop', text: 'red' },
      { event: 'group.ended' },
      { event: 'thrown', code: 'cancelled' },
    ]);
  });
});
