/** The guest's first process. It runs what the host asks for over a serial port, a JSON object a line. */
import { type ChildProcess, spawn } from 'node:child_process';
import { createReadStream, existsSync, openSync, readdirSync, writeSync } from 'node:fs';
import { createInterface } from 'node:readline';

export interface Order {
  id: number;
  start?: { argv: string[]; env: Record<string, string> };
  input?: string;
  signal?: NodeJS.Signals;
  /** Kills its children too. */
  destroy?: boolean;
}

export interface News {
  id: number;
  stdout?: string;
  stderr?: string;
  exit?: { code: number | null };
}

const portName = readdirSync('/dev').find((name) => name.startsWith('vport'));
const port = openSync(`/dev/${portName}`, 'r+');
const children = new Map<number, ChildProcess>();

function tell(news: News): void {
  const line = Buffer.from(`${JSON.stringify(news)}\n`);
  for (let sent = 0; sent < line.length; ) sent += writeSync(port, line, sent);
}

function launch(id: number, { argv: [program, ...args], env }: Order['start']): void {
  const child = spawn(program, args, { env, detached: true });
  children.set(id, child);
  child.stdin.on('error', () => {});
  child.stdout.setEncoding('utf8').on('data', (stdout) => tell({ id, stdout }));
  child.stderr.setEncoding('utf8').on('data', (stderr) => tell({ id, stderr }));
  child.on('error', ({ message }) => tell({ id, stderr: message }));
  child.on('close', (code) => {
    children.delete(id);
    tell({ id, exit: { code } });
  });
}

createInterface({ input: createReadStream('', { fd: port }) }).on('line', (line) => {
  const { id, start, input, signal, destroy }: Order = JSON.parse(line);
  const child = children.get(id);
  if (start) launch(id, start);
  if (input) child?.stdin.write(input);
  if (signal) child?.kill(signal);
  if (destroy && child && existsSync(`/proc/${child.pid}`)) process.kill(-child.pid, 'SIGKILL');
});
tell({ id: 0 });
