import { Duplex } from 'node:stream';
import { type Address, LOOPBACK } from '../../base/address.ts';
import type { Clock } from '../../base/clock.ts';
import type { Connection, Link, Network } from '../../base/network.ts';
import type { Random } from '../../base/random.ts';
import { Signal } from '../../base/signal.ts';
import { parseDuration } from '../../base/time.ts';
import { checkAgainst } from '../schema-errors.ts';
import {
  type Disturbance,
  disturbanceSchema,
  type Onward,
  type Operator,
  operatorFor,
  type WrittenDisturbance,
} from './disturbance.ts';
import { Lane } from './lane.ts';

export type Direction = 'in' | 'out';

/** The two ends of a connection, or of a datagram's way. */
export interface Conversation {
  readonly id: number;
  readonly link: Link;
  readonly gateway: Address;
  readonly peer: Address;
}

/** What a tap at the gateway's sockets sees. `in` is towards the gateway; for `open`, it says who dialled. */
export interface Passage {
  readonly at: number;
  readonly conversation: Conversation;
  readonly kind: 'open' | 'data' | 'close' | 'datagram';
  readonly direction: Direction;
  readonly bytes: Buffer;
}

interface Active {
  readonly disturbance: Disturbance;
  readonly from: number;
  readonly until: number;
  readonly random: Random;
  readonly operators: WeakMap<Onward, Operator>;
}

const NOTHING = Buffer.alloc(0);

/** The cables of one gateway, where its traffic can be watched and disturbed. */
export class Wire {
  readonly passed: Signal<Passage> = new Signal();
  /** The secrets of the gateway's TLS sessions, as NSS key log lines. */
  readonly secrets: Signal<Buffer> = new Signal();
  /** Every port that the gateway has opened, as a scan of its cables would find it: `wan udp wakeup`. */
  readonly ports: Set<string> = new Set();
  /** For the gateway to use. */
  readonly network: Network;
  readonly #clock: Clock;
  readonly #random: Random;
  readonly #active = new Set<Active>();
  #count = 0;
  #disturbances = 0;

  constructor(sockets: Network, clock: Clock, random: Random) {
    this.#clock = clock;
    this.#random = random;
    this.network = {
      dial: async (link, to) => this.#tapped(link, await sockets.dial(link, to), 'out'),
      listen: (link, on, accept) => {
        this.ports.add(`${link.net} tcp ${link.name}`);
        return sockets.listen(link, on, (connection) => accept(this.#tapped(link, connection, 'in')));
      },
      send: (link, to, datagram) => sockets.send(link, to, datagram),
      receive: async (link, on, accept) => {
        this.ports.add(`${link.net} udp ${link.name}`);
        let peer = on;
        const lane = new Lane(clock, (bytes) => {
          this.#tell({ id: ++this.#count, link, gateway: listener.address, peer }, 'datagram', 'in', bytes);
          accept(bytes, peer);
        });
        const listener = await sockets.receive(link, on, (datagram, from) => {
          peer = from;
          this.#carry(link, 'in', datagram, lane);
        });
        return listener;
      },
    };
  }

  get disturbances(): Disturbance[] {
    return [...this.#active].map(({ disturbance }) => disturbance);
  }

  /** Its `after` counts from `start`. Returns the function that ends it. */
  disturb(written: WrittenDisturbance, start: number = this.#clock.now()): () => void {
    const disturbance = checkAgainst(disturbanceSchema, written);
    const from = start + parseDuration(disturbance.after);
    const until = disturbance.for ? from + parseDuration(disturbance.for) : Number.POSITIVE_INFINITY;
    const random = this.#random.fork(String(this.#disturbances++));
    const active = { disturbance, from, until, random, operators: new WeakMap() };
    this.#active.add(active);
    return () => void this.#active.delete(active);
  }

  /** Ends every disturbance. */
  calm(): void {
    this.#active.clear();
  }

  #tapped(link: Link, socket: Connection, dialled: Direction): Connection {
    const { localAddress = LOOPBACK, localPort = 0, remoteAddress = LOOPBACK, remotePort = 0 } = socket;
    const gateway = { host: localAddress, port: localPort };
    const conversation = { id: ++this.#count, link, gateway, peer: { host: remoteAddress, port: remotePort } };
    const inward = new Lane(this.#clock, (bytes) => {
      if (tapped.destroyed || ended) return;
      this.#tell(conversation, 'data', 'in', bytes);
      if (!tapped.push(bytes)) socket.pause();
    });
    const outward = new Lane(this.#clock, (bytes) => socket.writable && socket.write(bytes));
    let ended = false;
    const endInward = (): void =>
      inward.inTurn(() => {
        if (!ended) tapped.push(null);
        ended = true;
      });

    const tapped: Duplex = new Duplex({
      allowHalfOpen: link.halfOpen ?? false,
      read: () => socket.resume(),
      writev: (chunks, done) => {
        const bytes = Buffer.concat(chunks.map(({ chunk }) => chunk));
        this.#tell(conversation, 'data', 'out', bytes);
        this.#carry(link, 'out', bytes, outward);
        if (socket.writableNeedDrain) socket.once('drain', done);
        else done();
      },
      final: (done) => outward.inTurn(() => (socket.writable ? socket.end(() => done()) : done())),
      destroy: (error, done) => {
        this.#tell(conversation, 'close', ended ? 'in' : 'out', NOTHING);
        outward.inTurn(() => socket.destroy());
        done(error);
      },
    }).on('error', () => {});
    socket.on('data', (bytes: Buffer) => this.#carry(link, 'in', bytes, inward)).once('end', endInward);
    // After a clean end the reader first gets what is left; anything else tears the connection down.
    socket.once('close', () =>
      inward.inTurn(() =>
        socket.readableEnded && tapped.readable ? tapped.once('end', () => tapped.destroy()) : tapped.destroy(),
      ),
    );
    this.#tell(conversation, 'open', dialled, NOTHING);
    const keyLog = (line: Buffer): void => this.secrets.emit(line);
    return Object.assign(tapped, { localAddress, localPort, remoteAddress, remotePort, keyLog });
  }

  #carry(link: Link, direction: Direction, bytes: Buffer, lane: Lane): void {
    const now = this.#clock.now();
    const applies = ({ disturbance, from, until }: Active): boolean =>
      disturbance.link === link.name &&
      now >= from &&
      now < until &&
      [direction, 'both'].includes(disturbance.direction);
    const active = [...this.#active].filter(applies);
    const text = link.name === 'wmbus';
    // Each operator hands on to the next; what one sets aside has been dealt with.
    const through = (index: number, message: Buffer, delay: number): void => {
      const next = active[index];
      if (!next) lane.send(message, delay);
      else {
        const operator = next.operators.get(lane) ?? operatorFor(next.disturbance, next.random, text);
        next.operators.set(lane, operator);
        operator(message, {
          send: (result, more = 0) => through(index + 1, result, delay + more),
          setAside: (result, wait) => lane.setAside(result, delay + wait),
        });
      }
    };
    for (const message of text && active.length > 0 ? splitLines(bytes) : [bytes]) through(0, message, 0);
  }

  #tell(conversation: Conversation, kind: Passage['kind'], direction: Direction, bytes: Buffer): void {
    this.passed.emit({ at: this.#clock.now(), conversation, kind, direction, bytes });
  }
}

function splitLines(bytes: Buffer): Buffer[] {
  return bytes
    .toString('latin1')
    .split(/(?<=\n)/)
    .map((line) => Buffer.from(line, 'latin1'));
}
