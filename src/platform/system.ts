import { readdirSync, readFileSync } from 'node:fs';

/** All that a platform asks of the machine, so that tests can hand it samples. No method throws. */
export interface System {
  readFile(path: string): Promise<Buffer | undefined>;
  /** Empty where the directory is missing or hidden. */
  readDirectory(path: string): Promise<string[]>;
  /** The standard output of one of the system's own tools. Undefined if it is missing, is refused or hangs. */
  run(tool: string, args: string[]): Promise<string | undefined>;
  /** The IPv4 address from which this host would reach the Internet. */
  localAddress(): Promise<string | undefined>;
}

export interface RunLimits {
  timeoutMs: number;
  maxBytes: number;
}

/** These tools answer at once or not at all. The size holds the neighbour table of a full /16. */
const RUN_LIMITS: RunLimits = { timeoutMs: 3000, maxBytes: 16 * 1024 * 1024 };

/** Network tools live outside an ordinary user's PATH on Debian, and outside Termux's on Android. */
const TOOL_DIRECTORIES = ['/usr/sbin', '/sbin', '/usr/bin', '/bin', '/system/bin'];

/** Reserved for documentation (RFC 5737), so only the default route leads there. */
const FAR_ADDRESS = '203.0.113.1';

export async function runTool(tool: string, args: string[], limits = RUN_LIMITS): Promise<string | undefined> {
  const { execFile } = await import('node:child_process');
  const windows = process.platform === 'win32';
  // Given a bare name, Windows would look in the current directory first.
  const file = windows ? `${process.env.SystemRoot ?? 'C:\\Windows'}\\System32\\${tool}.exe` : tool;
  const PATH = [process.env.PATH, ...TOOL_DIRECTORIES].filter(Boolean).join(':');
  const options = {
    env: windows ? process.env : { ...process.env, PATH, LC_ALL: 'C' },
    timeout: limits.timeoutMs,
    maxBuffer: limits.maxBytes,
    killSignal: 'SIGKILL',
    windowsHide: true,
  } as const;
  return new Promise<string | undefined>((resolve) => {
    execFile(file, args, options, (error, output) => {
      // `ifconfig` exits 1 over one hidden interface, yet prints the rest. Output that was cut short is not trusted.
      const ranToItsEnd = typeof error?.code === 'number';
      resolve(!error || (ranToItsEnd && output !== '') ? output : undefined);
    });
  }).catch(() => undefined);
}

/** Connecting a UDP socket only looks up the route: nothing is sent. */
export async function sourceAddressFor(destination: string): Promise<string | undefined> {
  const { createSocket } = await import('node:dgram');
  const socket = createSocket('udp4');
  return new Promise<string>((resolve, reject) => {
    socket.once('error', reject).once('connect', () => resolve(socket.address().address));
    socket.connect(9, destination);
  })
    .catch(() => undefined)
    .finally(() => socket.close());
}

// The files are small and mostly held in memory, so a blocking read is quicker than a trip through the thread pool.
export const realSystem: System = {
  async readFile(path) {
    try {
      return readFileSync(path);
    } catch {
      return undefined;
    }
  },
  async readDirectory(path) {
    try {
      return readdirSync(path);
    } catch {
      return [];
    }
  },
  run: runTool,
  localAddress: () => sourceAddressFor(FAR_ADDRESS),
};

export async function readText(system: System, path: string): Promise<string | undefined> {
  return (await system.readFile(path))?.toString();
}
