const LINE_FEED = 0x0a;

/** Splits a stream into lines of UTF-8, without their endings. Throws on a line that is longer than the limit. */
export async function* linesOf(chunks: AsyncIterable<Buffer>, maxBytes: number): AsyncGenerator<string> {
  let [pieces, size] = [[] as Buffer[], 0];
  const add = (piece: Buffer): void => {
    size += piece.length;
    if (size > maxBytes) throw new RangeError(`a line is longer than ${maxBytes} bytes`);
    pieces.push(piece);
  };
  const take = (): string => {
    const line = Buffer.concat(pieces).toString();
    [pieces, size] = [[], 0];
    return line.endsWith('\r') ? line.slice(0, -1) : line;
  };
  for await (const chunk of chunks) {
    let start = 0;
    for (let end = chunk.indexOf(LINE_FEED); end >= 0; end = chunk.indexOf(LINE_FEED, start)) {
      add(chunk.subarray(start, end));
      start = end + 1;
      yield take();
    }
    if (start < chunk.length) add(chunk.subarray(start));
  }
  if (size > 0) yield take();
}
