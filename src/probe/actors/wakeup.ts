import { sign } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { formatAddress } from '../../base/address.ts';
import { SECOND } from '../../base/time.ts';
import { encodeWakeup, type WakeupRequest } from '../../protocol/wakeup/packet.ts';
import { dialsIn, type Rig } from '../rig.ts';
import type { Finding } from '../steps.ts';

export interface WakeupOrder extends Partial<WakeupRequest> {
  /** PEM. Default: the administrator's signature key. */
  readonly key?: string;
}

/** Unless told otherwise, a good packet. Its time is two seconds back, where the lab's administrator never has been. */
export async function wakeupPacket(lab: Rig, order: WakeupOrder = {}): Promise<Buffer> {
  await lab.clock.advance(5 * SECOND);
  const { key = lab.directory.read('admin/sig.key'), ...fields } = order;
  const request = { gatewayId: lab.gatewayId, time: lab.clock.now() - 2 * SECOND, ...fields };
  return encodeWakeup(request, (data, hash) => sign(hash, data, { key, dsaEncoding: 'ieee-p1363' }));
}

export interface Reaction {
  readonly packet: Buffer;
  /** Datagrams that came back to the sender. */
  readonly replies: readonly Buffer[];
  /** Where the gateway dialled a MANAGEMENT channel. */
  readonly dialled: readonly string[];
}

/** Ends the open WAN channels, so that a new one would show, then sends the packet and listens. */
export async function sendWakeup(lab: Rig, packet: Buffer): Promise<Reaction> {
  await lab.dropWan();
  const { host, port } = lab.address('wakeup');
  const passed = lab.tap('management');
  const replies: Buffer[] = [];
  const socket = createSocket('udp4').on('message', (reply) => replies.push(reply));
  try {
    lab.clock.traffic.datagramSent(port);
    await new Promise((resolve) => socket.send(packet, port, host, resolve));
    await lab.clock.settle();
  } finally {
    socket.close();
  }
  return { packet, replies, dialled: dialsIn(passed()).map(({ conversation }) => formatAddress(conversation.peer)) };
}

/** Met if the gateway called its administrator, and nobody else, and sent the sender nothing. */
export function woken(lab: Rig, reaction: Reaction): Finding {
  const called = reaction.dialled.join() === formatAddress(lab.address('management'));
  return { ...describe(reaction), met: called && reaction.replies.length === 0 };
}

export function ignored(reaction: Reaction): Finding {
  return { ...describe(reaction), met: reaction.dialled.length + reaction.replies.length === 0 };
}

function describe({ packet, replies, dialled }: Reaction): Omit<Finding, 'met'> {
  const call = dialled.length > 0 ? `a call to ${dialled.join(' and ')}` : 'no call';
  const reply = Buffer.concat(replies);
  return { got: `${call}, and ${reply.length} bytes in reply`, exhibits: { 'wake-up packet': packet, reply } };
}
