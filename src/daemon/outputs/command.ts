import { spawn } from 'node:child_process';
import type { Settings } from '../config/settings.js';
import type { Deliver } from './alerts.js';

const DEFAULT_TIMEOUT_MS = 30_000;
const PRIVATE_VARIABLES = /^(LANSCAN_.*(TOKEN|PASSWORD|URL)|NOTIFY_SOCKET)$/;

/** Runs a program with the event on its standard input. No shell and no argument ever holds a peer's text. */
export function command({
  run: [program = '', ...args],
  timeoutMs = DEFAULT_TIMEOUT_MS,
}: Settings['commands'][0]): Deliver {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !PRIVATE_VARIABLES.test(name)));
  return (json, signal) =>
    new Promise((resolve, reject) => {
      const child = spawn(program, args, {
        env,
        signal,
        killSignal: 'SIGKILL',
        stdio: ['pipe', 'ignore', 'inherit'],
        windowsHide: true,
      });
      const timer = setTimeout(() => {
        reject(new Error(`it ran for longer than ${timeoutMs} ms`));
        child.kill('SIGKILL');
      }, timeoutMs);
      child.on('error', reject).on('close', (code, killedBy) => {
        clearTimeout(timer);
        if (code === 0) resolve();
        else reject(new Error(`it ended with ${killedBy ?? `code ${code}`}`));
      });
      child.stdin?.on('error', () => {}).end(`${json}\n`);
    });
}
