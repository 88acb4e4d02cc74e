import { createSocket } from 'node:dgram';
import type { Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import type { Address } from '../../src/base/address.ts';
import type { Random } from '../../src/base/random.ts';
import type { Endpoint } from '../../src/gateway/hardware.ts';
import { encodeWakeup } from '../../src/protocol/wakeup/packet.ts';
import { dial } from './site.ts';

/** What a bad client does every `TICK` milliseconds. */
export interface Intruder {
  tick(): void;
  close(): void;
}

export const TICK = 100;
/** More than the 256 places of an endpoint. */
const SILENT = 300;
const SLOW = 10;
const FLOODING = 10;
const BACKLOG = 1 << 16;

/** Keeps `count` connections open, dialling again for each that the gateway closes. None of them reads. */
function crowd(count: number, open: () => Socket, act: (socket: Socket) => void): Intruder {
  let sockets: Socket[] = [];
  return {
    tick() {
      sockets = sockets.filter(({ destroyed }) => !destroyed);
      while (sockets.length < count) sockets.push(open());
      for (const socket of sockets) if (socket.writable && socket.writableLength < BACKLOG) act(socket);
    },
    close() {
      for (const socket of sockets) socket.destroy();
    },
  };
}

/** Silent, slow and flooding clients for one TCP endpoint. */
export function intrudersAt(endpoint: Endpoint, address: Address, random: Random): Intruder[] {
  const noise = Buffer.from(Array.from({ length: 4096 }, () => random.integer(0, 255)));
  const plain = (): Socket => dial(address);
  const flood = endpoint === 'wmbus' ? noise.toString('hex').replace(/.{80}/g, '$&\n') : noise;
  // The head of a TLS record of 16 kB, which then comes byte by byte.
  const dripping = (): Socket => greeted(plain(), Buffer.from('1603034000', 'hex'));
  const intruders = [
    crowd(SLOW, dripping, (socket) => socket.write('A')),
    crowd(FLOODING, plain, (socket) => socket.write(flood)),
    silent(address),
  ];
  if (endpoint !== 'consumer') return intruders;
  const secured = (): Socket => connectTls({ ...address, rejectUnauthorized: false }).on('error', () => {});
  const posting = (bytes: number) => (): Socket =>
    greeted(secured(), `POST / HTTP/1.1\r\nHost: smgw\r\nContent-Length: ${bytes}\r\n\r\n`);
  return [
    ...intruders,
    crowd(SLOW, posting(10_000), (socket) => socket.write('A')),
    crowd(FLOODING, posting(4_000_000), (socket) => socket.write(Buffer.alloc(BACKLOG))),
    crowd(FLOODING, secured, (socket) => socket.write('GET / HTTP/1.1\r\nHost: smgw\r\n\r\n'.repeat(5))),
  ];
}

/** They dial once, since 300 that kept dialling would only measure how fast the machine opens sockets. */
function silent(address: Address): Intruder {
  const sockets = Array.from({ length: SILENT }, () => dial(address));
  return {
    tick() {},
    close() {
      for (const socket of sockets) socket.destroy();
    },
  };
}

/** Noise, and well-formed calls with a wrong signature, which cost the gateway most. */
export function wakeupFlood(gatewayId: string, { host, port }: Address, random: Random): Intruder {
  const socket = createSocket('udp4').on('error', () => {});
  let open = true;
  return {
    async tick() {
      const forged = await encodeWakeup({ gatewayId, time: Date.now() }, () => Buffer.alloc(64, random.integer(1, 99)));
      for (let sent = 0; open && sent < 10; sent++) socket.send(sent % 2 ? forged : forged.subarray(sent), port, host);
    },
    close() {
      open = false;
      socket.close();
    },
  };
}

function greeted(socket: Socket, opening: Buffer | string): Socket {
  socket.write(opening);
  return socket;
}
