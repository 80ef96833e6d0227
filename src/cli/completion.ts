// Each shell's script only passes on the words, so that completion can never fall behind the program.
import type { Command, Option } from 'commander';
import { KNOWN_TYPES } from '../mdns/known-types.js';
import { listInterfaces } from '../network/interfaces.js';

export const SCRIPTS: Record<string, string> = {
  bash: `_lanscan() {
  local IFS=$'\\n'
  COMPREPLY=($(lanscan completion bash --words -- "\${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null))
}
complete -o default -F _lanscan lanscan`,
  zsh: `_lanscan() {
  local -a found
  found=(\${(f)"$(lanscan completion zsh --words -- "\${(@)words[2,CURRENT]}" 2>/dev/null)"})
  if (( $#found )); then compadd -a found; else _files; fi
}
compdef _lanscan lanscan`,
  fish: `function __lanscan_complete
  set -l current (commandline -ct)
  lanscan completion fish --words -- (commandline -opc)[2..] "$current" 2>/dev/null
  or __fish_complete_path "$current"
end
complete -c lanscan -f -a '(__lanscan_complete)'`,
};

/** What the last word may become. Nothing means that the shell should offer files. */
export async function candidates(program: Command, words: string[]): Promise<string[]> {
  const [current = '', previous] = words.toReversed();
  let command = program;
  for (const word of words.slice(0, -1)) command = command.commands.find((each) => each.name() === word) ?? command;
  const { options } = command === program ? (program.commands[0] ?? program) : command;
  const pending = options.find(
    ({ long, short, required }) => required && previous !== undefined && [long, short].includes(previous),
  );

  let all: string[];
  if (pending) all = await valuesOf(pending);
  else if (current.startsWith('-'))
    all = [...options.flatMap(({ long, hidden }) => (hidden ? [] : (long ?? []))), '--help'];
  else if (command.commands.length > 0) all = command.commands.map((each) => each.name());
  else
    all = command.registeredArguments.flatMap((each) =>
      each.name() === 'type' ? [...KNOWN_TYPES.keys()] : (each.argChoices ?? []),
    );
  return all.filter((word) => word.startsWith(current));
}

async function valuesOf({ long, argChoices = [] }: Option): Promise<string[]> {
  if (long === '--interface') return (await listInterfaces()).map(({ name }) => name);
  return long === '--type' ? [...KNOWN_TYPES.keys()] : argChoices;
}
