import { createHash } from 'node:crypto';
import { mkdir, open, realpath, rm } from 'node:fs/promises';
import { connect, createServer, type Server } from 'node:net';
import { join } from 'node:path';
import { LanscanError, messageOf, systemCode } from '../../support/errors.js';
import { userFolder } from '../../support/folders.js';

const LOCK = 'daemon.lock';
const MAX_SOCKET_PATH = 103; // sun_path on macOS

/** systemd names the folder that it has made for the service. */
export function defaultStateDir(env: NodeJS.ProcessEnv = process.env): string {
  return env.LANSCAN_STATE_DIR || env.STATE_DIRECTORY || userFolder('state', env);
}

/**
 * Creates the folder, and holds it until the returned function is called. The lock is a socket: only a live daemon
 * answers on it, whatever has become of process ids through a reboot or a container.
 */
export async function lockStateDir(folder: string): Promise<() => Promise<void>> {
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    // A socket's path has room for some 100 bytes, and this way to the folder is always short.
    const handle = ['linux', 'android'].includes(process.platform) ? await open(folder) : undefined;
    const path = handle ? `/proc/self/fd/${handle.fd}/${LOCK}` : await lockPath(folder);
    const server = await takeLock(path).catch(async (error) => {
      await handle?.close();
      throw error;
    });
    return async () => {
      await new Promise((resolve) => server.close(resolve));
      await handle?.close();
    };
  } catch (error) {
    if (systemCode(error) === 'EADDRINUSE') {
      throw new LanscanError('busy', `Another daemon is using ${folder}`, 'Stop it, or choose another --state-dir.');
    }
    const hint = 'Check its permissions and free space, or choose another with --state-dir.';
    throw new LanscanError(
      'storage',
      `Cannot use the state folder ${folder}: ${systemCode(error) ?? messageOf(error)}`,
      hint,
    );
  }
}

async function lockPath(folder: string): Promise<string> {
  if (process.platform !== 'win32') {
    if (Buffer.byteLength(join(folder, LOCK)) > MAX_SOCKET_PATH) throw new Error('its path is too long');
    return join(folder, LOCK);
  }
  return `\\\\.\\pipe\\lanscan-${createHash('sha256')
    .update(await realpath(folder))
    .digest('hex')}`;
}

async function takeLock(path: string): Promise<Server> {
  try {
    return await listen(path);
  } catch (error) {
    if (systemCode(error) !== 'EADDRINUSE' || (await answers(path))) throw error;
    await rm(path, { force: true });
    return listen(path);
  }
}

function listen(path: string): Promise<Server> {
  return new Promise((resolve, reject) => {
    const server = createServer((socket) => socket.destroy());
    server.on('error', reject).listen(path, () => resolve(server));
  });
}

function answers(path: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(path, () => resolve(Boolean(socket.destroy())));
    socket.on('error', (error) => resolve(!['ECONNREFUSED', 'ENOENT', 'ENOTSOCK'].includes(systemCode(error) ?? '')));
  });
}
