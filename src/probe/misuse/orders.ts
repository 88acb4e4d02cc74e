import { within } from '../../base/clock.ts';
import { attempt, Rejection } from '../../base/rejection.ts';
import { MINUTE } from '../../base/time.ts';
import { expected, openSession } from '../../peers/cls/mqtt-session.ts';
import { localSigner } from '../../protocol/cms/keys.ts';
import { readParty } from '../../protocol/cms/party.ts';
import {
  type Acknowledgement,
  acknowledgementTopic,
  type ControlCommand,
  commandTopic,
  describeSupply,
  digestOf,
  signCommand,
  verifyAcknowledgement,
} from '../../protocol/control/messages.ts';
import { channelFor } from '../actors/control-box.ts';
import type { Rig } from '../rig.ts';
import type { Finding } from '../steps.ts';

/** Someone who has got onto the market participant's broker, and can read and write every topic. */
export interface Intruder {
  /** The commands that have passed, oldest first. */
  readonly overheard: readonly Buffer[];
  /** Gives the box's answer. */
  publish(message: Buffer): Promise<Acknowledgement>;
}

export async function intrude(lab: Rig): Promise<Intruder> {
  const { clock, directory } = lab;
  const [box, party] = [boxOf(lab), readParty(directory.read('han/cls.crt'))];
  const overheard: Buffer[] = [];
  let onAnswer = (_answer: Acknowledgement): void => {};
  const listen = async (topic: string, onMessage: (message: Buffer) => void): ReturnType<typeof openSession> =>
    openSession(await channelFor(lab, directory.credential('han/cls')), {
      clock,
      clientId: `intruder ${topic}`,
      topic,
      onMessage,
    });
  await clock.run(listen(commandTopic(box), (message) => message.length > 0 && overheard.push(message)));
  const session = await clock.run(
    listen(acknowledgementTopic(box), (message) => {
      const answer = attempt(() => verifyAcknowledgement(message, party));
      if (!(answer instanceof Rejection)) onAnswer(answer);
    }),
  );
  return {
    overheard,
    async publish(message) {
      const answered = new Promise<Acknowledgement>((resolve) => {
        onAnswer = (answer) => answer.answers === digestOf(message) && resolve(answer);
      });
      await clock.run(session.publish(commandTopic(box), message));
      return clock.run(within(clock, MINUTE, 'answer from the box', expected(clock, answered)));
    },
  };
}

/** Unless changed, a good order to disconnect. */
export function signedOrder(lab: Rig, credential: string, changes: Partial<ControlCommand> = {}): Promise<Buffer> {
  const now = lab.clock.now();
  const { certificate, privateKey } = lab.directory.credential(credential);
  const times = { issuedAt: new Date(now).toISOString(), validUntil: new Date(now + MINUTE).toISOString() };
  const command = { version: 1, box: boxOf(lab), sequence: now * 1000 + 999, order: { action: 'disconnect' } } as const;
  return signCommand({ ...command, ...times, ...changes }, localSigner(certificate, privateKey));
}

/** Met if the box refused for that cause and the supply is on. */
export function leftOn({ error, supply }: Acknowledgement, code: RegExp): Finding {
  const outcome = error ? `the refusal "${error.message} (${error.code})"` : 'the order was carried out';
  return {
    met: code.test(error?.code ?? '') && supply.connected,
    got: `${outcome}; the supply is ${describeSupply(supply)}`,
  };
}

export function supplied(outcome: Acknowledgement | Rejection, connected: boolean): Finding {
  if (outcome instanceof Rejection) return { met: false, got: `the refusal "${outcome.describe()}"` };
  const { error, supply } = outcome;
  return { met: !error && supply.connected === connected, got: `the supply is ${describeSupply(supply)}` };
}

function boxOf({ directory }: Rig): string {
  const id = directory.site.controlBox?.id;
  if (!id) throw new Error("the probe's site has no control box");
  return id;
}
