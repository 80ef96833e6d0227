import { VERSION } from '../version.js';

const args = process.argv.slice(2);

// Scripts and shell prompts ask for this often, and it needs none of the program.
if (args.length === 1 && (args[0] === '--version' || args[0] === '-V')) process.stdout.write(`${VERSION}\n`);
else await (await import('./program.js')).runProgram(args);
