import { after, type Timer } from '../../base/clock.ts';
import { asRejection, Rejection } from '../../base/rejection.ts';
import { printable } from '../../base/text.ts';
import { HOUR, parseDuration } from '../../base/time.ts';
import { seal } from '../../protocol/cms/message.ts';
import { MEDIA_TYPE } from '../../protocol/cosem/media-type.ts';
import { describeProfile } from '../../protocol/profiles/profile.ts';
import type { WanProfile } from '../../protocol/profiles/wan.ts';
import { REPORT_CONTENT_TYPE } from '../../protocol/report/report.ts';
import { DELIVERY_FAILED } from '../audit/events/delivery.ts';
import type { Context } from '../context.ts';
import { HttpChannel } from './http-channel.ts';
import type { Message, QueueName } from './outbox.ts';

/** After the profile's retries, the pause before they start over. */
const PAUSE = HOUR;

/** Empties one queue of the outbox towards one peer, with the retries of that peer's profile. */
export class Courier {
  readonly #context: Context;
  readonly #name: QueueName;
  readonly #channel: HttpChannel;
  #busy = false;
  #dismissed = false;
  #failures = 0;
  #retry: Timer | undefined;

  constructor(context: Context, name: QueueName, peer: WanProfile) {
    this.#context = context;
    this.#name = name;
    this.#channel = new HttpChannel(context, peer);
  }

  get peer(): WanProfile {
    return this.#channel.profile;
  }

  /** Sets out, unless it is under way or waiting between two retries. */
  call(): void {
    if (this.#busy || this.#dismissed || this.#failures > 0) return;
    this.#setOut();
  }

  dismiss(): void {
    this.#dismissed = true;
    this.#retry?.cancel();
    this.#channel.close();
  }

  #setOut(): void {
    this.#retry?.cancel();
    this.#busy = true;
    this.#context.scope.spawn(this.#round());
  }

  async #round(): Promise<void> {
    const { outbox, scope } = this.#context;
    const queue = outbox.queue(this.#name);
    let failure: Rejection | undefined;
    let [place] = queue.keys({ limit: 1 });
    while (place !== undefined) {
      const message = queue.range({ from: place, to: place })[0]?.value;
      const refusal = message && (await this.#deliver(message).catch(asRejection));
      if (this.#dismissed || scope.closed) return;
      if (message && !refusal) outbox.acknowledge(this.#name, place, message);
      failure = refusal ?? failure;
      // One message that the peer will not take must not hold up those behind it.
      if (refusal && refusal.code !== 'delivery.refused') break;
      [place] = queue.keys({ from: queue.keys({ to: place, limit: 1 }).length > 0 ? place + 1 : 0, limit: 1 });
    }
    this.#busy = false;
    this.#channel.rest();
    if (failure) this.#failed(failure);
    else this.#failures = 0;
  }

  #failed(failure: Rejection): void {
    const { clock, audit, outbox } = this.#context;
    const { retries, retryWait } = this.peer.channel;
    const exhausted = ++this.#failures > retries;
    this.#retry = after(clock, Math.max(parseDuration(retryWait), exhausted ? PAUSE : 0), () => this.#setOut());
    if (!exhausted) return;
    this.#failures = 0;
    const waiting = outbox.queue(this.#name).count();
    const message = `after ${retries} retries, ${waiting} in the outbox still wait: ${failure.describe()}`;
    audit.record(DELIVERY_FAILED, { message, destination: describeProfile(this.peer), cause: failure.code });
  }

  async #deliver(message: Message): Promise<undefined> {
    const { identity, configuration } = this.#context;
    const isReport = message.kind === 'report';
    const reader = isReport ? configuration.get('emt', message.recipient) : this.peer;
    if (!reader) return;
    const { enc } = reader.certificates;
    identity.validate(enc, { purpose: 'enc' });
    const body = await seal(message.content, {
      signer: identity.signer,
      recipient: identity.party(enc),
      cipher: reader.cipher,
      compress: reader.kind === 'emt' && reader.compress,
      padTo: isReport ? message.padTo : undefined,
    });
    const headers = { 'content-type': isReport ? REPORT_CONTENT_TYPE : MEDIA_TYPE.json };
    const response = await this.#channel.send({ verb: 'POST', target: this.#target(message), headers, body });
    if (response.status >= 200 && response.status < 300) return;
    const code = response.status >= 400 && response.status < 500 ? 'delivery.refused' : 'delivery.unavailable';
    throw new Rejection(
      code,
      `${message.id} got HTTP status ${response.status} ${printable(response.body.toString())}`,
    );
  }

  #target(message: Message): string {
    if (this.peer.kind === 'emt') return this.peer.path;
    return message.kind === 'alarm' ? '/gwa/alarms' : `/gwa/forward/${message.recipient}`;
  }
}
