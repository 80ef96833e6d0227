export const UNIQUE = 0x0400;
export const GROUP = 0x8400;

/** A node status response as RFC 1002, section 4.2.18, draws it. Each name is its text, purpose and flags. */
export function nodeStatus(id, names, mac = '00:00:00:00:00:00') {
  const word = (value) => Buffer.from([value >> 8, value & 255]);
  const entries = names.flatMap(([text, purpose, flags]) => [
    Buffer.from(text.padEnd(15), 'latin1'),
    Buffer.from([purpose]),
    word(flags),
  ]);
  const statistics = Buffer.concat([Buffer.from(mac.replaceAll(':', ''), 'hex')], 46);
  const data = Buffer.concat([Buffer.from([names.length]), ...entries, statistics]);
  const header = [id, 0x8400, 0, 1, 0, 0].map(word);
  const fields = [0x21, 1, 0, 0, data.length].map(word);
  return Buffer.concat([...header, Buffer.from(` CK${'A'.repeat(30)}\0`), ...fields, data]);
}
