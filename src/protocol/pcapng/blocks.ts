/** LINKTYPE_RAW: each packet starts with its IPv4 or IPv6 header. */
const RAW_IP = 101;
const IF_NAME = 2;

export function sectionHeader(): Buffer {
  const body = Buffer.alloc(16, 0xff);
  body.writeUInt32LE(0x1a2b3c4d, 0);
  body.writeUInt32LE(1, 4);
  return block(0x0a0d0d0a, body);
}

/** Interfaces are numbered from 0 in the order in which they are described. */
export function interfaceDescription(name: string): Buffer {
  const head = Buffer.alloc(12);
  head.writeUInt16LE(RAW_IP, 0);
  head.writeUInt16LE(IF_NAME, 8);
  head.writeUInt16LE(Buffer.byteLength(name), 10);
  return block(1, Buffer.concat([head, padded(Buffer.from(name)), Buffer.alloc(4)]));
}

export function packetBlock(interfaceId: number, instant: number, packet: Buffer): Buffer {
  const microseconds = BigInt(Math.floor(instant)) * 1000n;
  const head = Buffer.alloc(20);
  head.writeUInt32LE(interfaceId, 0);
  head.writeUInt32LE(Number(microseconds >> 32n), 4);
  head.writeUInt32LE(Number(microseconds & 0xffffffffn), 8);
  head.writeUInt32LE(packet.length, 12);
  head.writeUInt32LE(packet.length, 16);
  return block(6, Buffer.concat([head, padded(packet)]));
}

function block(type: number, body: Buffer): Buffer {
  const bytes = Buffer.alloc(body.length + 12);
  bytes.writeUInt32LE(type, 0);
  bytes.writeUInt32LE(bytes.length, 4);
  body.copy(bytes, 8);
  bytes.writeUInt32LE(bytes.length, bytes.length - 4);
  return bytes;
}

function padded(bytes: Buffer): Buffer {
  return Buffer.concat([bytes], Math.ceil(bytes.length / 4) * 4);
}
