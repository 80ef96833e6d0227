// Peers that misbehave, written from docs/peers.md. Each role prints what the real peer has answered.
import { createHash, randomBytes, scryptSync } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import net from 'node:net';
import tls from 'node:tls';

const GREETING_BYTES = 36;
const SETTINGS = { minVersion: 'TLSv1.3', ciphers: 'TLS_AES_128_GCM_SHA256', checkServerIdentity: () => undefined };
const say = (line) => console.log(JSON.stringify(line));
const stretch = (token, salt) => scryptSync(token, salt, 32, { N: 2 ** 15, r: 8, p: 1, maxmem: 2 ** 26 });

function frame(kind, body) {
  const head = Buffer.of(kind, 0, 0, 0, 0);
  head.writeUInt32BE(body.length, 1);
  return Buffer.concat([head, body]);
}

function encode({ data, hex, hashOf, ...message }) {
  if (hex) return Buffer.from(hex, 'hex');
  if (data !== undefined) return frame(2, Buffer.from(data));
  const end = hashOf !== undefined && { type: 'item-end', sha256: createHash('sha256').update(hashOf).digest('hex') };
  return frame(1, Buffer.from(JSON.stringify(end || message)));
}

function messagesIn(bytes) {
  const messages = [];
  for (let at = 0; at < bytes.length; at += 5 + bytes.readUInt32BE(at + 1)) {
    if (bytes[at] === 1) messages.push(JSON.parse(bytes.subarray(at + 5, at + 5 + bytes.readUInt32BE(at + 1))));
  }
  return messages;
}

async function greeted(host, port) {
  const socket = net.connect({ host, port: Number(port) });
  const [greeting] = await once(socket, 'data');
  return { socket, salt: greeting.subarray(GREETING_BYTES - 16) };
}

const secured = (socket, psk) => tls.connect({ ...SETTINGS, socket, pskCallback: () => ({ psk, identity: 'token' }) });

const ROLES = {
  /** Holds the token, and plays each list of steps on a connection of its own. */
  async sender(host, port, token, file) {
    let psk;
    for (const [name, steps] of Object.entries(JSON.parse(readFileSync(file)))) {
      const { socket, salt } = await greeted(host, port);
      psk ??= stretch(token, salt);
      const secure = secured(socket, psk);
      secure.write(Buffer.concat(steps.map(encode)));
      say({ event: 'answered', name, messages: messagesIn(Buffer.concat(await secure.toArray())) });
    }
  },

  /** Opens all its connections first, and then tries a wrong key on each at the same moment. */
  async guesser(host, port, count) {
    const opened = await Promise.all(Array.from({ length: Number(count) }, () => greeted(host, port)));
    const failures = await Promise.all(opened.map(({ socket }) => once(secured(socket, randomBytes(32)), 'error')));
    say({ event: 'guessed', tested: failures.filter(([{ code }]) => code.includes('ALERT')).length });
  },

  /** Tries one wrong key after another, and times the wait for each greeting from the start of the try before. */
  async patient(host, port, count) {
    const gaps = [];
    let triedAt;
    for (let number = 0; number < Number(count); number++) {
      const { socket } = await greeted(host, port);
      if (triedAt) gaps.push(performance.now() - triedAt);
      triedAt = performance.now();
      await once(secured(socket, randomBytes(32)), 'error');
    }
    say({ event: 'guessed', gaps });
  },

  /** Joins a group and keeps its heartbeat up, but reads nothing. */
  async deaf(host, port, token) {
    const { socket, salt } = await greeted(host, port);
    const secure = secured(socket, stretch(token, salt)).on('error', () => process.exit());
    secure.write(encode({ type: 'join', name: 'doorbell' }));
    setInterval(() => secure.write(frame(3, Buffer.alloc(0))), 500);
  },

  /** Greets as lanscan does, and then offers a certificate in place of the key. */
  impostor(port, pem) {
    const secure = tls.createServer({ key: readFileSync(pem), cert: readFileSync(pem) }, (socket) => {
      socket.on('error', () => {}).on('data', (bytes) => say({ event: 'overheard', bytes: bytes.length }));
    });
    const greeting = Buffer.concat([Buffer.from('894c5301', 'hex'), randomBytes(32)]);
    const server = net.createServer((socket) => {
      socket.on('close', () => say({ event: 'closed' })).write(greeting, () => secure.emit('connection', socket));
    });
    server.listen(Number(port), () => say({ event: 'ready' }));
  },

  /** Says these bytes to whoever connects. */
  stranger(port, hex) {
    net
      .createServer((socket) => socket.end(Buffer.from(hex, 'hex')))
      .listen(Number(port), () => say({ event: 'ready' }));
  },
};

const [role, ...args] = process.argv.slice(2);
await ROLES[role](...args);
