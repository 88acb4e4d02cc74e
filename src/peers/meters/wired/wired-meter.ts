import { join } from 'node:path';
import { Duplex } from 'node:stream';
import { toHex } from '../../../base/bytes.ts';
import { type Clock, nextTurn } from '../../../base/clock.ts';
import type { Announce } from '../../../base/happening.ts';
import { seededRandom } from '../../../base/random.ts';
import { causeOf } from '../../../base/rejection.ts';
import { acceptTls, tlsContext } from '../../../pki/tls.ts';
import { requirePinned } from '../../../pki/validation.ts';
import type { BusSettings, Channel } from '../../../protocol/hdlc/bus-settings.ts';
import { encodeFrame, type Frame } from '../../../protocol/hdlc/frame.ts';
import { SecondaryStation } from '../../../protocol/hdlc/secondary.ts';
import { serverIdOf } from '../../../protocol/sml/server-id.ts';
import { encodeFile, FileCollector } from '../../../protocol/sml/transport.ts';
import { SymResponder } from '../../../protocol/sym/meter-side.ts';
import { MAX_TLS_FRAGMENT, type Pairing } from '../../../protocol/sym/pairing.ts';
import type { Meter } from '../meter.ts';
import { PairingFile } from './pairing-file.ts';
import { answerFile, type Parameters } from './sml-server.ts';

export interface WiredMeterOptions {
  readonly clock: Clock;
  readonly announce: Announce;
  readonly settings: BusSettings;
  readonly seed: number | string;
  readonly directory: string | undefined;
  readonly parameters: Parameters | undefined;
  /** Puts bytes on the bus after `delay` milliseconds. */
  readonly transmit: (bytes: Buffer, delay: number) => void;
}

/** What runs over the link. */
interface Service {
  receive(message: Buffer): void;
  close?(): void;
}

/** The communication unit of one wired meter: its station, its pairing, and the three channels. */
export class WiredMeter {
  readonly #meter: Meter;
  readonly #options: WiredMeterOptions;
  readonly #station: SecondaryStation;
  readonly #memory: PairingFile;
  #identity: { readonly id: string; readonly serverId: Buffer } | undefined;
  #service: Service | undefined;
  #upSince: number | undefined;
  /** Whether a poll waits for its answer. */
  #polled = false;

  constructor(meter: Meter, options: WiredMeterOptions) {
    const { settings, seed, directory, clock } = options;
    const random = seededRandom(`${seed}/bus/${meter.id}`);
    this.#meter = meter;
    this.#options = options;
    this.#station = new SecondaryStation(settings, random, () => toHex(this.#serverId()));
    this.#memory = new PairingFile(directory && join(directory, `${meter.id}.pairing.json`), clock);
  }

  get address(): number | undefined {
    return this.#station.address;
  }

  get paired(): boolean {
    return this.#memory.pairing !== undefined;
  }

  receive(frame: Frame): void {
    const upSince = this.#meter.upSince();
    if (upSince !== this.#upSince) this.powerOff();
    this.#upSince = upSince;
    const reaction = upSince === undefined ? undefined : this.#station.receive(frame);
    if (reaction?.kind === 'transfer') this.#transfer(reaction.message, reaction.polled);
    else if (reaction) {
      if (reaction.kind === 'reset') this.#serve(reaction.channel);
      this.#transmit(reaction.reply, reaction.kind === 'claim' ? reaction.delay : 0);
    }
  }

  /** Forgets the address, the link and the TLS session. The pairing stays. */
  powerOff(): void {
    this.#serve(undefined);
    this.#station.forget();
  }

  /** TLS takes a turn of the event loop. What it has not produced by then waits for the next poll. */
  #transfer(message: Buffer | undefined, polled: boolean): void {
    this.#polled = polled;
    if (message) this.#service?.receive(message);
    if (!message || this.#station.hasOutput) this.#answer();
    else if (this.#polled) void nextTurn().then(() => this.#answer());
  }

  #send(message: Buffer): void {
    this.#station.queue(message);
    this.#answer();
  }

  #answer(): void {
    const frame = this.#polled ? this.#station.answer() : undefined;
    this.#polled = false;
    if (frame) this.#transmit(frame, 0);
  }

  #transmit(frame: Frame, wait: number): void {
    for (const { bytes, delay } of this.#meter.transmissions(encodeFrame(frame))) {
      this.#options.transmit(bytes, wait + delay);
    }
  }

  #serve(channel: Channel | undefined): void {
    this.#service?.close?.();
    this.#service = undefined;
    this.#polled = false;
    const { pairing } = this.#memory;
    if (channel === 'sym') this.#service = this.#symService();
    else if (channel === 'plain') this.#service = this.#smlService(false, (file) => this.#send(file));
    else if (channel === 'tls' && pairing) this.#service = this.#tlsService(pairing);
    else this.#station.disconnect();
  }

  #symService(): Service {
    const responder = new SymResponder(this.#memory);
    return {
      receive: (message) => {
        const before = this.paired;
        this.#send(responder.answer(message, { serverId: this.#serverId(), key: this.#meter.key() }));
        if (this.paired && !before) this.#announce('meter.paired', 'has paired with the gateway', 'notice');
        if (before && !this.paired) this.#announce('meter.unpaired', 'has forgotten its gateway', 'notice');
      },
    };
  }

  #smlService(secure: boolean, send: (file: Buffer) => void): Service {
    const collector = new FileCollector();
    const host = { meter: this.#meter, memory: this.#memory, parameters: this.#options.parameters, secure };
    const answer = (file: Buffer): void => {
      this.#meter.answered.emit(file);
      send(file);
    };
    return {
      receive: (message) => {
        for (const file of collector.push(message)) {
          if (file.refusal) this.#announce('meter.refused', `refuses a request: ${causeOf(file.refusal)}`, 'refusal');
          else answer(encodeFile(answerFile(file.messages, { ...host, serverId: this.#serverId() })));
        }
      },
    };
  }

  #tlsService({ meterCertificate, meterKey, gatewayCertificate }: Pairing): Service {
    const stream = new Duplex({
      read: () => {},
      write: (chunk: Buffer, _encoding, done) => {
        this.#send(chunk);
        done();
      },
    });
    const service = { receive: (message: Buffer) => stream.push(message), close: () => stream.destroy() };
    const hangUp = (): void => {
      if (this.#service === service) this.#serve(undefined);
    };
    acceptTls(stream, {
      context: tlsContext({ certificate: meterCertificate, privateKey: meterKey }),
      clock: this.#options.clock,
      maxFragment: MAX_TLS_FRAGMENT,
      // A basic meter has no calendar, so it does not judge the dates.
      judge: (certificate) => void requirePinned(certificate, [gatewayCertificate], { at: undefined }),
    }).then(
      ({ socket }) =>
        socket.on('data', this.#smlService(true, (file) => socket.write(file)).receive).on('close', hangUp),
      (error: unknown) => {
        if (this.#service === service) this.#announce('meter.refused', `ends TLS: ${causeOf(error)}`, 'refusal');
        hangUp();
      },
    );
    return service;
  }

  #serverId(): Buffer {
    const id = this.#meter.wireId();
    if (this.#identity?.id !== id) this.#identity = { id, serverId: serverIdOf(id) };
    return this.#identity.serverId;
  }

  #announce(kind: string, text: string, tone: 'notice' | 'refusal'): void {
    this.#options.announce({ party: 'meter', kind, text: `${this.#meter.id} ${text}`, tone });
  }
}
