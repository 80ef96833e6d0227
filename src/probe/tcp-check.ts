import { connect, type Socket } from 'node:net';
import type { Pacer } from '../support/pacer.js';
import { TaskLimit } from '../support/task-limit.js';

/** What homes and offices run, by the name that people know it by. */
const PORT_NAMES = new Map([
  [21, 'ftp'],
  [22, 'ssh'],
  [23, 'telnet'],
  [25, 'smtp'],
  [53, 'dns'],
  [80, 'http'],
  [135, 'msrpc'],
  [139, 'netbios'],
  [443, 'https'],
  [445, 'smb'],
  [515, 'lpd'],
  [548, 'afp'],
  [554, 'rtsp'],
  [631, 'ipp'],
  [1400, 'sonos'],
  [1883, 'mqtt'],
  [2049, 'nfs'],
  [3306, 'mysql'],
  [3389, 'rdp'],
  [5000, 'http-alt'],
  [5432, 'postgresql'],
  [5900, 'vnc'],
  [7000, 'airplay'],
  [8009, 'cast'],
  [8080, 'http-alt'],
  [8123, 'home-assistant'],
  [8443, 'https-alt'],
  [9100, 'jetdirect'],
  [32400, 'plex'],
  [62078, 'iphone-sync'],
]);

export const COMMON_TCP_PORTS: readonly number[] = [...PORT_NAMES.keys()];

/** Room for a dozing host. The kernel would repeat its SYN only after a second (RFC 6298, section 2.1). */
const TIMEOUT_MS = 700;
/** A quarter of the usual limit of 1,024 descriptors. */
const MAX_OPEN_SOCKETS = 256;
/** Small devices have few connection slots, and one silent host must not take every socket. */
const MAX_OPEN_PER_HOST = 32;

export function tcpPortName(port: number): string | undefined {
  return PORT_NAMES.get(port);
}

/** Finds open ports by connecting and hanging up. It sends no data, which a printer would print. */
export class TcpCheck {
  readonly #sockets = new TaskLimit(MAX_OPEN_SOCKETS);
  /** One at a time waits for the pacer, or each free packet would wake them all. */
  readonly #pacing = new TaskLimit(1);
  readonly #open = new Set<Socket>();

  constructor(
    private readonly ports: number[],
    private readonly pacer: Pacer,
    private readonly signal: AbortSignal,
  ) {
    const hangUp = (): void => {
      for (const socket of this.#open) socket.destroy();
    };
    signal.addEventListener('abort', hangUp, { once: true });
  }

  /** Resolves once every port has been tried, or the signal has aborted. */
  async check(address: string, onOpen: (port: number) => void): Promise<void> {
    const untried = this.ports.values();
    const tryInTurn = async (): Promise<void> => {
      for (const port of untried) {
        const isOpen = await this.#sockets.run(() => this.#accepts(address, port));
        if (this.signal.aborted) return;
        if (isOpen) onOpen(port);
      }
    };
    await Promise.all(Array.from({ length: MAX_OPEN_PER_HOST }, tryInTurn));
  }

  async #accepts(host: string, port: number): Promise<boolean> {
    await this.#pacing.run(() => this.pacer.wait(1, this.signal));
    if (this.signal.aborted) return false;
    return new Promise((resolve) => {
      let accepted = false;
      const socket = connect({ host, port, timeout: TIMEOUT_MS }, () => {
        // On this host, a socket that happens to get the port that it dials connects to itself.
        accepted = socket.localPort !== port || socket.localAddress !== socket.remoteAddress;
        socket.destroy();
      });
      this.#open.add(socket);
      socket.on('timeout', () => socket.destroy()).on('error', () => {});
      socket.on('close', () => {
        this.#open.delete(socket);
        resolve(accepted);
      });
    });
  }
}
