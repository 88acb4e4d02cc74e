import type { Address } from '../../base/address.ts';
import type { Connection, Link, Listener, Network } from '../../base/network.ts';
import { Rejection } from '../../base/rejection.ts';

export type Net = Link['net'];

/** The gateway's end of its three networks. Pulling a cable drops what is open on it, and lets nothing new through. */
export class Cables implements Network {
  readonly #network: Network;
  readonly #unplugged = new Set<Net>();
  readonly #open = new Map<Connection, Net>();

  constructor(network: Network) {
    this.#network = network;
  }

  get unplugged(): Net[] {
    return [...this.#unplugged];
  }

  plug(net: Net): void {
    this.#unplugged.delete(net);
  }

  unplug(net: Net): void {
    this.#unplugged.add(net);
    for (const [connection, on] of this.#open) if (on === net) connection.destroy();
  }

  async dial(link: Link, to: Address): Promise<Connection> {
    const connection = this.#isDown(link) ? undefined : await this.#network.dial(link, to);
    if (connection && this.#carries(link, connection)) return connection;
    throw new Rejection('network.unreachable', `the ${link.net.toUpperCase()} link is down`);
  }

  listen(link: Link, on: Address, accept: (connection: Connection) => void): Promise<Listener> {
    return this.#network.listen(link, on, (connection) => {
      if (this.#carries(link, connection)) accept(connection);
    });
  }

  async send(link: Link, to: Address, datagram: Buffer): Promise<void> {
    if (!this.#unplugged.has(link.net)) await this.#network.send(link, to, datagram);
  }

  receive(link: Link, on: Address, accept: (datagram: Buffer, from: Address) => void): Promise<Listener> {
    return this.#network.receive(link, on, (datagram, from) => {
      if (!this.#unplugged.has(link.net)) accept(datagram, from);
    });
  }

  /** A hand-held terminal is plugged into the WAN port in place of the cable. */
  #isDown({ net, name }: Link): boolean {
    return this.#unplugged.has(net) && name !== 'terminal';
  }

  #carries(link: Link, connection: Connection): boolean {
    if (this.#isDown(link)) connection.destroy();
    if (connection.destroyed) return false;
    this.#open.set(connection, link.net);
    connection.once('close', () => this.#open.delete(connection));
    return true;
  }
}
