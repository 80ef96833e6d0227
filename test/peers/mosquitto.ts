/** A real Mosquitto on a host of the test LAN. It keeps nothing on disk, so a restart forgets all that was retained. */
import type { Command } from '../lan/command.js';
import type { Lan } from '../lan/lan.js';

export const MOSQUITTO_PROGRAMS = ['mosquitto', 'mosquitto_sub', 'mosquitto_pub', 'mosquitto_passwd'];

export interface MosquittoOptions {
  login?: { username: string; password: string };
  /** Adds a TLS listener on port 8883. */
  tls?: { certFile: string; keyFile: string };
}

export interface Mosquitto {
  /** Each message is a JSON line with `topic`, `payload` (text, or null if empty) and `retain`. */
  subscribe(filter: string): Promise<Command>;
  publish(topic: string, payload: string): Promise<unknown>;
  stop(): Promise<unknown>;
}

let started = 0;

export async function startMosquitto(
  lan: Lan,
  host: string,
  { login, tls }: MosquittoOptions = {},
): Promise<Mosquitto> {
  // /run is the LAN's own.
  const [config, passwords] = [`/run/mosquitto-${++started}.conf`, `/run/mosquitto-${started}.passwords`];
  const lines = ['user root', login ? `password_file ${passwords}` : 'allow_anonymous true', 'listener 1883'];
  if (tls) lines.push('listener 8883', `certfile ${tls.certFile}`, `keyfile ${tls.keyFile}`);
  if (login) await lan.run(host, ['mosquitto_passwd', '-b', '-c', passwords, login.username, login.password]);
  const broker = lan.spawn(host, ['sh', '-ec', `cat > ${config}; exec mosquitto -v -c ${config}`], {
    input: `${lines.join('\n')}\n`,
  });
  await broker.waitForOutput(/mosquitto version \S+ running/);

  const client = ['-h', '127.0.0.1', ...(login ? ['-u', login.username, '-P', login.password] : [])];
  const readers: Command[] = [];
  return {
    async subscribe(filter) {
      const id = `reader-${readers.length}`;
      const reader = lan.spawn(host, ['mosquitto_sub', ...client, '-i', id, '-t', filter, '-F', '%j']);
      readers.push(reader);
      await broker.waitForOutput(new RegExp(`Sending SUBACK to ${id}\n`));
      return reader;
    },
    publish: (topic, payload) => lan.run(host, ['mosquitto_pub', ...client, '-r', '-t', topic, '-m', payload]),
    stop: () => Promise.all([broker, ...readers].map((command) => command.destroy())),
  };
}
