import { expect, it, vi } from 'vitest';
import { withCommandFirst } from '../../src/cli/arguments.js';
import { buildProgram } from '../../src/cli/program.js';

const withDescendants = (command) => [command, ...command.commands.flatMap(withDescendants)];
const pathOf = (command) => (command.parent ? `${pathOf(command.parent)} ${command.name()}` : 'lanscan');

function examplesOf(command) {
  let help = '';
  command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
  return [...(help.split('\nExamples:\n')[1] ?? '').matchAll(/^ {2}lanscan ?(.*)$/gm)].map(([, line]) => line);
}

it.each(withDescendants(buildProgram()).map((command) => [pathOf(command), command]))(
  '%s --help has examples, whose flags and arguments are accepted',
  (_, command) => {
    const examples = examplesOf(command);
    expect(examples).not.toEqual([]);
    for (const example of examples) {
      const program = buildProgram();
      const action = vi.fn();
      // In place of the real actions, which would use the network.
      for (const each of withDescendants(program).slice(1)) each.action(action);
      const words = example.replace(/ [|<>].*/, '').match(/"[^"]*"|'[^']*'|\S+/g) ?? [];
      if (words.includes('--help')) continue;
      program.parse(withCommandFirst(program, words), { from: 'user' });
      expect(action, example).toHaveBeenCalledOnce();
    }
  },
);
