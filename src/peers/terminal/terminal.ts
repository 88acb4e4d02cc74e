import type { Duplex } from 'node:stream';
import type { Address } from '../../base/address.ts';
import { type Clock, within } from '../../base/clock.ts';
import { logicalDeviceName } from '../../base/device-id.ts';
import { HttpClient } from '../../base/http-client.ts';
import type { Connection, Network } from '../../base/network.ts';
import { codeOf, Rejection } from '../../base/rejection.ts';
import { Scope } from '../../base/scope.ts';
import { printable } from '../../base/text.ts';
import { formatDuration } from '../../base/time.ts';
import type { Credential } from '../../pki/keys.ts';
import { acceptTls, tlsContext } from '../../pki/tls.ts';
import { type Trust, validateCertificate } from '../../pki/validation.ts';
import { type CarriedCommand, carried, type Job } from '../../protocol/commissioning/job.ts';

export interface VisitOptions {
  readonly clock: Clock;
  readonly network: Network;
  /** Where the gateway's `terminal` profile expects it. */
  readonly address: Address;
  /** For TLS only. A terminal has no key that signs or opens a command. */
  readonly credential: Credential;
  readonly trust: Trust;
  /** How long to wait for the gateway's call. */
  readonly patience: number;
  readonly onListening?: () => void;
  readonly onStranger?: (refusal: Rejection) => void;
  /** After each answer, with the job as it now stands. An answer comes only once, so store it here. */
  readonly onAnswer?: (job: Job, command: CarriedCommand) => void;
}

export function wasRefused({ answer }: CarriedCommand): boolean {
  return answer !== undefined && answer.status >= 300;
}

/**
 * Stands in at a gateway's WAN port and delivers the commands that have no answer yet. It stops at a refusal: the
 * gateway takes each command once, and those that follow would be spent out of order.
 */
export async function deliverJob(job: Job, options: VisitOptions): Promise<Job> {
  if (job.commands.every(({ answer }) => answer)) return job;
  const scope = new Scope(options.clock);
  const commands = [...job.commands];
  try {
    const socket = await awaitGateway(job.gatewayId, scope, options);
    const client = new HttpClient(socket, { clock: scope.clock, host: logicalDeviceName(job.gatewayId) });
    socket.resume();
    for (const [index, command] of commands.entries()) {
      if (command.answer) continue;
      const answer = await client.send({ ...command, body: Buffer.from(command.body, 'base64') });
      const answered = { ...command, answer: { status: answer.status, ...carried(answer) } };
      commands[index] = answered;
      options.onAnswer?.({ ...job, commands }, answered);
      if (wasRefused(answered)) break;
    }
    return { ...job, commands };
  } finally {
    await scope.close();
  }
}

async function awaitGateway(gatewayId: string, scope: Scope, options: VisitOptions): Promise<Duplex> {
  const { network, address, credential, trust, patience } = options;
  const { clock } = scope;
  const context = tlsContext(credential);
  const judge = (certificate: string): void => {
    // A terminal has no time source on site, so it judges no dates. Nothing that it carries is readable to a caller.
    const { commonName } = validateCertificate(certificate, trust, { at: undefined, purpose: 'tls', role: 'SMGW' });
    if (commonName.toUpperCase() === `${gatewayId}.SMGW`) return;
    throw new Rejection('terminal.other-gateway', `${printable(commonName)} called, and the job is for ${gatewayId}`);
  };
  let welcome: (socket: Duplex) => void;
  const arrival = new Promise<Duplex>((resolve) => {
    welcome = resolve;
  });
  const greet = async (connection: Connection): Promise<void> => {
    connection.once(
      'close',
      scope.defer(() => connection.destroy()),
    );
    try {
      welcome((await acceptTls(connection, { context, clock, judge })).socket);
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      options.onStranger?.(error);
    }
  };
  const listener = await network.listen({ net: 'wan', name: 'terminal' }, address, (call) => scope.spawn(greet(call)));
  scope.defer(() => listener.close());
  options.onListening?.();
  return within(clock, patience, 'call', arrival).catch((error: unknown) => {
    if (codeOf(error) !== 'timeout') throw error;
    const rule = 'It calls a terminal only in the hour after a start, and only while it cannot reach its administrator';
    const message = `${gatewayId} did not call within ${formatDuration(patience)}. ${rule}. First: power-cycle it`;
    throw new Rejection('terminal.no-call', message);
  });
}
