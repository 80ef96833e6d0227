import type { Command } from 'commander';

/** Puts the command first, wherever it stands among the flags, and supplies the default one where there is none. */
export function withCommandFirst(program: Command, args: string[]): string[] {
  const options = program.commands.flatMap((command) => command.options);
  const takesValue = (flag: string): boolean => {
    const option = options.find(({ long, short }) => long === flag || short === flag);
    return option !== undefined && (option.required || option.optional);
  };
  const index = args.findIndex((arg, at) => !arg.startsWith('-') && !takesValue(args[at - 1] ?? ''));
  const word = args[index];
  // A plain word is more likely a misspelt command than a host, and then deserves a suggestion.
  if (word !== undefined && /^[a-z]+$/i.test(word)) return [word, ...args.toSpliced(index, 1)];
  const isAboutProgram = args.some((arg) => ['-h', '--help', '-V', '--version'].includes(arg));
  return isAboutProgram ? args : ['discover', '--live', ...args];
}
