import { isDeepStrictEqual } from 'node:util';
import { attempt, Rejection } from '../../base/rejection.ts';
import { formatInstant, parseDuration, parseInstant } from '../../base/time.ts';
import type { ChannelStatus } from '../../protocol/management/proxy.ts';
import type { ProxyProfile } from '../../protocol/profiles/proxy.ts';
import type { EventDetails } from '../audit/event.ts';
import { CLS_CLOSED, CLS_OPENED } from '../audit/events/cls.ts';
import type { Context } from '../context.ts';
import { type Legs, ProxyChannel } from './channel.ts';
import { judgeEmt, type Permit, permitFor } from './legs.ts';

const MOST_CHANNELS = 64;

/** How a channel came about. */
export interface Origin {
  readonly scenario: ProxyProfile['scenario'];
  readonly since: number;
}

interface Line extends Origin {
  readonly permit: Permit;
  readonly channel: ProxyChannel;
}

/** The channels that are open. Each is logged for its consumer, and lasts only as long as its permit. */
export class Switchboard {
  readonly #context: Context;
  readonly #lines = new Set<Line>();

  constructor(context: Context) {
    this.#context = context;
    context.on(context.configuration.changed, () => this.#review());
    // Guarded, because a log that has failed must not keep the other parts from hearing of the secure state.
    context.on(
      context.state.secured,
      context.scope.guard(() => this.#dropAll('the gateway entered a secure state')),
    );
    context.scope.defer(() => this.#dropAll('the gateway stopped its proxy'));
  }

  list(): ChannelStatus[] {
    return this.#open().map(statusOf);
  }

  /** Joins the legs. `ready` runs once nothing can refuse them any more, and before a byte passes. */
  join(permit: Permit, legs: Legs, { scenario, since }: Origin, ready?: () => void): ChannelStatus {
    const { audit, clock, scope } = this.#context;
    const { cls, emt, id, validUntil, channel: limits } = permit.proxy;
    this.#requireCurrent(permit);
    this.#makeRoom(permit);
    audit.record(CLS_OPENED, {
      ...about(permit),
      message: `channel ${id} from control box ${cls} to ${emt} opened (${scenario})`,
      german: `Der Kanal ${id} von der Steuerbox ${cls} zu ${emt} wurde geöffnet (${scenario}).`,
    });
    ready?.();
    const channel = new ProxyChannel(clock, legs, {
      endsAt: Math.min(
        since + parseDuration(limits.maxSession),
        validUntil ? parseInstant(validUntil) : Number.POSITIVE_INFINITY,
      ),
      idleTimeout: parseDuration(limits.idleTimeout),
      keepAlive: limits.keepAlive,
    });
    const line = { permit, scenario, since, channel };
    this.#lines.add(line);
    scope.spawn(channel.closed.then((cause) => this.#strike(line, cause)));
    return statusOf(line);
  }

  /** Gives the number of channels closed. */
  close(profile: string, cause: string): number {
    const lines = this.#open().filter(({ permit }) => permit.proxy.id === profile);
    for (const { channel } of lines) channel.close(cause);
    return lines.length;
  }

  #open(): Line[] {
    return [...this.#lines].filter(({ channel }) => !channel.closing);
  }

  #requireCurrent(permit: Permit): void {
    if (!isDeepStrictEqual(permitFor(this.#context, permit.proxy.id), permit)) {
      throw new Rejection('cls.no-profile', `the profiles behind ${permit.proxy.id} have changed`);
    }
  }

  #review(): void {
    for (const { permit, channel } of this.#open()) {
      const refusal = attempt(() => {
        this.#requireCurrent(permit);
        judgeEmt(this.#context, permit, permit.emtCertificate);
      });
      if (refusal instanceof Rejection) channel.close(refusal.message);
    }
  }

  #makeRoom({ proxy }: Permit): void {
    const open = this.#open();
    if (open.length < MOST_CHANNELS) return;
    const [lowest] = open.sort((a, b) => a.permit.proxy.priority - b.permit.proxy.priority);
    if (!lowest || lowest.permit.proxy.priority >= proxy.priority) {
      throw new Rejection('cls.busy', `${MOST_CHANNELS} channels are open, and none has a lower priority`);
    }
    lowest.channel.close(`${proxy.id} has a higher priority`);
  }

  #dropAll(cause: string): void {
    for (const { channel } of this.#lines) channel.close(cause);
    for (const line of this.#lines) this.#strike(line, cause);
  }

  #strike(line: Line, cause: string): void {
    if (!this.#lines.delete(line)) return;
    const { id, cls, emt } = line.permit.proxy;
    this.#context.audit.record(CLS_CLOSED, {
      ...about(line.permit),
      message: `channel ${id} from control box ${cls} to ${emt} closed: ${cause}`,
      german: `Der Kanal ${id} von der Steuerbox ${cls} zu ${emt} wurde geschlossen.`,
    });
  }
}

function about({ proxy, box }: Permit): Pick<EventDetails, 'subject' | 'destination' | 'consumers'> {
  return { subject: box.id, destination: proxy.emt, consumers: [box.consumer] };
}

function statusOf({ permit: { proxy }, scenario, since }: Line): ChannelStatus {
  return { profile: proxy.id, cls: proxy.cls, emt: proxy.emt, scenario, since: formatInstant(since) };
}
