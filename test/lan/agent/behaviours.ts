/** What makes a host more than a plain Linux machine. Each function acts on the namespace that it is called in. */
import { createSocket } from 'node:dgram';
import { endianness } from 'node:os';
import koffi from 'koffi';
import { DOZE_MS, type Station } from '../plan.js';
import { checked, libc, nft, sysctl } from './namespaces.js';

const AF_PACKET = 17;
const SOCK_DGRAM = 2;
const SOCK_NONBLOCK = 0x800;
const SOCK_CLOEXEC = 0x80000;
const SOL_SOCKET = 1;
const SO_ATTACH_FILTER = 26;
const ETH_P_ARP_ON_WIRE = endianness() === 'LE' ? 0x0608 : 0x0806;
const SOCKADDR_LL_BYTES = 20;
const NEVER_ANSWER_ARP = 8;

// Offsets in an ARP packet for IPv4 over Ethernet (RFC 826).
const ARP = { operation: 6, sender: 8, target: 18, targetAddress: 24, end: 28 };
const ARP_REQUEST = 1;
const ARP_REPLY = 2;

const BPF = { loadWord: 0x20, loadHalf: 0x28, jumpIfEqual: 0x15, accept: 0x06 };
const Instruction = koffi.struct({ code: 'uint16', ifTrue: 'uint8', ifFalse: 'uint8', operand: 'uint32' });
const Filter = koffi.struct('Filter', { length: 'uint16', instructions: koffi.pointer(Instruction) });

const socket = libc.func('int socket(int family, int type, int protocol)');
const setFilter = libc.func('int setsockopt(int fd, int level, int option, const Filter *value, uint32 length)');
const recvfrom = libc.func('long recvfrom(int fd, void *data, size_t size, int flags, void *from, uint32 *length)');
const sendto = libc.func('long sendto(int fd, const void *data, size_t size, int flags, void *to, uint32 length)');

// koffi stops polling once a handle is garbage-collected, which would silence the dozers after a few seconds.
const polls: unknown[] = [];

/** ARP is not IP, so it passes. */
export function raiseFirewall(): void {
  nft('table inet firewall { chain input { type filter hook input priority 0; policy drop; }; }');
}

export function answerRnls(port: number): void {
  // The usual look-up would put off opening the socket until the thread has left this host.
  const listener = createSocket({ type: 'udp4', lookup: (address, _options, done) => done(null, address, 4) });
  listener.on('message', (probe, sender) => {
    // A reply that cannot be sent is just one more lost packet.
    if (probe.toString() === 'RNLS') listener.send('RNLSOK', sender.port, sender.address, () => {});
  });
  listener.bind(port, '0.0.0.0');
}

/** Filtering in the kernel keeps a sweep's thousands of other requests from waking this process. */
function acceptOnlyRequestsFor(fd: number, address: Buffer): void {
  const instructions = [
    [BPF.loadWord, ARP.targetAddress],
    [BPF.jumpIfEqual, address.readUInt32BE(), 3],
    [BPF.loadHalf, ARP.operation],
    [BPF.jumpIfEqual, ARP_REQUEST, 1],
    [BPF.accept, ARP.end],
    [BPF.accept, 0],
  ].map(([code, operand, ifFalse = 0]) => ({ code, ifTrue: 0, ifFalse, operand }));
  const filter = { length: instructions.length, instructions };
  checked('setsockopt', setFilter(fd, SOL_SOCKET, SO_ATTACH_FILTER, filter, koffi.sizeof(Filter)));
}

/** Silences the kernel's ARP replies and sends the same ones late. */
export function doze(host: Station): void {
  const address = Buffer.from(host.address.split('.').map(Number));
  const mac = Buffer.from(host.mac.replaceAll(':', ''), 'hex');
  sysctl('ipv4/conf/eth0/arp_ignore', NEVER_ANSWER_ARP);
  const fd = checked('socket', socket(AF_PACKET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, ETH_P_ARP_ON_WIRE));
  acceptOnlyRequestsFor(fd, address);

  const poll = koffi.node.poll(fd, { readable: true }, () => {
    const request = Buffer.alloc(ARP.end);
    const asker = Buffer.alloc(SOCKADDR_LL_BYTES);
    if (recvfrom(fd, request, request.length, 0, asker, [asker.length]) < ARP.end) return;
    const reply = Buffer.concat([
      request.subarray(0, ARP.sender),
      mac,
      address,
      request.subarray(ARP.sender, ARP.target),
    ]);
    reply.writeUInt16BE(ARP_REPLY, ARP.operation);
    setTimeout(() => sendto(fd, reply, reply.length, 0, asker, asker.length), DOZE_MS);
  });
  polls.push(poll);
}
