// The frames of Wi-Fi P2P service discovery: a little-endian length, a protocol, a transaction, and data.

export const PROTOCOL = { dnsSd: 1, upnp: 2 };
/** The statuses that give a full answer. The second and third say that there is nothing to tell. */
export const STATUS = { success: 0, protocolUnavailable: 1, nothingAvailable: 2 };

export interface ServiceRequest {
  protocol: number;
  /** From 1 to 255. */
  transaction: number;
  /** Empty to ask for everything. */
  query: Buffer;
}

export interface ServiceResponse {
  protocol: number;
  transaction: number;
  status: number;
  data: Buffer;
}

const LENGTH_BYTES = 2;
const RESPONSE_HEADER_BYTES = 3;

export function encodeRequest({ protocol, transaction, query }: ServiceRequest): Buffer {
  const frame = Buffer.concat([Buffer.from([0, 0, protocol, transaction]), query]);
  frame.writeUInt16LE(frame.length - LENGTH_BYTES);
  return frame;
}

/** Reads up to the first frame that is cut short. */
export function decodeResponses(frames: Buffer): ServiceResponse[] {
  const responses: ServiceResponse[] = [];
  for (let start = LENGTH_BYTES; start <= frames.length; ) {
    const end = start + frames.readUInt16LE(start - LENGTH_BYTES);
    if (end > frames.length || end - start < RESPONSE_HEADER_BYTES) break;
    const [protocol = 0, transaction = 0, status = 0] = frames.subarray(start, start + RESPONSE_HEADER_BYTES);
    responses.push({ protocol, transaction, status, data: frames.subarray(start + RESPONSE_HEADER_BYTES, end) });
    start = end + LENGTH_BYTES;
  }
  return responses;
}
