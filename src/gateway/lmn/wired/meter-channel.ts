import type { Duplex } from 'node:stream';
import { toHex } from '../../../base/bytes.ts';
import { codeOf, Rejection } from '../../../base/rejection.ts';
import { DAY } from '../../../base/time.ts';
import type { Participant } from '../../../protocol/hdlc/assignment.ts';
import type { Link } from '../../../protocol/hdlc/link.ts';
import { MAX_MESSAGE } from '../../../protocol/hdlc/window.ts';
import { SmlClient } from '../../../protocol/sml/client.ts';
import { serverIdOf } from '../../../protocol/sml/server-id.ts';
import { METER_CHANNEL_CLOSED, METER_CHANNEL_OPENED } from '../../audit/events/wired.ts';
import type { WiredHost } from './host.ts';
import { MeterPairing } from './meter-pairing.ts';

/** FIA_UAU.6. A session ends early enough that the largest request and answer still fit. */
const SESSION_BYTES = 5_000_000 - 2 * MAX_MESSAGE;
/** Detail specification, chapter 13. */
const SESSION_TIME = 31 * DAY;

interface Session {
  readonly participant: Participant;
  readonly link: Link;
  readonly socket: Duplex;
  readonly sml: SmlClient;
  readonly openedAt: number;
}

/** The way to one meter: address, pairing, TLS, SML. Each is set up when it is needed, and there is no way around TLS. */
export class MeterChannel {
  readonly pairing: MeterPairing;
  readonly #host: WiredHost;
  readonly #meterId: string;
  readonly #serverId: Buffer;
  #session: Session | undefined;
  #queue: Promise<unknown>;
  #retired = false;

  /** Its first use waits for `predecessor`, the end of an earlier channel to the same meter. */
  constructor(host: WiredHost, meterId: string, key: string, predecessor: Promise<void> = Promise.resolve()) {
    this.pairing = new MeterPairing(host, meterId, key);
    this.#host = host;
    this.#meterId = meterId;
    this.#serverId = serverIdOf(meterId);
    this.#queue = predecessor;
  }

  get connected(): boolean {
    return this.#session !== undefined && this.#spent(this.#session) === undefined;
  }

  /** Runs `work` once all earlier work has ended. */
  use<T>(work: (sml: SmlClient) => Promise<T>): Promise<T> {
    return this.#inTurn(async () => {
      if (this.#retired) throw new Rejection('meter.unknown', `the profile of ${this.#meterId} was removed or changed`);
      try {
        return await work((await this.#ensureSession()).sml);
      } catch (error) {
        if (codeOf(error) !== 'sml.attention') this.#drop(error);
        throw error;
      }
    });
  }

  /** A new key and certificate for the meter, and a new session with them. */
  renewPairing(): Promise<void> {
    return this.use(async (sml) => {
      await this.pairing.renew(sml);
      await this.#close('the meter has a new certificate');
    });
  }

  /** Ends the channel for good. */
  retire(): Promise<void> {
    this.#retired = true;
    return this.#inTurn(() => this.#close("the meter's profile was removed or changed"));
  }

  unpair(): Promise<void> {
    return this.#inTurn(async () => this.pairing.remove(await this.#host.bus.locate(toHex(this.#serverId))));
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const outcome = this.#queue.then(work);
    this.#queue = outcome.catch(() => {});
    return outcome;
  }

  async #ensureSession(): Promise<Session> {
    const reason = this.#session && this.#spent(this.#session);
    if (reason) await this.#close(reason);
    if (this.#session) return this.#session;
    this.#session = await this.#open();
    if (this.pairing.dueForRenewal) await this.pairing.renew(this.#session.sml);
    return this.#session;
  }

  /** Why a session must not be used again. */
  #spent({ participant, link, socket, openedAt }: Session): string | undefined {
    if (link.transferred >= SESSION_BYTES) return `it has carried ${link.transferred} bytes, and the limit is 5 MB`;
    if (this.#host.clock.now() - openedAt >= SESSION_TIME) return 'it has reached the limit of 31 days';
    if (!link.open || socket.destroyed) return 'the meter has ended it';
    const addressed = this.#host.bus.master.addresses.find(participant.serverId) === participant;
    return addressed ? undefined : 'the meter has lost its address';
  }

  async #open(): Promise<Session> {
    const { bus, tls, gatewayId, clock } = this.#host;
    const participant = await bus.locate(toHex(this.#serverId));
    const certificate = await this.pairing.ensure(participant);
    let link: Link | undefined;
    try {
      link = await bus.master.connect(participant, 'tls');
      const socket = await link.polling(tls.connect(link.stream(), certificate), 'TLS handshake');
      const sml = new SmlClient({ stream: socket, link, clientId: serverIdOf(gatewayId), serverId: this.#serverId });
      this.#host.report(METER_CHANNEL_OPENED, this.#meterId, `TLS is set up at address ${participant.address}`);
      return { participant, link, socket, sml, openedAt: clock.now() };
    } catch (error) {
      link?.abandon();
      this.pairing.doubt();
      throw error;
    }
  }

  async #close(reason: string): Promise<void> {
    const session = this.#session;
    if (!session) return;
    this.#session = undefined;
    this.#host.report(METER_CHANNEL_CLOSED, this.#meterId, `TLS has ended: ${reason}`);
    // A lost address may belong to another meter by now, which must not get the DISC.
    const { participant, link } = session;
    if (this.#host.bus.master.addresses.find(participant.serverId) === participant) await link.close();
    else link.abandon();
  }

  /** A meter that cannot be heard may have restarted or gone, so its address is given up too. */
  #drop(error: unknown): void {
    this.#session?.link.abandon();
    this.#session = undefined;
    if (codeOf(error)?.startsWith('hdlc.')) this.#host.bus.master.addresses.release(toHex(this.#serverId));
  }
}
