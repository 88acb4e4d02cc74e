import { once } from 'node:events';
import { type Address, formatAddress } from '../../../base/address.ts';
import { toHex } from '../../../base/bytes.ts';
import { type Clock, systemClock, within } from '../../../base/clock.ts';
import type { Announce } from '../../../base/happening.ts';
import type { Connection, Network } from '../../../base/network.ts';
import { causeOf } from '../../../base/rejection.ts';
import { SECOND } from '../../../base/time.ts';

/** Where wireless meters send. As on the air, a telegram that nobody hears is lost. */
export interface Radio {
  send(telegram: Buffer): void;
  close(): Promise<void>;
}

/** Bytes that may wait for a receiver that does not read. */
const BACKLOG = 4 * 2 ** 20;

/** Real time for which a slow receiver holds up a stepped clock, or closing. */
const PATIENCE = 5 * SECOND;

/** One hex line per telegram to a TCP endpoint. It dials when there is something to send, so it needs no timer. */
export class TcpRadio implements Radio {
  readonly #clock: Clock;
  readonly #network: Network;
  readonly #endpoint: Address;
  readonly #announce: Announce;
  #connection: Connection | undefined;
  #dialling: Promise<void> | undefined;
  #waiting = '';
  #unheard = false;

  constructor(endpoint: Address, { clock, network, announce }: { clock: Clock; network: Network; announce: Announce }) {
    this.#clock = clock;
    this.#network = network;
    this.#endpoint = endpoint;
    this.#announce = announce;
  }

  send(telegram: Buffer): void {
    const line = `${toHex(telegram)}\n`;
    if (this.#connection?.writable) {
      this.#write(this.#connection, line);
      return;
    }
    if (this.#waiting.length < BACKLOG) this.#waiting += line;
    this.#dialling ??= this.#clock.hold(this.#dial());
  }

  async close(): Promise<void> {
    await this.#dialling;
    const connection = this.#connection;
    if (connection?.writable) await patiently(once(connection.end(), 'finish'));
    connection?.destroy();
  }

  #write(connection: Connection, line: string): void {
    if (connection.writableLength >= BACKLOG) return;
    const congested = connection.writableNeedDrain;
    if (!connection.write(line) && !congested) void this.#clock.hold(patiently(once(connection, 'drain')));
  }

  async #dial(): Promise<void> {
    this.#connection?.destroy();
    try {
      this.#connection = await this.#network.dial({ net: 'lmn', name: 'wmbus' }, this.#endpoint);
      this.#connection.resume().write(this.#waiting);
      if (this.#unheard) this.#tell('meter.heard', `the receiver at ${formatAddress(this.#endpoint)} is back`);
      this.#unheard = false;
    } catch (error) {
      if (!this.#unheard) this.#tell('meter.unheard', `telegrams go unheard: ${causeOf(error)}`);
      this.#unheard = true;
    }
    this.#waiting = '';
    this.#dialling = undefined;
  }

  #tell(kind: string, text: string): void {
    this.#announce({ party: 'meter', kind, text, tone: 'notice' });
  }
}

function patiently(work: Promise<unknown>): Promise<unknown> {
  return within(systemClock, PATIENCE, 'progress', work).catch(() => {});
}
