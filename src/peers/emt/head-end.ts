import { type Clock, within } from '../../base/clock.ts';
import type { Announce } from '../../base/happening.ts';
import { attempt, causeOf, codeOf, InputError, Rejection } from '../../base/rejection.ts';
import { printable } from '../../base/text.ts';
import { formatDuration, SECOND } from '../../base/time.ts';
import type { Credential } from '../../pki/keys.ts';
import { localSigner, type Signer } from '../../protocol/cms/keys.ts';
import { type Party, readParty } from '../../protocol/cms/party.ts';
import {
  type Acknowledgement,
  acknowledgementTopic,
  commandTopic,
  describeOrder,
  digestOf,
  type Order,
  signCommand,
  verifyAcknowledgement,
} from '../../protocol/control/messages.ts';
import { expected, openSession } from '../cls/mqtt-session.ts';
import type { Broker } from './broker.ts';
import { Disconnections } from './disconnections.ts';

/** Long enough for a box that is waiting out its pause before it connects again. */
const DEFAULT_VALIDITY = 90 * SECOND;

export interface HeadEndOptions {
  readonly clock: Clock;
  readonly announce: Announce;
  readonly broker: Broker;
  /** The market participant's signature key. */
  readonly credential: Credential;
  /** Each control box's certificate (PEM), by its id. */
  readonly boxes: ReadonlyMap<string, string>;
  /** Has the administrator open a channel (HKS4) to a box that is not known to be connected. */
  readonly summon?: (box: string) => Promise<unknown>;
}

/** Gives orders to control boxes, one at a time for each. */
export class HeadEnd {
  readonly #options: HeadEndOptions;
  readonly #signer: Signer;
  readonly #queues = new Map<string, Promise<unknown>>();
  readonly #disconnections = new Disconnections();
  #sequence = 0;

  constructor(options: HeadEndOptions) {
    this.#options = options;
    this.#signer = localSigner(options.credential.certificate, options.credential.privateKey);
  }

  /**
   * Resolves with the box's signed word that it has carried the order out. The command lapses when the waiting ends, so
   * none takes effect after `control.no-answer`. `box` may be left out where there is only one.
   */
  async send(
    order: Order,
    { box = this.#onlyBox(), validFor = DEFAULT_VALIDITY }: { box?: string; validFor?: number } = {},
  ): Promise<Acknowledgement> {
    const { announce, boxes } = this.#options;
    const certificate = boxes.get(box);
    if (!certificate) throw this.#unknown(`there is no control box "${printable(box, 64)}"`);
    const turn = (this.#queues.get(box) ?? Promise.resolve()).then(() =>
      this.#deliver(box, readParty(certificate), order, validFor),
    );
    this.#queues.set(
      box,
      turn.catch(() => {}),
    );
    try {
      const acknowledgement = await turn;
      announce({
        party: 'emt',
        kind: 'command.acknowledged',
        tone: 'notice',
        text: `${box} acknowledged: ${describeOrder(order)}`,
      });
      return acknowledgement;
    } catch (error) {
      announce({
        party: 'emt',
        kind: 'command.failed',
        tone: 'refusal',
        text: `could not ${describeOrder(order)}: ${causeOf(error)}`,
      });
      throw error;
    }
  }

  async #deliver(box: string, party: Party, order: Order, validFor: number): Promise<Acknowledgement> {
    this.#disconnections.admit(box, order, this.#options.clock.now());
    const obstacle = await this.#summon(box);
    const message = await this.#sign(box, order, validFor);
    const acknowledgement = await this.#exchange(box, party, message, validFor).catch((error: unknown) => {
      if (codeOf(error) !== 'timeout') throw error;
      const cause = `${box} did not answer within ${formatDuration(validFor)}, and the command has lapsed. ${obstacle ?? 'Is it running?'}`;
      throw new Rejection('control.no-answer', cause);
    });
    // A box that lost its channel before it could answer gets the command twice, and refuses the second.
    if (acknowledgement.lastDone === digestOf(message)) return { ...acknowledgement, error: undefined };
    const { code = 'control.refused', message: cause = '' } = acknowledgement.error ?? {};
    throw new Rejection(printable(code), `${box} refused: ${printable(cause)}`);
  }

  /** Gives the cause of a failure, which is not final: the box may still come by itself. */
  async #summon(box: string): Promise<string | undefined> {
    const { broker, summon } = this.#options;
    try {
      if (!broker.serves(box)) await summon?.(box);
      return undefined;
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      return `The administrator could not open its channel: ${error.message}`;
    }
  }

  #sign(box: string, order: Order, validFor: number): Promise<Buffer> {
    const now = this.#options.clock.now();
    // Counting from the time keeps the numbers rising across restarts.
    this.#sequence = Math.max(this.#sequence + 1, Math.floor(now) * 1000);
    const [issuedAt, validUntil] = [new Date(now).toISOString(), new Date(now + validFor).toISOString()];
    return signCommand({ version: 1, box, sequence: this.#sequence, issuedAt, validUntil, order }, this.#signer);
  }

  async #exchange(box: string, party: Party, message: Buffer, validFor: number): Promise<Acknowledgement> {
    const { clock, broker } = this.#options;
    let settle: (acknowledgement: Acknowledgement) => void;
    const answered = new Promise<Acknowledgement>((resolve) => {
      settle = resolve;
    });
    const onMessage = (payload: Buffer): void => {
      const answer = attempt(() => verifyAcknowledgement(payload, party));
      if (!(answer instanceof Rejection) && answer.answers === digestOf(message)) settle(answer);
    };
    // A broker throws out a client whose id another takes, so each order has its own.
    const clientId = `head-end-${digestOf(message).slice(0, 14)}`;
    const session = await openSession(await clock.hold(broker.connect()), {
      clock,
      clientId,
      topic: acknowledgementTopic(box),
      onMessage,
    });
    const lost = session.closed.then(() =>
      Promise.reject(new Rejection('mqtt.failed', 'the broker closed the connection before the box had answered')),
    );
    const outcome = Promise.race([answered, lost]);
    outcome.catch(() => {});
    try {
      // Retained, so that a box which is just reconnecting still gets it.
      await session.publish(commandTopic(box), message, { retain: true });
      return await within(clock, validFor, 'acknowledgement', expected(clock, outcome));
    } finally {
      await session.publish(commandTopic(box), Buffer.alloc(0), { retain: true }).then(session.end, () => {});
    }
  }

  #onlyBox(): string {
    const [only, another] = this.#options.boxes.keys();
    if (only === undefined || another !== undefined) throw this.#unknown('name a control box');
    return only;
  }

  #unknown(cause: string): InputError {
    const known = [...this.#options.boxes.keys()].join(', ') || 'none';
    return new InputError('control.unknown-box', `${cause}; this market participant knows ${known}`);
  }
}
