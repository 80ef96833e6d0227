// Inside TLS, each frame is a kind, a 32-bit length and that many bytes.

export const FRAME = { message: 1, data: 2, heartbeat: 3 } as const;
export const MAX_DATA_BYTES = 1024 * 1024;
const HEAD_BYTES = 5;
const MAX_BYTES: Record<number, number> = {
  [FRAME.message]: 128 * 1024,
  [FRAME.data]: MAX_DATA_BYTES,
  [FRAME.heartbeat]: 0,
};

export function frameHead(kind: number, length: number): Buffer {
  const head = Buffer.of(kind, 0, 0, 0, 0);
  head.writeUInt32BE(length, 1);
  return head;
}

export interface FrameListener {
  onMessage(text: string): void;
  /** In whatever pieces it arrives, and never copied. */
  onData(bytes: Buffer): void;
}

export class FrameParser {
  #head: number[] = [];
  #kind = 0;
  #missing = 0;
  #message = Buffer.alloc(0);

  constructor(private readonly listener: FrameListener) {}

  /** Throws on a kind or a length that no peer sends. */
  push(chunk: Buffer): void {
    for (let offset = 0; offset < chunk.length; ) {
      if (this.#missing === 0) {
        if (this.#head.push(chunk[offset++] ?? 0) === HEAD_BYTES) this.#begin(Buffer.from(this.#head.splice(0)));
        continue;
      }
      const piece = chunk.subarray(offset, offset + this.#missing);
      if (this.#kind === FRAME.data) this.listener.onData(piece);
      else piece.copy(this.#message, this.#message.length - this.#missing);
      offset += piece.length;
      this.#missing -= piece.length;
      if (this.#missing === 0 && this.#kind === FRAME.message) this.listener.onMessage(this.#message.toString());
    }
  }

  #begin(head: Buffer): void {
    [this.#kind, this.#missing] = [head.readUInt8(0), head.readUInt32BE(1)];
    if (this.#missing > (MAX_BYTES[this.#kind] ?? -1)) {
      throw new RangeError(`a frame of kind ${this.#kind} and ${this.#missing} bytes`);
    }
    if (this.#kind === FRAME.message) this.#message = Buffer.allocUnsafe(this.#missing);
  }
}
