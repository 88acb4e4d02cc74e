import type { Connection } from '../../../base/network.ts';
import { attempt, Rejection } from '../../../base/rejection.ts';
import { SECOND } from '../../../base/time.ts';
import { readCertificate } from '../../../pki/certificate.ts';
import { requirePinned } from '../../../pki/validation.ts';
import {
  type DeviceMessage,
  deviceMessageReader,
  encodeOta,
  type GatewayMessage,
} from '../../../protocol/firmware/ota.ts';
import { DEVICE_REFUSED } from '../../audit/events/firmware.ts';
import { DEVICE_ADMISSION } from '../../commissioning/service.ts';
import type { Context } from '../../context.ts';
import type { Channel } from '../../network/channel.ts';
import type { Service } from '../../services.ts';

export const DEVICE_LINKS: Service<Pick<DeviceLinks, 'send'>> = { name: 'HAN devices' };

const MOST_MESSAGES_PER_SECOND = 100;
/** Of answers that a device has asked for and does not read. */
const MOST_UNREAD_BYTES = 256 * 1024;

/** The TLS connections of displays, prepayment interfaces and load switches: one each, by the certificate in its profile. */
export class DeviceLinks {
  readonly #context: Context;
  readonly #hear: (device: string, message: DeviceMessage) => void;
  readonly #channels = new Map<string, Channel>();

  constructor(context: Context, hear: (device: string, message: DeviceMessage) => void) {
    this.#context = context;
    this.#hear = hear;
    context.offer(DEVICE_LINKS, this);
    context.on(context.configuration.changed, (changes) => {
      for (const { kind, id } of changes) if (kind === 'han-device') this.#drop(id);
    });
  }

  listen(): Promise<void> {
    return this.#context.door.listen('devices', (connection) => this.#context.scope.spawn(this.#accept(connection)));
  }

  connected(device: string): boolean {
    return this.#channels.has(device);
  }

  /** A device that is not connected asks for itself when it comes back. */
  send(device: string, message: GatewayMessage, data?: Buffer): void {
    this.#channels.get(device)?.socket.write(encodeOta(message, data));
  }

  async #accept(connection: Connection): Promise<void> {
    try {
      const judge = (certificate: string): string => this.#identify(certificate);
      const channel = await this.#context.door.secure(connection, { endpoint: 'devices', judge });
      this.#serve(judge(channel.peerCertificate ?? ''), channel);
    } catch (error) {
      // The door has logged it.
      if (!(error instanceof Rejection)) throw error;
      connection.destroy();
    }
  }

  #identify(certificate: string): string {
    const { configuration, identity, services } = this.#context;
    services.find(DEVICE_ADMISSION)?.recognise(certificate);
    const profiles = configuration.all('han-device');
    const pinned = profiles.map((profile) => profile.certificate);
    const { fingerprint } = requirePinned(certificate, pinned, { at: identity.certificateTime });
    return profiles.find((profile) => readCertificate(profile.certificate).fingerprint === fingerprint)?.id ?? '';
  }

  #serve(device: string, channel: Channel): void {
    const { clock, audit, scope } = this.#context;
    const { socket } = channel;
    const read = deviceMessageReader();
    let window = { start: clock.now(), messages: 0 };
    const take = (chunk: Buffer): void => {
      for (const { message } of read(chunk)) {
        if (clock.now() >= window.start + SECOND) window = { start: clock.now(), messages: 0 };
        if (++window.messages > MOST_MESSAGES_PER_SECOND || socket.writableLength > MOST_UNREAD_BYTES) {
          throw new Rejection(
            'ota.flood',
            `it sent over ${MOST_MESSAGES_PER_SECOND} messages a second, or read no answers`,
          );
        }
        this.#hear(device, message);
      }
    };
    this.#drop(device);
    this.#channels.set(device, channel);
    socket.once('close', () => this.#channels.get(device) === channel && this.#channels.delete(device));
    socket.on(
      'data',
      scope.guard((chunk: Buffer) => {
        const refusal = attempt(() => take(chunk));
        if (!(refusal instanceof Rejection)) return;
        socket.destroy();
        audit.record(DEVICE_REFUSED, { subject: device, message: refusal.describe(), cause: refusal.code });
      }),
    );
    this.#context.services.find(DEVICE_ADMISSION)?.connected(device);
  }

  #drop(device: string): void {
    this.#channels.get(device)?.socket.destroy();
    this.#channels.delete(device);
  }
}
