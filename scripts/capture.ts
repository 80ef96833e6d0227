// Runs a bare `lanscan` in a real terminal on the test LAN, and puts what it shows into the README.
import { readFileSync, writeFileSync } from 'node:fs';
import { lanscan } from '../test/lan/lanscan.js';
import { whyNoLan } from '../test/lan/system.js';
import { AVAHI_PROGRAMS } from '../test/peers/avahi.js';
import { startHome } from '../test/ui/home.js';
import { Terminal } from '../test/ui/terminal.js';

const README = new URL('../README.md', import.meta.url);
const FIRST_TEXT_BLOCK = /(?<=```text\n)[\s\S]*?(?=```)/;

const obstacle = whyNoLan(['tmux', 'minidlnad', ...AVAHI_PROGRAMS]);
if (obstacle) throw new Error(`The capture cannot be made: ${obstacle}`);

const lan = await startHome();
try {
  const deviceCount = lan.hosts.length + 1;
  const terminal = await Terminal.open(lan, lanscan(), { width: 96, height: deviceCount + 4 });
  const screen = await terminal.waitFor(
    (text) => text.includes(`${deviceCount} devices`) && !text.includes('scanning'),
  );
  writeFileSync(
    README,
    readFileSync(README, 'utf8').replace(FIRST_TEXT_BLOCK, () => screen),
  );
  process.stdout.write(screen);
} finally {
  await lan.close();
}
