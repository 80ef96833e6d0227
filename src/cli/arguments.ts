import type { Command } from 'commander';

/** Puts the command first, wherever it stands among the flags, and supplies the default one where there is none. */
export function withCommandFirst(program: Command, args: string[]): string[] {
  const index = firstWord(program, args);
  // A plain word is more likely a misspelt command than a host, and then deserves a suggestion.
  if (/^[a-z]+$/i.test(args[index] ?? '')) return hoisted(program, args);
  const isAboutProgram = args.some((arg) => ['-h', '--help', '-V', '--version'].includes(arg));
  return isAboutProgram ? args : ['discover', '--live', ...args];
}

function hoisted(parent: Command | undefined, args: string[]): string[] {
  const index = parent?.commands.length ? firstWord(parent, args) : -1;
  const word = args[index];
  if (word === undefined) return args;
  const command = parent?.commands.find((each) => each.name() === word);
  return [word, ...hoisted(command, args.toSpliced(index, 1))];
}

/** The index of the first argument that is neither a flag nor a flag's value. */
function firstWord(parent: Command, args: string[]): number {
  const optionsOf = (command: Command): Command['options'] => [
    ...command.options,
    ...command.commands.flatMap(optionsOf),
  ];
  const options = optionsOf(parent);
  const takesValue = (flag: string): boolean => {
    const option = options.find(({ long, short }) => long === flag || short === flag);
    return option !== undefined && (option.required || option.optional);
  };
  return args.findIndex((arg, at) => !arg.startsWith('-') && !takesValue(args[at - 1] ?? ''));
}
