// Fills a group with members that all talk at once: HOST TOKEN MEMBERS MESSAGES. Reports what each one has heard.
import { createHash } from 'node:crypto';
import { joinGroup } from '../../dist/index.js';

const [peer, token] = process.argv.slice(2);
const [size, messages] = process.argv.slice(4).map(Number);
const isEven = (name) => Number(name.split('-')[1]) % 2 === 0;

async function listen(group) {
  const counts = new Map();
  // A member does not hear itself, so the order is compared on the half of the group that it is not in.
  const order = createHash('sha256');
  let [heard, inOrder] = [0, true];
  for await (const { event, from, text } of group) {
    if (event !== 'message.received') continue;
    inOrder &&= text === `${from} ${counts.get(from) ?? 0}`;
    counts.set(from, (counts.get(from) ?? 0) + 1);
    if (isEven(from) !== isEven(group.name)) order.update(text);
    if (++heard === (size - 1) * messages && ++finished === size) for (const each of groups) each.leave();
  }
  console.log(JSON.stringify({ event: 'member.done', name: group.name, heard, inOrder, order: order.digest('hex') }));
}

async function talk(group) {
  for (let number = 0; number < messages; number++) {
    await group.send(`${group.name} ${number}`);
    await new Promise(setImmediate);
  }
}

let finished = 0;
const join = (number) => joinGroup({ peer, token, name: `tablet-${number}`, pairingFile: false });
const groups = [];
// A few at a time: stretching every token at once would outlast the handshake on a slow machine.
while (groups.length < size) {
  const batch = Array.from({ length: Math.min(2, size - groups.length) }, (_, index) => join(groups.length + index));
  groups.push(...(await Promise.all(batch)));
}
await Promise.all([...groups.map(listen), ...groups.map(talk)]);
