import { attempt, Rejection } from '../../base/rejection.ts';
import { AddressBook, decodeParticipants, encodeParticipants, type Participant } from './assignment.ts';
import { type BusRefusal, withBytes } from './bus-refusal.ts';
import type { Channel } from './bus-settings.ts';
import type { Frame } from './frame.ts';
import { Link } from './link.ts';
import { type PrimaryOptions, PrimaryStation } from './primary.ts';

const MAX_ROUNDS = 16;
/** Rounds in a row with only noise, after which it is taken for a broken meter and not for collisions. */
const MAX_FRUITLESS_ROUNDS = 3;
const ROLL_CALLS = 3;

export interface Assignment {
  readonly joined: readonly Participant[];
  /** What was still refused in the last round. Collisions that a later round resolved are not here. */
  readonly refusals: readonly BusRefusal[];
}

/** The master of a bus: it hands out addresses and sets up links. Feed it the line's bytes through `station.receive`. */
export class BusMaster {
  readonly station: PrimaryStation;
  readonly addresses: AddressBook = new AddressBook();
  readonly #options: PrimaryOptions;

  constructor(options: PrimaryOptions) {
    this.station = new PrimaryStation(options);
    this.#options = options;
  }

  /** Invites new meters, round after round, until the bus stays silent. */
  async assign(): Promise<Assignment> {
    const joined: Participant[] = [];
    for (let round = 1, fruitless = 0; ; round++) {
      const admitted = await this.#assignOnce();
      joined.push(...admitted.joined);
      fruitless = admitted.joined.length > 0 ? 0 : fruitless + 1;
      const silent = fruitless > 0 && admitted.refusals.length === 0;
      if (silent || fruitless === MAX_FRUITLESS_ROUNDS || round === MAX_ROUNDS) return { ...admitted, joined };
    }
  }

  /** Asks who is still there, and takes the address from each meter that stays silent. Gives those. */
  async rollCall(): Promise<Participant[]> {
    let silent = this.addresses.participants;
    for (let call = 0; call < ROLL_CALLS && silent.length > 0; call++) {
      const selector = this.#options.settings.selectors.rollCall;
      const { frames } = await this.station.broadcast(selector, encodeParticipants(silent));
      const answers = frames.map(({ frame }) => attempt(() => recordOf(frame)));
      const present = new Set(answers.map((answer) => (answer instanceof Rejection ? '' : answer.serverId)));
      silent = silent.filter(({ serverId }) => !present.has(serverId));
    }
    for (const { serverId } of silent) this.addresses.release(serverId);
    return silent;
  }

  /** Sets up a link with SNRM, which ends any other link to that meter. */
  async connect({ address }: Participant, channel: Channel): Promise<Link> {
    const selector = this.#options.settings.selectors[channel];
    const settles = (frame: Frame): boolean => frame.type === 'UA' || frame.type === 'DM';
    const answer = await this.station.command(address, selector, { type: 'SNRM', pollFinal: true }, settles);
    if (answer.type === 'DM') {
      throw new Rejection('hdlc.refused', `the meter refuses a link for ${channel} on selector ${selector} (DM)`);
    }
    return new Link((content, fits) => this.station.command(address, selector, content, fits), this.#options.clock);
  }

  async #assignOnce(): Promise<Assignment> {
    const known = encodeParticipants(this.addresses.participants);
    const replies = await this.station.broadcast(this.#options.settings.selectors.assign, known);
    const joined: Participant[] = [];
    const refusals = [...replies.refusals];
    for (const { frame, bytes } of replies.frames) {
      const outcome = attempt(() => this.addresses.admit(recordOf(frame)));
      if (outcome instanceof Rejection) refusals.push(withBytes(outcome, bytes));
      else if (outcome) joined.push(outcome);
    }
    return { joined, refusals };
  }
}

function recordOf(frame: Frame): Participant {
  const [record, another] = decodeParticipants(frame.information);
  if (record && !another) return record;
  throw new Rejection('hdlc.record', "a meter's answer to a broadcast holds exactly one address record");
}
