import { randomBytes } from 'node:crypto';
import { BusRefusal } from '../hdlc/bus-refusal.ts';
import type { Link } from '../hdlc/link.ts';
import type { SharedSecret } from './keys.ts';
import { decodeSym, encodeSym, kindOf, REFUSAL_REASONS } from './messages.ts';
import { type Pairing, pairingToDer } from './pairing.ts';

type Messenger = Pick<Link, 'exchange'>;

/** A meter's authenticated answer to a greeting. It opens the way for one `pair` or `unpair`. */
export interface Offer {
  readonly counter: number;
  /** IANA numbers. */
  readonly suites: readonly number[];
  readonly curves: readonly number[];
  /** The fingerprint of the pairing that the meter holds. */
  readonly pairing: Buffer | undefined;
}

/** Messages 1 and 2. `lastCounter` is that of the meter's previous offer. */
export async function greet(link: Messenger, secret: SharedSecret, lastCounter = -1): Promise<Offer> {
  const challenge = randomBytes(16);
  const answer = await ask(link, encodeSym('hello', 0, { serverId: secret.serverId, challenge }, secret), secret);
  const { counter, fields } = decodeSym('offer', answer, secret);
  if (!fields.challenge.equals(challenge)) {
    throw new BusRefusal('sym.replay', 'the answer does not repeat the challenge that was just sent', answer, 7);
  }
  if (counter <= lastCounter) {
    const rule = 'A meter must raise it for every exchange and keep it across restarts';
    throw new BusRefusal('sym.counter', `the counter ${counter} is not above ${lastCounter}. ${rule}`, answer, 1);
  }
  const pairing = fields.pairing.length > 0 ? fields.pairing : undefined;
  return { counter, suites: numbers(fields.suites), curves: numbers(fields.curves), pairing };
}

/** Messages 3 and 4. A meter that is paired must be unpaired and greeted again first. */
export async function pair(link: Messenger, secret: SharedSecret, { counter }: Offer, pairing: Pairing): Promise<void> {
  const answer = await ask(link, encodeSym('pair', counter, pairingToDer(pairing), secret), secret);
  requireConfirmation('paired', answer, counter, secret);
}

/** Messages 6 and 7: the meter forgets its certificates. */
export async function unpair(link: Messenger, secret: SharedSecret, { counter }: Offer): Promise<void> {
  const answer = await ask(link, encodeSym('unpair', counter, {}, secret), secret);
  requireConfirmation('unpaired', answer, counter, secret);
}

async function ask(link: Messenger, message: Buffer, secret: SharedSecret): Promise<Buffer> {
  const answer = await link.exchange(message, `answer to SYM message type ${message[0]}`);
  if (kindOf(answer) !== 'refusal') return answer;
  const reason = REFUSAL_REASONS[decodeSym('refusal', answer, secret).fields.reason[0] ?? -1] ?? 'it gives no reason';
  throw new BusRefusal('sym.refused', `the meter refuses SYM message type ${message[0]}: ${reason}`, answer);
}

function requireConfirmation(kind: 'paired' | 'unpaired', answer: Buffer, counter: number, secret: SharedSecret): void {
  if (decodeSym(kind, answer, secret).counter === counter) return;
  throw new BusRefusal('sym.replay', 'the confirmation carries the counter of another exchange', answer, 1);
}

function numbers(bytes: Buffer): number[] {
  return Array.from({ length: bytes.length >> 1 }, (_number, index) => bytes.readUInt16BE(2 * index));
}
