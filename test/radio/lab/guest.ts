/** A virtual machine with simulated radios. It has no network card, so nothing in it can reach a real network. */
import { type ChildProcess, spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { DIE_WITH_PARENT, environment, isInstalled } from '../../lan/system.js';
import type { News, Order } from './agent.js';
import { bootImage } from './boot-image.js';
import { GuestProcess } from './guest-process.js';

const PROGRAMS = ['qemu-system-x86_64', 'iw', 'ip', 'wpa_supplicant', 'dbus-daemon', 'busybox', 'apt-get'];
const PACKAGES = 'qemu-system-x86 iw iproute2 wpasupplicant dbus busybox';

export class Guest {
  readonly #news = new EventEmitter();
  #lastId = 0;

  static async boot(radios: number): Promise<Guest> {
    const missing = PROGRAMS.filter((program) => !isInstalled(program));
    if (missing.length > 0) throw new Error(`Missing: ${missing.join(', ')}. On Debian for amd64, install ${PACKAGES}`);
    const { kernel, initramfs } = bootImage(radios);
    const folder = mkdtempSync(join(tmpdir(), 'lanscan-guest-'));
    writeFileSync(join(folder, 'initramfs'), initramfs);
    writeFileSync(join(folder, 'console'), '');
    const settings = [
      ['-nodefaults', '-no-reboot', '-nic', 'none', '-display', 'none'],
      ['-accel', 'tcg', '-smp', '2', '-m', '1536'],
      ['-kernel', kernel, '-initrd', join(folder, 'initramfs'), '-serial', `file:${join(folder, 'console')}`],
      ['-append', 'console=ttyS0 panic=-1 quiet mitigations=off cryptomgr.notests'],
      ['-fsdev', 'local,id=files,path=/,readonly=on,security_model=none,multidevs=remap'],
      ['-device', 'virtio-9p-pci,fsdev=files,mount_tag=host', '-device', 'virtio-rng-pci'],
      [
        '-chardev',
        'stdio,id=agent,signal=off',
        '-device',
        'virtio-serial-pci',
        '-device',
        'virtserialport,chardev=agent',
      ],
    ];
    const [program, ...args] = [...DIE_WITH_PARENT, 'qemu-system-x86_64', ...settings.flat()];
    const guest = new Guest(spawn(program, args, { env: environment, stdio: ['pipe', 'pipe', 'inherit'] }));
    try {
      const isUp = await Promise.race([
        once(guest.#news, '0').then(() => true),
        once(guest.qemu, 'exit').then(() => false),
      ]);
      if (!isUp) throw new Error(`The guest did not boot:\n${readFileSync(join(folder, 'console'), 'utf8')}`);
      return guest;
    } finally {
      rmSync(folder, { recursive: true });
    }
  }

  private constructor(private readonly qemu: ChildProcess) {
    createInterface({ input: qemu.stdout }).on('line', (line) => {
      const news: News = JSON.parse(line);
      this.#news.emit(String(news.id), news);
    });
  }

  start(argv: string[], env: Record<string, string> = {}): GuestProcess {
    const id = ++this.#lastId;
    const send = (order: Omit<Order, 'id'>) => this.qemu.stdin.write(`${JSON.stringify({ id, ...order })}\n`);
    const started = new GuestProcess(argv, send);
    this.#news.on(String(id), (news) => started.handle(news));
    send({ start: { argv, env: { PATH: environment.PATH, LANG: 'C.UTF-8', ...env } } });
    return started;
  }

  async close(): Promise<void> {
    if (this.qemu.kill('SIGKILL')) await once(this.qemu, 'exit');
  }
}
