import { appendFileSync, closeSync, mkdirSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { interfaceDescription, packetBlock, sectionHeader } from '../../protocol/pcapng/blocks.ts';
import { LONGEST_SEGMENT, TCP_FLAG, tcpPacket, udpPacket } from '../../protocol/pcapng/packets.ts';
import type { Direction, Passage, Wire } from './wire.ts';

const CAPTURE_FILES = { packets: 'capture.pcapng', keys: 'capture.keylog' } as const;

const NETS = ['wan', 'lmn', 'han'] as const;
const NOTHING = Buffer.alloc(0);

/** The next sequence number of each direction. */
type Numbering = Record<Direction, number>;

/**
 * Appends the wire's traffic, in lab time, and its TLS secrets to two files in `directory`. The payloads and addresses
 * are real; the TCP and IP headers around them are made up. Returns the function that ends the capture.
 */
export function capture(wire: Wire, directory: string): () => void {
  mkdirSync(directory, { recursive: true });
  const packets = openSync(join(directory, CAPTURE_FILES.packets), 'a', 0o600);
  const keys = openSync(join(directory, CAPTURE_FILES.keys), 'a', 0o600);
  const numberings = new Map<number, Numbering>();
  appendFileSync(
    packets,
    Buffer.concat([sectionHeader(), ...NETS.map((net) => interfaceDescription(net.toUpperCase()))]),
  );
  const subscriptions = [
    wire.secrets.on((line) => appendFileSync(keys, line)),
    wire.passed.on((passage) => {
      const port = NETS.indexOf(passage.conversation.link.net);
      const blocks = packetsOf(passage, numberings).map((packet) => packetBlock(port, passage.at, packet));
      appendFileSync(packets, Buffer.concat(blocks));
    }),
  ];
  return () => {
    for (const unsubscribe of subscriptions) unsubscribe();
    closeSync(packets);
    closeSync(keys);
  };
}

function packetsOf({ conversation, kind, direction, bytes }: Passage, numberings: Map<number, Numbering>): Buffer[] {
  const { id, gateway, peer } = conversation;
  if (kind === 'datagram') return [udpPacket(peer, gateway, bytes)];
  // Systems reuse ports, and dissectors tell such connections apart by their first sequence number.
  const next = numberings.get(id) ?? { in: id * 1000, out: id * 1000 };
  const other = (side: Direction): Direction => (side === 'in' ? 'out' : 'in');
  const segment = (side: Direction, flags: number, payload: Buffer = NOTHING): Buffer => {
    const [from, to] = side === 'in' ? [peer, gateway] : [gateway, peer];
    const acknowledged = flags & TCP_FLAG.ack ? next[other(side)] : 0;
    const packet = tcpPacket(from, to, { sequence: next[side], acknowledged, flags, payload });
    next[side] += flags & (TCP_FLAG.syn | TCP_FLAG.fin) ? 1 : payload.length;
    return packet;
  };
  const { syn, ack, fin, push } = TCP_FLAG;
  numberings.set(id, next);
  if (kind === 'open') return [segment(direction, syn), segment(other(direction), syn | ack), segment(direction, ack)];
  if (kind === 'close') {
    numberings.delete(id);
    return [segment(direction, fin | ack), segment(other(direction), fin | ack), segment(direction, ack)];
  }
  const packets: Buffer[] = [];
  for (let at = 0; at < bytes.length; at += LONGEST_SEGMENT) {
    packets.push(
      segment(direction, push | ack, bytes.subarray(at, at + LONGEST_SEGMENT)),
      segment(other(direction), ack),
    );
  }
  return packets;
}
