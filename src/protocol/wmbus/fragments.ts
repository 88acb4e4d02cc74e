import { Rejection } from '../../base/rejection.ts';
import { deviceIdOf } from './address.ts';
import type { Afl } from './afl.ts';
import { Cursor } from './cursor.ts';
import { isFragment, type Telegram } from './telegram.ts';
import { readTransport } from './transport.ts';

export const FRAGMENT_LIMITS = { messageBytes: 16_384, senders: 256, gapMs: 300_000 } as const;

interface OpenMessage {
  readonly first: Telegram;
  readonly parts: Buffer[];
  afl: Afl;
  size: number;
  heardAt: number;
}

/** Joins AFL fragments by sender. When too many messages are open, the one that has waited longest is given up. */
export class FragmentJoiner {
  readonly #open = new Map<string, OpenMessage>();

  /** The ids of the meters whose messages still lack fragments. */
  get unfinished(): string[] {
    return [...this.#open.values()].map(({ first }) => first.deviceId);
  }

  /** Whether this telegram's sender has begun a message. Later fragments name the sender, not the meter behind it. */
  awaits(telegram: Telegram): boolean {
    return this.#open.has(deviceIdOf(telegram.link));
  }

  /**
   * Gives the whole message, or `undefined` while fragments are missing. A whole telegram passes straight through.
   * A joined one is the first fragment followed by the others' payloads.
   */
  add(telegram: Telegram, now = 0): Telegram | undefined {
    const { afl } = telegram;
    if (!afl || !isFragment(telegram)) return telegram;
    const sender = deviceIdOf(telegram.link);
    if (afl.fragment <= 1) return this.#begin(sender, telegram, afl, now);

    const known = this.#open.get(sender);
    const message = known && now - known.heardAt <= FRAGMENT_LIMITS.gapMs ? known : undefined;
    if (message?.afl.fragment === afl.fragment) return undefined;
    this.#open.delete(sender);
    if (message?.afl.fragment !== afl.fragment - 1) {
      const cause = `fragment ${afl.fragment} came without fragment ${afl.fragment - 1} before it. The whole message must be sent again`;
      throw new Rejection('wmbus.fragment-order', cause, { offset: afl.offset + 2 });
    }
    append(message, telegram, afl, now);
    if (!afl.moreFragments) return join(message);
    this.#open.set(sender, message);
    return undefined;
  }

  #begin(sender: string, first: Telegram, afl: Afl, now: number): undefined {
    this.#open.delete(sender);
    const size = first.bytes.length - first.payloadOffset;
    requireSize(afl.messageLength ?? size, afl);
    const [oldest] = this.#open.keys();
    if (oldest !== undefined && this.#open.size >= FRAGMENT_LIMITS.senders) this.#open.delete(oldest);
    this.#open.set(sender, { first, parts: [first.bytes], afl: { ...afl, fragment: 1 }, size, heardAt: now });
  }
}

function append(message: OpenMessage, { bytes, payloadOffset }: Telegram, afl: Afl, now: number): void {
  message.size += bytes.length - payloadOffset;
  requireSize(message.size, afl);
  message.parts.push(bytes.subarray(payloadOffset));
  message.heardAt = now;
  message.afl = { ...message.afl, fragment: afl.fragment, mac: afl.mac, macOffset: afl.macOffset };
}

function join({ first, parts, afl, size }: OpenMessage): Telegram {
  if (afl.messageLength !== undefined && afl.messageLength !== size) {
    const message = `the fragments add up to ${size} bytes, but the first one announced ${afl.messageLength}`;
    throw new Rejection('wmbus.fragment-length', message, { offset: afl.offset });
  }
  const bytes = Buffer.concat(parts);
  const transport = readTransport(new Cursor(bytes, first.payloadOffset, 'tpl'));
  const address = transport.address ?? first.link;
  const whole = { ...afl, fragment: 0, moreFragments: false };
  return { ...first, bytes, address, deviceId: deviceIdOf(address), afl: whole, transport };
}

function requireSize(size: number, afl: Afl): void {
  if (size <= FRAGMENT_LIMITS.messageBytes) return;
  const message = `a fragmented message of ${size} bytes is over the limit of ${FRAGMENT_LIMITS.messageBytes}`;
  throw new Rejection('wmbus.too-long', message, { offset: afl.offset });
}
