import { expect, it } from 'vitest';
import { named, useLan } from '../e2e/helpers.js';
import { describeOnLan } from '../lan/index.js';
import { having, useDevices } from './helpers.js';

const type = (app, ...lines) => app.stdin.write(lines.map((line) => `${JSON.stringify(line)}\n`).join(''));
const heard = ({ events }) =>
  events.filter(({ event }) => event.endsWith('.received')).map(({ event, text }) => `${event.split('.')[0]} ${text}`);

describeOnLan('the plain chats', { needs: ['python:socket'] }, () => {
  const lan = useLan({ hosts: 3 });
  const { start, run, ready, python } = useDevices(lan);
  const client = (host, app, name, port) =>
    python(host, 'chat_app.py', app, 'client', name, lan.me.address, String(port));

  it("hosts Magic Leap's clients", async () => {
    const host = await ready(start('me', ['chat', '--plain', 'magicleap', '--name', 'desk']));
    const [headset, tablet] = [client('h1', 'magicleap', 'headset', 8888), client('h2', 'magicleap', 'tablet', 8888)];
    await Promise.all([headset.waitFor('wire'), tablet.waitFor('wire')]);
    type(headset, 'CHATT,Grüße, all', 'UICMD,red', '', 'CHATT;odd', 'bare');
    await host.waitFor(having('message.received', { from: 'headset', text: 'bare' }));
    host.stdin.write('hello\n/command blue\n/quit\n');

    const fromHost = 'CHATT,hello\n\nUICMD,blue\n\n';
    expect((await headset.waitFor('closed')).text).toBe(
      `Connection with HOST:desk confirmed. Welcome headset!\n\n${fromHost}`,
    );
    expect((await tablet.waitFor('closed')).text).toBe(
      `Connection with HOST:desk confirmed. Welcome tablet!\n\nCHATT,Grüße, all\n\nUICMD,red\n\nCHATT;odd\n\nbare\n\n${fromHost}`,
    );
    expect(heard(host)).toEqual(['message Grüße, all', 'command red', 'message odd', 'message bare']);
    expect(named(host.events, 'warning')).toMatchObject([{ code: 'not-encrypted' }]);
    expect((await host.exited).code).toBe(0);
  });

  it("joins Magic Leap's host", async () => {
    const app = await ready(python('h1', 'chat_app.py', 'magicleap', 'host', 'headset'));
    const member = start('me', ['chat', lan.host('h1').address, '--plain', 'magicleap', '--name', 'laptop']);
    await member.waitFor('message.received');
    type(app, 'CHATT,hi', 'UICMD,red');
    await member.waitFor('command.received');
    member.stdin.end('one\rUICMD,smuggled\n/command blue\n');
    expect((await app.waitFor('closed')).text).toBe('DNAMElaptop\n\nCHATT,one UICMD,smuggled\n\nUICMD,blue\n\n');
    expect(heard(await member.exited)).toEqual([
      'message Connection with HOST:headset confirmed. Welcome laptop!',
      'message hi',
      'command red',
    ]);
  });

  it('hosts NsdChat under a name that the app resolves, for one peer at a time', async () => {
    const host = start('me', ['chat', '--plain', 'nsdchat', '--name', 'desk']);
    const { events } = await run('h1', ['browse', 'http', '--first', '--timeout', '20s']);
    const [{ name, port, txt }] = named(events, 'service.found');
    expect({ name, txt }).toEqual({ name: 'NsdChat desk', txt: {} });
    const phone = client('h1', 'nsdchat', 'phone', port);
    type(phone, 'CHATT,Grüße');
    await host.waitFor('message.received');
    host.stdin.write('/command red\nhello\n');
    await phone.waitFor('wire');

    const tablet = client('h2', 'nsdchat', 'tablet', port);
    expect((await phone.waitFor('closed')).text).toBe('hello\n');
    host.stdin.write('next\n/quit\n');
    expect((await tablet.waitFor('closed')).text).toBe('next\n');
    expect(heard(host)).toEqual(['message CHATT,Grüße']);
    expect(named(host.events, 'warning').map(({ code }) => code)).toEqual(['not-encrypted', 'not-sent']);
  });

  it('joins NsdChat by its service name, until the app goes', async () => {
    const app = python('h1', 'chat_app.py', 'nsdchat', 'host', 'phone');
    const { port } = await app.waitFor('ready');
    await start('h1', ['advertise', '--type', 'http', '--name', 'NsdChat', '--port', String(port)]).waitFor(
      'service.registered',
    );
    const member = start('me', ['chat', 'NsdChat', '--plain', 'nsdchat']);
    member.stdin.write('Grüße\n');
    expect((await app.waitFor('wire')).text).toBe('Grüße\n');
    type(app, 'hi');
    app.stdin.end();
    expect((await member.exited).code).toBe(0);
    expect(heard(member)).toEqual(['message hi']);
    expect(named(member.events, 'group.ended')).toHaveLength(1);
  });

  it('drops a peer whose line has no end', async () => {
    const host = await ready(start('me', ['chat', '--plain', 'magicleap']));
    type(client('h1', 'magicleap', 'headset', 8888), 'x'.repeat(70_000));
    expect(await host.waitFor('member.left')).toMatchObject({ name: 'headset', reason: 'lost' });
    expect(heard(host)).toEqual([]);
  });
});
