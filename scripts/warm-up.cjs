// Runs the searches as far as their first complaint, which is before any socket opens, and saves what V8 has compiled.
// Compiling everything would make a cache that takes longer to read than it saves.
const { writeFileSync } = require('node:fs');
const { cachePath, compile, run } = require('../bin/launch.js');

// Should that ever change, a build still sends nothing.
const refuse = () => process.exit(1);
require('node:dgram').createSocket = refuse;
require('node:worker_threads').Worker = class {
  constructor() {
    refuse();
  }
};

const script = compile();
for (const command of ['discover', 'hosts', 'scan', 'browse']) run(script, [command, '--json', '--address', 'none']);
process.once('beforeExit', () => {
  writeFileSync(cachePath, script.createCachedData());
  process.exitCode = 0;
});
