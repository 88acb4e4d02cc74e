import type { Address } from '../../base/address.ts';

export const TCP_FLAG = { fin: 0x01, syn: 0x02, push: 0x08, ack: 0x10 } as const;

/** The most payload that one packet takes. */
export const LONGEST_SEGMENT = 32_768;

export interface Segment {
  readonly sequence: number;
  readonly acknowledged: number;
  readonly flags: number;
  readonly payload: Buffer;
}

export function tcpPacket(from: Address, to: Address, { sequence, acknowledged, flags, payload }: Segment): Buffer {
  const header = ports(from, to, 20);
  header.writeUInt32BE(sequence % 2 ** 32, 4);
  header.writeUInt32BE(acknowledged % 2 ** 32, 8);
  header.writeUInt16BE((5 << 12) | flags, 12);
  header.writeUInt16BE(0xffff, 14);
  return ipPacket(from, to, 6, Buffer.concat([header, payload]), 16);
}

export function udpPacket(from: Address, to: Address, payload: Buffer): Buffer {
  const header = ports(from, to, 8);
  header.writeUInt16BE(8 + payload.length, 4);
  return ipPacket(from, to, 17, Buffer.concat([header, payload]), 6);
}

function ports(from: Address, to: Address, length: number): Buffer {
  const header = Buffer.alloc(length);
  header.writeUInt16BE(from.port, 0);
  header.writeUInt16BE(to.port, 2);
  return header;
}

function ipPacket(from: Address, to: Address, protocol: number, body: Buffer, checksumAt: number): Buffer {
  const four = [from, to].every(({ host }) => !host.includes(':'));
  const addresses = Buffer.concat([from, to].map(({ host }) => (four ? ipv4(host) : ipv6(host))));
  body.writeUInt16BE(checksum(Buffer.concat([addresses, body]), protocol + body.length) || 0xffff, checksumAt);
  const size = (length: number): number[] => [length >> 8, length & 0xff];
  if (!four) return Buffer.concat([Buffer.of(0x60, 0, 0, 0, ...size(body.length), protocol, 64), addresses, body]);
  const header = Buffer.concat([
    Buffer.of(0x45, 0, ...size(20 + body.length), 0, 0, 0x40, 0, 64, protocol, 0, 0),
    addresses,
  ]);
  header.writeUInt16BE(checksum(header, 0), 10);
  return Buffer.concat([header, body]);
}

function ipv4(host: string): Buffer {
  return Buffer.concat([Buffer.from(host.split('.').map(Number))], 4);
}

function ipv6(host: string): Buffer {
  const dotted = /\d+\.\d+\.\d+\.\d+$/.exec(host)?.[0];
  if (dotted) return Buffer.concat([Buffer.alloc(10), Buffer.of(0xff, 0xff), ipv4(dotted)]);
  const [left = '', right = ''] = host.replace(/%.*/, '').split('::');
  const digits = (groups: string): string =>
    groups
      ? groups
          .split(':')
          .map((group) => group.padStart(4, '0'))
          .join('')
      : '';
  return Buffer.from(digits(left) + digits(right).padStart(32 - digits(left).length, '0'), 'hex');
}

/** RFC 1071. */
function checksum(bytes: Buffer, start: number): number {
  let sum = start;
  for (let at = 0; at < bytes.length; at += 2) sum += ((bytes[at] ?? 0) << 8) | (bytes[at + 1] ?? 0);
  while (sum > 0xffff) sum = (sum % 0x10000) + Math.floor(sum / 0x10000);
  return ~sum & 0xffff;
}
