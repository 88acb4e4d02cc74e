import { randomUUID, sign } from 'node:crypto';
import { MINUTE } from '../../base/time.ts';
import { type Command, signCommand } from '../../protocol/cosem/command.ts';
import type { Rig } from '../rig.ts';

/** Sends a command as it is over the administrator's channel. Gives the answer, or the refusal as a value. */
export function deliver(lab: Rig, command: Command): Promise<unknown> {
  const { admin, gatewayId } = lab;
  return lab.outcomeOf(admin.deliver(gatewayId, command).then((answer) => admin.open(gatewayId, answer)));
}

/** `credential` names a key in the lab's directory. */
export function signedBy(lab: Rig, credential: string, command: Command, hash = 'sha256'): Promise<Command> {
  const { privateKey } = lab.directory.credential(credential);
  const ticket = { id: randomUUID(), expires: lab.clock.now() + 5 * MINUTE };
  return signCommand(lab.gatewayId, command, ticket, async (text) => sign(hash, text, privateKey));
}

export function unsigned(command: Command): Command {
  const { 'x-command-signature': _signature, ...headers } = command.headers;
  return { ...command, headers };
}
