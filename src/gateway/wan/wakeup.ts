import { type Address, formatAddress } from '../../base/address.ts';
import { Rejection } from '../../base/rejection.ts';
import { formatDuration, SECOND } from '../../base/time.ts';
import type { AdministratorProfile } from '../../protocol/profiles/wan.ts';
import { decodeWakeup, type WakeupPacket } from '../../protocol/wakeup/packet.ts';
import { WAKEUP_ACCEPTED, WAKEUP_REFUSED } from '../audit/events/management.ts';
import type { Context, Part } from '../context.ts';
import { MANAGEMENT } from './management/part.ts';
import { SeenOnce } from './management/seen-once.ts';
import { signerAmong } from './management/signature.ts';

const WINDOW = 30 * SECOND;

/** Signature checks that may fail in one period. Past that, packets are dropped unchecked until the period ends. */
const CHECKS = { most: 20, period: 10 * SECOND } as const;

/** The wake-up service (ST 1.5.6.5). It never answers; a good packet has the MANAGEMENT channel dialled. */
export const wakeupService: Part = {
  name: 'wake-up',
  essential: true,
  async start(context) {
    const service = new WakeupService(context);
    await context.door.receiveWakeups((datagram, from) => {
      if (context.configuration.settings.wakeup) context.scope.spawn(context.clock.hold(service.take(datagram, from)));
    });
  },
};

class WakeupService {
  readonly #context: Context;
  readonly #seen: SeenOnce;
  #checks = { since: Number.NEGATIVE_INFINITY, used: 0 };

  constructor(context: Context) {
    this.#context = context;
    this.#seen = new SeenOnce(context.store, 'wakeups');
  }

  async take(datagram: Buffer, from: Address): Promise<void> {
    const { audit, authorise, services, scope } = this.#context;
    const sender = `wake-up from ${formatAddress(from)}`;
    try {
      const packet = decodeWakeup(datagram);
      const { id } = await this.#judge(packet);
      const order = packet.timestampOrder;
      const remark = order === 'big-endian' ? '; its timestamp is big-endian, and little-endian is specified' : '';
      audit.record(WAKEUP_ACCEPTED, { subject: id, message: `${sender} accepted${remark}`, cause: order });
      authorise({ identity: id, role: 'administrator', via: 'IF_GW_WAN' }, { action: 'execute', object: 'wake-up' });
      services.find(MANAGEMENT)?.call(id);
    } catch (error) {
      if (!(error instanceof Rejection) || scope.closed) throw error;
      audit.record(WAKEUP_REFUSED, {
        subject: 'unknown',
        message: `${sender}: ${error.describe()}`,
        cause: error.code,
      });
    }
  }

  /** In the order of TR-03109-1, 3.2.5.4, which leaves the costly signature to the end. */
  async #judge(packet: WakeupPacket): Promise<AdministratorProfile> {
    const { gatewayId, clock, identity } = this.#context;
    if (packet.gatewayId !== gatewayId) throw new Rejection('wakeup.foreign', `it is for ${packet.gatewayId}`);
    const age = clock.now() - packet.time;
    if (Math.abs(age) >= WINDOW) {
      const distance = `${formatDuration(Math.abs(age))} ${age > 0 ? 'behind' : 'ahead of'}`;
      throw new Rejection('wakeup.stale', `its time is ${distance} the gateway's, and must be within 30s`);
    }
    const [id, expires] = [packet.signed.toString('hex'), packet.time + WINDOW];
    const requireUnseen = (): void => {
      if (this.#seen.has(id, expires)) throw new Rejection('wakeup.replay', 'a packet with this time was taken before');
    };
    requireUnseen();
    const administrator = await this.#verify(packet);
    // A twin may have passed while the security module was at work.
    requireUnseen();
    this.#seen.add(id, expires, identity.certificateTime);
    return administrator;
  }

  async #verify({ signed: message, signature, hash }: WakeupPacket): Promise<AdministratorProfile> {
    const { clock, configuration } = this.#context;
    if (Math.abs(clock.now() - this.#checks.since) >= CHECKS.period) this.#checks = { since: clock.now(), used: 0 };
    const checks = this.#checks;
    if (checks.used >= CHECKS.most) {
      const limit = `${CHECKS.most} signatures have failed within ${formatDuration(CHECKS.period)}`;
      throw new Rejection('wakeup.rate', `it was not checked, since ${limit}`);
    }
    checks.used++;
    const candidates = configuration.all('administrator');
    const signer = await signerAmong(this.#context, candidates, { message, signature, hash, format: 'plain' });
    if (!signer) throw new Rejection('wakeup.signature', "it is not signed with the administrator's signature key");
    checks.used--;
    return signer;
  }
}
