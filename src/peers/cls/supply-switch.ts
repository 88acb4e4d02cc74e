import { existsSync } from 'node:fs';
import { z } from 'zod';
import type { Clock } from '../../base/clock.ts';
import { readUserText, requireKnownVersion, writeWhole } from '../../base/files.ts';
import { InputError, Rejection } from '../../base/rejection.ts';
import { formatDuration, formatInstant, MINUTE } from '../../base/time.ts';
import { readCertificate } from '../../pki/certificate.ts';
import { checkRequirements } from '../../pki/requirements.ts';
import { type Party, readParty } from '../../protocol/cms/party.ts';
import {
  type ControlCommand,
  digestOf,
  LONGEST_VALIDITY,
  MAX_WATTS,
  type Order,
  verifyCommand,
} from '../../protocol/control/messages.ts';
import type { Supply } from '../meters/load/supply.ts';

const STATE_VERSION = 1;
const CLOCK_SKEW = MINUTE;
/** Swings of the load upset the grid's balance and wear out the relay, whoever signs for them. */
const MOST_SWINGS = 5;
const SWING_WINDOW = 15 * MINUTE;

const storedState = z.object({
  /** The highest sequence number carried out, by the signer's key id. */
  sequences: z.record(z.string(), z.number()),
  lastDone: z.string().optional(),
  /** When the supply was last turned down after being up. Further steps down belong to the same swing. */
  swings: z.array(z.number()).optional(),
  falling: z.boolean().optional(),
});
type State = z.output<typeof storedState>;

/** What the box's relay is wired to. A simulated `Meter` is one. */
export interface Relay {
  readonly supply: Supply;
  setSupply(change: Partial<Supply>): void;
}

export interface SwitchOptions {
  readonly clock: Clock;
  readonly id: string;
  readonly relay: Relay;
  /** The signature certificates (PEM) of those who may give orders. */
  readonly commanders: readonly string[];
  /** Keeps replays out across restarts. */
  readonly stateFile?: string;
}

/** Moves the relay on a command that is signed by a commander, meant for this box, fresh and new. */
export class SupplySwitch {
  readonly #options: SwitchOptions;
  readonly #commanders: readonly Party[];
  #state: State;

  constructor(options: SwitchOptions) {
    this.#options = options;
    this.#commanders = options.commanders.map(readParty);
    this.#state = options.stateFile && existsSync(options.stateFile) ? readState(options.stateFile) : { sequences: {} };
  }

  get lastDone(): string | undefined {
    return this.#state.lastDone;
  }

  obey(message: Buffer): Order {
    const { clock, id, relay } = this.#options;
    const { value: command, signer } = verifyCommand(message, this.#commanders);
    checkRequirements(readCertificate(signer.certificate), { at: clock.now(), purpose: 'sig' });
    if (command.box !== id)
      throw new Rejection('control.other-box', `the command is for ${command.box}, not for ${id}`);
    const keyId = signer.keyId.toString('hex');
    requireNew(command, this.#state.sequences[keyId] ?? 0);
    requireFresh(command, clock.now());
    const sequences = { ...this.#state.sequences, [keyId]: command.sequence };
    const change = changeFor(command.order);
    const slope = slopeOf(relay.supply, change);
    const swings = this.#state.swings?.filter((at) => at > clock.now() - SWING_WINDOW) ?? [];
    if (slope < 0 && !this.#state.falling) {
      if (swings.length >= MOST_SWINGS) {
        // The number is used up, so that nobody can have the refused command carried out a little later.
        this.#remember({ ...this.#state, sequences });
        throw tooFrequent(swings);
      }
      swings.push(clock.now());
    }
    // Every order can be repeated harmlessly, so a crash between these two steps costs nothing.
    relay.setSupply(change);
    const falling = slope === 0 ? this.#state.falling : slope < 0;
    this.#remember({ sequences, lastDone: digestOf(message), swings, falling });
    return command.order;
  }

  #remember(state: State): void {
    const { stateFile } = this.#options;
    this.#state = state;
    if (stateFile) writeWhole(stateFile, JSON.stringify({ version: STATE_VERSION, ...state }), { durable: true });
  }
}

/** Below zero if the change lets less power flow, above zero if more. */
function slopeOf(before: Supply, change: Partial<Supply>): number {
  const room = ({ connected, importLimit = MAX_WATTS, exportLimit = MAX_WATTS }: Supply): number =>
    connected ? 1 + importLimit + exportLimit : 0;
  return room({ ...before, ...change }) - room(before);
}

function tooFrequent(swings: readonly number[]): Rejection {
  const often = `${MOST_SWINGS} times within ${formatDuration(SWING_WINDOW)}`;
  const next = formatInstant(Math.min(...swings) + SWING_WINDOW);
  return new Rejection('control.too-frequent', `the supply went down and up ${often}; it stays up until ${next}`);
}

function requireNew({ sequence }: ControlCommand, last: number): void {
  if (sequence > last) return;
  throw new Rejection('control.replay', `sequence number ${sequence} is not above ${last}, the last one carried out`);
}

function requireFresh({ issuedAt, validUntil }: ControlCommand, now: number): void {
  const [from, until] = [Date.parse(issuedAt), Date.parse(validUntil)];
  if (until - from > LONGEST_VALIDITY) {
    throw new Rejection('control.validity', `a command may be valid for at most ${formatDuration(LONGEST_VALIDITY)}`);
  }
  if (now >= from - CLOCK_SKEW && now <= until) return;
  const message = `the command holds from ${issuedAt} until ${validUntil}, and this box's time is ${formatInstant(now)}`;
  throw new Rejection('control.stale', message);
}

function changeFor(order: Order): Partial<Supply> {
  if (order.action !== 'limit') return { connected: order.action === 'reconnect' };
  return order.direction === 'import' ? { importLimit: order.watts } : { exportLimit: order.watts };
}

function readState(file: string): State {
  const text = readUserText(file, 1 << 20);
  try {
    const stored = JSON.parse(text);
    requireKnownVersion(file, stored.version, STATE_VERSION);
    return storedState.parse(stored);
  } catch (error) {
    if (error instanceof Rejection) throw error;
    const message =
      "the control box's state is damaged. Delete it to start afresh; commands of the last 15 minutes can then be replayed";
    throw new InputError('control.state', message, { position: { file } });
  }
}
