import { createPrivateKey, type KeyObject, sign } from 'node:crypto';
import type { Duplex } from 'node:stream';
import { formatAddress } from '../../base/address.ts';
import { after } from '../../base/clock.ts';
import { logicalDeviceName } from '../../base/device-id.ts';
import { HttpClient } from '../../base/http-client.ts';
import { Rejection } from '../../base/rejection.ts';
import { Signal } from '../../base/signal.ts';
import { SECOND } from '../../base/time.ts';
import { encodeWakeup } from '../../protocol/wakeup/packet.ts';
import type { Gateways } from './gateways.ts';
import type { Reception } from './listeners.ts';

/** How long to wait after each wake-up. UDP may lose one, and a gateway that is restarting hears none. */
const WAKEUP_WAITS: readonly number[] = [2 * SECOND, 5 * SECOND, 13 * SECOND];

type Surroundings = Pick<Reception, 'scope' | 'network' | 'announce'>;

/** The MANAGEMENT channels. A gateway dials its channel, and the administrator is the HTTP client on it. */
export class Channels {
  /** Fires with a gateway's id before a wake-up is sent to it. */
  readonly waking: Signal<string> = new Signal();
  readonly #surroundings: Surroundings;
  readonly #gateways: Gateways;
  readonly #signingKey: KeyObject;
  readonly #open = new Map<string, HttpClient>();
  readonly #summoning = new Map<string, Promise<HttpClient>>();
  readonly #waiting = new Map<string, () => void>();

  constructor(surroundings: Surroundings, gateways: Gateways, signingKey: string) {
    this.#surroundings = surroundings;
    this.#gateways = gateways;
    this.#signingKey = createPrivateKey(signingKey);
    surroundings.scope.defer(() => {
      for (const stopWaiting of this.#waiting.values()) stopWaiting();
    });
  }

  isOpen(gatewayId: string): boolean {
    return this.#open.get(gatewayId)?.open ?? false;
  }

  adopt(gatewayId: string, socket: Duplex): void {
    const { scope, announce } = this.#surroundings;
    const client = new HttpClient(socket, { clock: scope.clock, host: logicalDeviceName(gatewayId) });
    this.#open.set(gatewayId, client);
    socket.resume().once('close', () => this.#open.get(gatewayId) === client && this.#open.delete(gatewayId));
    announce({ party: 'admin', kind: 'management.opened', text: `${gatewayId} opened its channel`, tone: 'detail' });
    this.#waiting.get(gatewayId)?.();
  }

  /** The gateway's open channel, after a wake-up if it has none. */
  async to(gatewayId: string): Promise<HttpClient> {
    const client = this.#open.get(gatewayId);
    if (client?.open) return client;
    const waking =
      this.#summoning.get(gatewayId) ?? this.#summon(gatewayId).finally(() => this.#summoning.delete(gatewayId));
    this.#summoning.set(gatewayId, waking);
    return waking;
  }

  /** Sends one wake-up packet. */
  async wake(gatewayId: string): Promise<void> {
    const { scope, network, announce } = this.#surroundings;
    this.waking.emit(gatewayId);
    const address = this.#gateways.wakeupAddress(gatewayId);
    const time = this.#gateways.nextWakeupTime(gatewayId, scope.clock.now());
    const key = { key: this.#signingKey, dsaEncoding: 'ieee-p1363' } as const;
    const packet = await encodeWakeup({ gatewayId, time }, (data, hash) => sign(hash, data, key));
    announce({ party: 'admin', kind: 'wakeup.sent', text: `woke ${gatewayId}`, tone: 'detail' });
    await network.send({ net: 'wan', name: 'wakeup' }, address, packet);
  }

  async #summon(gatewayId: string): Promise<HttpClient> {
    for (const wait of WAKEUP_WAITS) {
      await this.wake(gatewayId);
      if (!this.isOpen(gatewayId)) await this.#arrival(gatewayId, wait);
      if (this.#surroundings.scope.closed) throw new Rejection('admin.stopped', 'the administrator has stopped');
      const client = this.#open.get(gatewayId);
      if (client?.open) return client;
    }
    const address = formatAddress(this.#gateways.wakeupAddress(gatewayId));
    throw new Rejection(
      'admin.no-channel',
      `${gatewayId} did not open its MANAGEMENT channel after ${WAKEUP_WAITS.length} wake-ups to ${address}. ` +
        "Check that it runs, that its clock is within 30 seconds of ours, and that each of us has the other's certificates",
    );
  }

  #arrival(gatewayId: string, wait: number): Promise<void> {
    const { scope } = this.#surroundings;
    if (scope.closed) return Promise.resolve();
    return new Promise((resolve) => {
      const stopWaiting = (): void => {
        timer.cancel();
        this.#waiting.delete(gatewayId);
        resolve();
      };
      const timer = after(scope.clock, wait, stopWaiting);
      this.#waiting.set(gatewayId, stopWaiting);
    });
  }
}
