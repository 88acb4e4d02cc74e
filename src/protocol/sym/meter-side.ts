import { attempt, Rejection } from '../../base/rejection.ts';
import type { SharedSecret } from './keys.ts';
import { decodeSym, encodeSym, kindOf, REFUSAL_REASONS } from './messages.ts';
import { type Pairing, pairingFingerprint, pairingFromDer } from './pairing.ts';

/** IANA numbers of the four ECDHE-ECDSA suites, and of the three Brainpool curves, P-256 and P-384. */
const SUITES = Buffer.from('C02BC02CC023C024', 'hex');
const CURVES = Buffer.from('001A001B001C00170018', 'hex');

type Reason = (typeof REFUSAL_REASONS)[number];

/** What a meter keeps across restarts. Each change must be stored before the call returns. */
export interface PairingMemory {
  readonly pairing: Pairing | undefined;
  /** A counter above all earlier ones. */
  nextCounter(): number;
  replace(pairing: Pairing | undefined): void;
}

/** A meter's end of one SYM link. */
export class SymResponder {
  readonly #memory: PairingMemory;
  /** The counter of the offer that has not been used yet. */
  #offered: number | undefined;

  constructor(memory: PairingMemory) {
    this.#memory = memory;
  }

  answer(message: Buffer, secret: SharedSecret): Buffer {
    const outcome = attempt(() => this.#respond(message, secret));
    if (Buffer.isBuffer(outcome)) return outcome;
    const reason = outcome instanceof Rejection ? reasonFor(outcome) : outcome;
    return encodeSym('refusal', 0, { reason: Buffer.of(REFUSAL_REASONS.indexOf(reason)) }, secret);
  }

  #respond(message: Buffer, secret: SharedSecret): Buffer | Reason {
    switch (kindOf(message)) {
      case 'hello':
        return this.#offer(message, secret);
      case 'pair': {
        const { counter, fields } = decodeSym('pair', message, secret);
        if (!this.#useOffer(counter)) return 'the message is out of turn, or was used before';
        if (this.#memory.pairing) return 'it is paired already';
        this.#memory.replace(pairingFromDer(fields));
        return encodeSym('paired', counter, {}, secret);
      }
      case 'unpair': {
        const { counter } = decodeSym('unpair', message, secret);
        if (!this.#useOffer(counter)) return 'the message is out of turn, or was used before';
        this.#memory.replace(undefined);
        return encodeSym('unpaired', counter, {}, secret);
      }
      default:
        return 'the message is malformed';
    }
  }

  #offer(message: Buffer, secret: SharedSecret): Buffer | Reason {
    const { serverId, challenge } = decodeSym('hello', message, secret).fields;
    if (!serverId.equals(secret.serverId)) return 'the message is for another meter';
    const held = this.#memory.pairing;
    const pairing = held ? pairingFingerprint(held) : Buffer.alloc(0);
    this.#offered = this.#memory.nextCounter();
    return encodeSym('offer', this.#offered, { challenge, suites: SUITES, curves: CURVES, pairing }, secret);
  }

  #useOffer(counter: number): boolean {
    const fresh = counter === this.#offered;
    this.#offered = undefined;
    return fresh;
  }
}

function reasonFor({ code }: Rejection): Reason {
  if (code === 'sym.malformed') return 'the message is malformed';
  return code === 'sym.credentials' ? 'it cannot use the certificates or the key' : 'the MAC is wrong';
}
