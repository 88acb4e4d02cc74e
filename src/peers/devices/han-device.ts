import type { Duplex } from 'node:stream';
import type { Address } from '../../base/address.ts';
import { after, type Clock, sleep, type Timer } from '../../base/clock.ts';
import type { Announce } from '../../base/happening.ts';
import type { Network } from '../../base/network.ts';
import { attempt, Rejection } from '../../base/rejection.ts';
import { Scope } from '../../base/scope.ts';
import { HOUR, SECOND } from '../../base/time.ts';
import type { Credential } from '../../pki/keys.ts';
import { connectTls, type TlsContext, tlsContext } from '../../pki/tls.ts';
import { requirePinned } from '../../pki/validation.ts';
import {
  type DeviceMessage,
  encodeOta,
  type GatewayMessage,
  gatewayMessageReader,
  type OtaFrame,
  type Refusal,
  toRefusal,
} from '../../protocol/firmware/ota.ts';
import type { DeviceFirmware } from './device-firmware.ts';

const FIRST_REDIAL = 10 * SECOND;
/** A block of 16 kB a second is about what a ZigBee radio manages at best. */
const BLOCK_PERIOD = SECOND;

type MeterValues = Extract<GatewayMessage, { type: 'meter-values' }>;

export interface HanDeviceOptions {
  readonly id: string;
  readonly firmware: DeviceFirmware;
  readonly credential: Credential;
  readonly gateway: { readonly address: () => Address; readonly certificates: () => readonly string[] };
  readonly clock: Clock;
  readonly network: Network;
  readonly announce?: Announce;
}

/** A display, prepayment interface or load switch. It keeps a TLS connection to the gateway and takes firmware over it. */
export class HanDevice {
  readonly #options: HanDeviceOptions;
  readonly #scope: Scope;
  readonly #tls: TlsContext;
  readonly #meters = new Map<string, MeterValues>();
  #socket: Duplex | undefined;
  #offer: { hash: string; size: number; clockOffset: number } | undefined;
  #nextBlock: Timer | undefined;
  #activation: Timer | undefined;
  #failure: Refusal | undefined;

  constructor(options: HanDeviceOptions) {
    this.#options = options;
    this.#scope = new Scope(options.clock);
    this.#tls = tlsContext(options.credential);
    this.#scope.defer(() => this.#socket?.destroy());
    this.#scope.spawn(this.#stayConnected());
  }

  /** What a person standing before the device sees. */
  get screen(): string {
    const { settings, version } = this.#options.firmware;
    const [connected, searching] =
      settings.language === 'en' ? ['Connected', 'Searching for the gateway'] : ['Verbunden', 'Suche Gateway'];
    return `${this.#socket ? connected : searching} · Firmware ${version}`;
  }

  /** The last values of the meters that it is joined to. */
  get meters(): MeterValues[] {
    return [...this.#meters.values()];
  }

  close(): Promise<void> {
    return this.#scope.close();
  }

  async #stayConnected(): Promise<void> {
    for (let wait = FIRST_REDIAL; !this.#scope.closed; wait = Math.min(2 * wait, HOUR)) {
      try {
        if (await this.#converse(await this.#connect())) wait = FIRST_REDIAL;
      } catch (error) {
        if (!(error instanceof Rejection)) throw error;
        this.#tell('device.disconnected', `cannot reach the gateway: ${error.describe()}`, 'detail');
      }
      await sleep(this.#scope.clock, wait);
    }
  }

  async #connect(): Promise<Duplex> {
    const { network, gateway } = this.#options;
    const connection = await network.dial({ net: 'han', name: 'devices' }, gateway.address());
    connection.once(
      'close',
      this.#scope.defer(() => connection.destroy()),
    );
    const judge = (certificate: string): void =>
      void requirePinned(certificate, gateway.certificates(), { at: undefined });
    return (await connectTls(connection, { context: this.#tls, clock: this.#scope.clock, judge })).socket;
  }

  /** Ends with the connection, and tells whether the gateway spoke at all. */
  #converse(socket: Duplex): Promise<boolean> {
    const read = gatewayMessageReader();
    let heard = false;
    this.#socket = socket;
    socket.on('data', (chunk: Buffer) => {
      heard = true;
      const outcome = attempt(() => {
        for (const frame of read(chunk)) this.#hear(frame);
      });
      if (outcome instanceof Rejection) socket.destroy();
    });
    this.#query();
    return new Promise((resolve) =>
      socket.once('close', () => {
        this.#socket = undefined;
        this.#nextBlock?.cancel();
        resolve(heard);
      }),
    );
  }

  #hear({ message, data }: OtaFrame<GatewayMessage>): void {
    const { firmware, clock } = this.#options;
    switch (message.type) {
      case 'image-notify':
        this.#query();
        break;
      case 'next-image':
        this.#offer = { hash: message.hash, size: message.size, clockOffset: message.now - clock.now() };
        this.#activation?.cancel();
        if (firmware.ready?.hash === message.hash) this.#send({ type: 'upgrade-end', hash: message.hash });
        else this.#download(() => firmware.expect(message));
        break;
      case 'block':
        if (message.hash !== this.#offer?.hash || message.offset !== firmware.received) break;
        this.#download(() => firmware.append(message.offset, data));
        break;
      case 'upgrade-end-response':
        this.#activation?.cancel();
        this.#activation = after(this.#scope.clock, message.activateAt - message.now, () =>
          this.#activate(message.hash),
        );
        break;
      case 'no-image':
      case 'abort':
        this.#nextBlock?.cancel();
        this.#activation?.cancel();
        break;
      case 'read-version':
        this.#send({ type: 'version', product: firmware.product, version: firmware.version, failure: this.#failure });
        break;
      case 'meter-values':
        this.#show(message);
        break;
      case 'wait':
        break;
    }
  }

  #show(message: MeterValues): void {
    const [main] = message.values;
    const tone = this.#meters.has(message.meter) ? 'detail' : 'notice';
    this.#meters.delete(message.meter);
    if (!main) return;
    this.#meters.set(message.meter, message);
    this.#tell('device.shows', `shows ${main.value} ${main.unit} for ${message.meter}`, tone);
  }

  #query(): void {
    const { product, version } = this.#options.firmware;
    this.#nextBlock?.cancel();
    this.#send({ type: 'query-next-image', product, version });
  }

  /** Takes one step of a download, then asks for the next block or, after the last, verifies the image. */
  #download(step: () => void): void {
    if (!this.#offer) return;
    const { firmware, clock } = this.#options;
    const { hash, size, clockOffset } = this.#offer;
    this.#nextBlock?.cancel();
    const outcome = attempt(() => {
      step();
      if (firmware.received < size) return 'unfinished';
      firmware.verify(hash, clock.now() + clockOffset);
      return 'verified';
    });
    if (outcome === 'unfinished') {
      const request = { type: 'block-request', hash, offset: firmware.received } as const;
      this.#nextBlock = after(this.#scope.clock, BLOCK_PERIOD, () => this.#send(request));
    } else {
      this.#note(outcome === 'verified' ? undefined : outcome);
      this.#send({ type: 'upgrade-end', hash, refusal: this.#failure });
    }
  }

  /** The gateway repeats the activation time after every reconnection. */
  #activate(hash: string): void {
    if (this.#options.firmware.ready?.hash !== hash) return;
    const outcome = attempt(() => this.#options.firmware.activate(hash));
    this.#note(outcome instanceof Rejection ? outcome : undefined);
    if (!this.#failure) this.#tell('firmware.activated', `activated an image and shows "${this.screen}"`, 'notice');
  }

  #note(refusal: Rejection | undefined): void {
    this.#failure = refusal && toRefusal(refusal);
    if (refusal) this.#tell('firmware.refused', `refused firmware: ${refusal.describe()}`, 'refusal');
  }

  #send(message: DeviceMessage): void {
    this.#socket?.write(encodeOta(message));
  }

  #tell(kind: string, text: string, tone: 'detail' | 'notice' | 'refusal'): void {
    const { id, firmware, announce } = this.#options;
    announce?.({ party: 'device', kind, text: `${firmware.product.kind} ${id} ${text}`, tone });
  }
}
