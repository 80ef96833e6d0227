/** Answers ARP on eth0 for the addresses in its arguments. Each line of input gives them all new MACs. */
import { createInterface } from 'node:readline';
import { AF_PACKET, interfaceIndex, NativeSocket, SOCK_DGRAM, socketAddress } from '../../src/platform/libc.js';

// Offsets in an ARP packet for IPv4 over Ethernet (RFC 826).
const ARP = { operation: 6, sender: 8, target: 18, targetAddress: 24, end: 28 };
const [REQUEST, REPLY] = [1, 2];
const ETH_P_ARP = 0x0806;

const addresses = new Set(process.argv.slice(2));
let generation = 0;

const link = socketAddress(AF_PACKET, 20);
link.writeUInt16BE(ETH_P_ARP, 2);
link.writeInt32LE(interfaceIndex('eth0'), 4);
const socket = new NativeSocket(AF_PACKET, SOCK_DGRAM, 0);
socket.bind(link);
socket.onDatagram((request, asker) => {
  const address = request.subarray(ARP.targetAddress, ARP.end);
  if (!addresses.has(address.join('.')) || request.readUInt16BE(ARP.operation) !== REQUEST) return;
  const mac = Buffer.of(0x06, 0, 0, generation >> 8, generation, address[3]);
  const reply = Buffer.concat([
    request.subarray(0, ARP.sender),
    mac,
    address,
    request.subarray(ARP.sender, ARP.target),
  ]);
  reply.writeUInt16BE(REPLY, ARP.operation);
  socket.send(reply, asker.subarray(0, link.length));
});

// The closure also keeps the socket from being collected.
createInterface(process.stdin)
  .on('line', () => generation++)
  .on('close', () => socket.close());
console.log(JSON.stringify({ event: 'ready' }));
