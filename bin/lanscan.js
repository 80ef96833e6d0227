#!/usr/bin/env node
const { compile, isBuilt, run } = require('./launch.js');

const args = process.argv.slice(2);

// Scripts and shell prompts ask for this often, and it needs none of the program.
if (args.length === 1 && (args[0] === '--version' || args[0] === '-V')) {
  process.stdout.write(`${require('../package.json').version}\n`);
} else if (isBuilt()) {
  run(compile(), args);
} else {
  process.stderr.write(
    'error: lanscan has not been built, because its install ran no scripts\n' +
      '  Run "npm run build" in a clone and install that, or install from a file made by "npm pack".\n',
  );
  process.exitCode = 1;
}
