import type { Duplex } from 'node:stream';
import type { Address } from '../../base/address.ts';
import { after, type Clock } from '../../base/clock.ts';
import type { Announce } from '../../base/happening.ts';
import type { Network } from '../../base/network.ts';
import { seededRandom } from '../../base/random.ts';
import { attempt, causeOf, Rejection } from '../../base/rejection.ts';
import { Scope } from '../../base/scope.ts';
import { DAY, HOUR, MINUTE, SECOND } from '../../base/time.ts';
import type { Credential } from '../../pki/keys.ts';
import { tlsContext } from '../../pki/tls.ts';
import { localSigner } from '../../protocol/cms/keys.ts';
import {
  acknowledgementTopic,
  commandTopic,
  describeOrder,
  describeSupply,
  digestOf,
  signAcknowledgement,
} from '../../protocol/control/messages.ts';
import { announceFailure, awaitChannels, type HanEnd, openChannel, type Route } from './channel.ts';
import { openSession } from './mqtt-session.ts';
import { SupplySwitch, type SwitchOptions } from './supply-switch.ts';

/** Refusals beyond this many a minute get no signed answer. */
const MOST_REFUSALS = 20;

export interface ControlBoxOptions extends SwitchOptions {
  readonly network: Network;
  readonly announce: Announce;
  readonly credential: Credential;
  readonly gatewayCertificate: () => string;
  /** Keeps a channel open along this route (HKS3). */
  readonly route?: Route;
  /** Takes the channels that the gateway opens to this address (HKS4, HKS5). */
  readonly address?: Address;
}

export interface ControlBox {
  readonly address: Address | undefined;
  /** Whether it has a channel and is subscribed to its commands. */
  readonly online: boolean;
  close(): Promise<void>;
}

/** A control box that takes signed commands by MQTT through the gateway's channel, and acknowledges each. */
export async function startControlBox(options: ControlBoxOptions): Promise<ControlBox> {
  const { id, route, address } = options;
  const scope = new Scope(options.clock);
  const announce = scope.guard(options.announce);
  const end: HanEnd = { ...options, clock: scope.clock, announce, context: tlsContext(options.credential) };
  const answer = answering({ ...options, announce });
  let sessions = 0;

  /** Resolves when the channel has closed. */
  async function serve(channel: Duplex): Promise<void> {
    channel.once(
      'close',
      scope.defer(() => channel.destroy()),
    );
    const reply = async (message: Buffer): Promise<void> => {
      const acknowledgement = await answer(message);
      if (acknowledgement) await (await opening).publish(acknowledgementTopic(id), acknowledgement);
    };
    const onMessage = (message: Buffer): void => void reply(message).catch((error) => announceFailure(end, error));
    const opening = openSession(channel, { clock: scope.clock, clientId: id, topic: commandTopic(id), onMessage });
    const { closed } = await opening;
    sessions++;
    announce({ party: 'cls', kind: 'channel.opened', tone: 'detail', text: `${id} awaits commands by MQTT` });
    await closed;
    sessions--;
  }

  const accept = (channel: Duplex): void => void serve(channel).catch((error) => announceFailure(end, error));
  const listener = address && (await awaitChannels(end, address, accept));
  scope.defer(() => listener?.close());
  if (route) keepConnected(end, id, async () => serve(await openChannel(end, route)));
  return {
    address: listener?.address,
    get online() {
      return sessions > 0;
    },
    close: () => scope.close(),
  };
}

/**
 * After a failure a box waits 5 to 60 seconds (REQ.TA.SOCKSTLS.ConnectRequest.80). In a long outage it waits a quarter of
 * the time that has passed, so that a year without a market participant stays quick to simulate.
 */
function keepConnected(end: HanEnd, id: string, connect: () => Promise<void>): void {
  const { clock } = end;
  const random = seededRandom(`control box ${id}`);
  let failingSince: number | undefined;
  const pause = (): number => random.integer(5, 60) * SECOND;
  const tryOnce = (): void => {
    const startedAt = clock.now();
    connect().then(
      () => {
        failingSince = undefined;
        after(clock, clock.now() - startedAt >= HOUR ? SECOND : pause(), tryOnce);
      },
      (error: unknown) => {
        if (failingSince === undefined) announceFailure(end, error);
        failingSince ??= startedAt;
        after(clock, Math.max(pause(), Math.min(Math.floor((clock.now() - failingSince) / 4), DAY)), tryOnce);
      },
    );
  };
  after(clock, 0, tryOnce);
}

/** Carries out a command if it may, and gives the signed acknowledgement. */
function answering(options: ControlBoxOptions): (message: Buffer) => Promise<Buffer | undefined> {
  const { id, clock, announce, relay, credential } = options;
  const supplySwitch = new SupplySwitch(options);
  const signer = localSigner(credential.certificate, credential.privateKey);
  const mayAnswerRefusal = allowance(clock, MOST_REFUSALS);
  return async (message) => {
    // An empty message is the head-end withdrawing a retained command.
    if (message.length === 0) return undefined;
    const outcome = attempt(() => supplySwitch.obey(message));
    const refused = outcome instanceof Rejection;
    if (refused && !mayAnswerRefusal()) return undefined;
    if (refused)
      announce({
        party: 'cls',
        kind: 'command.refused',
        tone: 'refusal',
        text: `${id} refused a command: ${causeOf(outcome)}`,
      });
    else
      announce({
        party: 'cls',
        kind: 'command.done',
        tone: 'notice',
        text: `${id} was told to ${describeOrder(outcome)}; now ${describeSupply(relay.supply)}`,
      });
    const { connected, importLimit, exportLimit } = relay.supply;
    return signAcknowledgement(
      {
        version: 1,
        box: id,
        at: new Date(clock.now()).toISOString(),
        answers: digestOf(message),
        lastDone: supplySwitch.lastDone,
        error: refused ? { code: outcome.code, message: outcome.message } : undefined,
        supply: { connected, importLimit, exportLimit },
      },
      signer,
    );
  };
}

function allowance(clock: Clock, perMinute: number): () => boolean {
  let [minute, used] = [0, 0];
  return () => {
    const current = Math.floor(clock.now() / MINUTE);
    [minute, used] = [current, current === minute ? used + 1 : 1];
    return used <= perMinute;
  };
}
