import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from '../lan/command.js';
import type { Lan } from '../lan/lan.js';

export const MINIDLNA_PORT = 8200;

/** A real media server, ready for searches. `stop()` makes it say goodbye; it also ends with the LAN. */
export async function startMinidlna(lan: Lan, host: string, friendlyName: string): Promise<Command> {
  const folder = mkdtempSync(join(tmpdir(), 'lanscan-minidlna-'));
  const [media, config] = [join(folder, 'media'), join(folder, 'minidlna.conf')];
  const settings = {
    friendly_name: friendlyName,
    network_interface: 'eth0',
    port: MINIDLNA_PORT,
    media_dir: media,
    db_dir: folder,
    log_dir: folder,
    inotify: 'no',
  };
  const lines = Object.entries(settings).map(([key, value]) => `${key}=${value}\n`);
  mkdirSync(media);
  writeFileSync(config, lines.join(''));

  // -S keeps it in the foreground.
  const server = lan.spawn(host, ['minidlnad', '-S', '-f', config, '-P', join(folder, 'pid')]);
  server.exited.then(() => rmSync(folder, { recursive: true, force: true }));
  // Its log is buffered, so only its port shows that it is ready.
  for (let look = 0; look < 100; look++) {
    if (await lan.sh(host, `ss -Hltn sport = :${MINIDLNA_PORT}`)) return server;
    await sleep(100);
  }
  const { stdout, stderr } = await server.stop();
  throw new Error(`minidlnad did not start on ${host}\n${stdout}${stderr}`);
}
