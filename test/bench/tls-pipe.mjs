// The least that moves a file over TLS and hashes it on both sides: `listen [OUTPUT]`, or `send ADDRESS FILE`.
import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { connect, createServer } from 'node:tls';

const PORT = 4000;
const BLOCK = { highWaterMark: 1024 * 1024 };
const SETTINGS = { minVersion: 'TLSv1.3', ciphers: 'TLS_AES_128_GCM_SHA256' };
const psk = Buffer.alloc(32, 1);
const [role, ...args] = process.argv.slice(2);

function hashAll(stream, event) {
  const hash = createHash('sha256');
  stream.on('data', (chunk) => hash.update(chunk));
  return stream.on('end', () => console.log(JSON.stringify({ event, sha256: hash.digest('hex') })));
}

if (role === 'listen') {
  const server = createServer({ ...SETTINGS, pskCallback: () => psk }, (socket) => {
    server.close();
    hashAll(socket, 'file.received');
    if (args[0]) socket.pipe(createWriteStream(args[0], BLOCK));
  }).listen(PORT, () => console.log(JSON.stringify({ event: 'ready' })));
} else {
  const key = { pskCallback: () => ({ psk, identity: 'pipe' }), checkServerIdentity: () => undefined };
  const socket = connect({ ...SETTINGS, ...key, host: args[0], port: PORT }, () =>
    hashAll(createReadStream(args[1], BLOCK), 'file.sent').pipe(socket.resume()),
  );
}
