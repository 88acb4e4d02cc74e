import type { Duplex } from 'node:stream';
import { z } from 'zod';
import type { Address } from '../base/address.ts';
import { after, type Clock } from '../base/clock.ts';
import type { Network } from '../base/network.ts';
import { causeOf, Rejection } from '../base/rejection.ts';
import { SECOND } from '../base/time.ts';
import { connectTls } from '../pki/tls.ts';
import {
  CHANNEL_VERSION,
  type ChannelEnd,
  channelHandshake,
  MODULE_LINK,
  receiveMessages,
  sendMessage,
} from './channel.ts';
import type { SecurityModule } from './security-module.ts';
import type { Operation } from './service.ts';

const ANSWER_TIMEOUT = 30 * SECOND;

export interface ClientOptions {
  readonly network: Network;
  readonly clock: Clock;
  readonly address: Address;
  readonly channel: ChannelEnd;
}

const replySchema = z.object({
  id: z.int(),
  result: z.unknown().optional(),
  error: z.object({ code: z.string(), message: z.string() }).optional(),
});
type Reply = z.infer<typeof replySchema>;

/** The module behind `serveModule`, locked. Once the channel is lost, every call is `module.unavailable`. */
export async function connectModule({ network, clock, address, channel }: ClientOptions): Promise<SecurityModule> {
  const handshake = channelHandshake(channel, clock);
  const { socket } = await network
    .dial(MODULE_LINK, address)
    .then((connection) => connectTls(connection, handshake))
    .catch((cause: unknown) => {
      throw new Rejection('module.unavailable', `no channel to the security module: ${causeOf(cause)}`, { cause });
    });
  const module = remoteModule(socket, clock);
  // The service judges our certificate after the handshake, so only an answer shows that it accepted us.
  await module.status();
  return module;
}

function remoteModule(socket: Duplex, clock: Clock): SecurityModule {
  const call = caller(socket, clock);
  const remote = <O extends Operation>(operation: O): SecurityModule[O] =>
    ((...parameters: unknown[]) => call(operation, parameters)) as SecurityModule[O];
  return {
    status: remote('status'),
    unlock: remote('unlock'),
    lock: remote('lock'),
    changePin: remote('changePin'),
    selfTest: remote('selfTest'),
    advancePhase: remote('advancePhase'),
    random: remote('random'),
    generateKey: remote('generateKey'),
    key: remote('key'),
    keys: remote('keys'),
    activateKey: remote('activateKey'),
    deactivateKey: remote('deactivateKey'),
    destroyKey: remote('destroyKey'),
    releaseTlsKey: remote('releaseTlsKey'),
    sign: remote('sign'),
    verify: remote('verify'),
    agree: remote('agree'),
    secret: remote('secret'),
    destroySecret: remote('destroySecret'),
    readObject: remote('readObject'),
    writeObject: remote('writeObject'),
    close: async () => {
      socket.destroy();
    },
  };
}

function caller(socket: Duplex, clock: Clock): (operation: Operation, parameters: unknown[]) => Promise<unknown> {
  const waiting = new Map<number, (reply: Reply | undefined) => void>();
  let lastId = 0;
  receiveMessages(socket, (message) => {
    const reply = replySchema.safeParse(message);
    if (reply.success) waiting.get(reply.data.id)?.(reply.data);
    else socket.destroy();
  });
  socket.once('close', () => {
    for (const settle of waiting.values()) settle(undefined);
  });

  return async (operation, parameters) => {
    if (socket.destroyed) throw channelLost();
    const id = ++lastId;
    // JSON would turn a parameter that was left out into null.
    const given = parameters.slice(0, parameters.findLastIndex((parameter) => parameter !== undefined) + 1);
    sendMessage(socket, { version: CHANNEL_VERSION, id, operation, parameters: given });
    const timer = after(clock, ANSWER_TIMEOUT, () => socket.destroy());
    const reply = await new Promise<Reply | undefined>((resolve) => waiting.set(id, resolve));
    timer.cancel();
    waiting.delete(id);
    if (!reply) throw channelLost();
    if (reply.error) throw new Rejection(reply.error.code, reply.error.message);
    return reply.result;
  };
}

function channelLost(): Rejection {
  const causes = 'it has stopped, does not answer, or is paired with another gateway';
  return new Rejection('module.unavailable', `the channel to the security module is closed: ${causes}`);
}
