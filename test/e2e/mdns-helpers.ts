import { onTestFinished } from 'vitest';
import { type Command, type CommandOptions, type JsonLine, type Lan, lanscan } from '../lan/index.js';
import { named } from './helpers.js';

export const AWKWARD_NAME = 'Büro Nr. 2 (Süd) v1.2';
/** Bare, empty, holding `=`, and not UTF-8: as flags, as events show them, and on the wire. */
export const AWKWARD_TXT = {
  flags: ['bare', 'empty=', 'sum=1+1=2', 'raw=hex:00ff80'].flatMap((entry) => ['--txt', entry]),
  shown: { bare: true, empty: '', sum: '1+1=2', raw: { base64: 'AP+A' } },
  entries: ['bare', 'empty=', 'sum=1+1=2', 'raw=\x00\xff\x80'],
};

/** For `waitFor`: that event, with these values. */
export function eventWith(event: string, fields: JsonLine): (line: JsonLine) => boolean {
  const wanted = Object.entries({ event, ...fields });
  const matches = (line: JsonLine) =>
    wanted.every(([key, value]) => JSON.stringify(line[key]) === JSON.stringify(value));
  return Object.assign(matches, { toString: () => `${event} ${JSON.stringify(fields)}` });
}

export const foundNames = (events: JsonLine[]) =>
  named(events, 'service.found')
    .map(({ name }) => name)
    .sort();
export const warningCodes = (events: JsonLine[]) => named(events, 'warning').map(({ code }) => code);

export function forThisTest(command: Command): Command {
  onTestFinished(async () => {
    await command.stop();
  });
  return command;
}

/** lanscan with `--json` and without privileges. What is started ends with the test. */
export function commandsOn(lan: Lan) {
  const argv = ([command = '', ...args]: string[]) => lanscan(command, '--json', ...args);
  const start = (host: string, args: string[], options: CommandOptions = {}) =>
    forThisTest(lan.spawn(host, argv(args), { unprivileged: true, ...options }));
  return {
    start,
    run: (host: string, args: string[], options: CommandOptions = {}) => start(host, args, options).exited,
    async advertise(host: string, type: string, name: string, flags: string[] = [], options: CommandOptions = {}) {
      const server = start(host, ['advertise', '--type', type, '--name', name, '--port', '8080', ...flags], options);
      await server.waitFor('service.registered');
      return server;
    },
  };
}
