import type { Duplex } from 'node:stream';
import { z } from 'zod';
import { type Address, formatAddress } from '../base/address.ts';
import type { Clock } from '../base/clock.ts';
import type { Connection, Listener, Network } from '../base/network.ts';
import { causeOf, InputError, Rejection } from '../base/rejection.ts';
import { acceptTls } from '../pki/tls.ts';
import { CURVES, HASHES } from '../protocol/curves.ts';
import {
  CHANNEL_VERSION,
  type ChannelEnd,
  channelHandshake,
  MODULE_LINK,
  receiveMessages,
  sendMessage,
} from './channel.ts';
import { KEY_PURPOSES, PHASES, type SecurityModule } from './security-module.ts';

const MOST_HANDSHAKES = 16;

export interface ServiceOptions {
  readonly module: SecurityModule;
  readonly network: Network;
  readonly clock: Clock;
  /** On loopback. */
  readonly address: Address;
  readonly channel: ChannelEnd;
  /** Hears of each connection that was not the paired gateway's. */
  readonly refused?: (cause: Rejection) => void;
}

export type Operation = Exclude<keyof SecurityModule, 'close'>;

const text = z.string();
const bytes = z.instanceof(Buffer);
const signing = z.object({ hash: z.enum(HASHES).optional(), format: z.enum(['der', 'plain']).optional() }).optional();

const PARAMETERS: { readonly [O in Operation]: z.ZodType<Parameters<SecurityModule[O]>> } = {
  status: z.tuple([]),
  unlock: z.tuple([text]),
  lock: z.tuple([]),
  changePin: z.tuple([text, text]),
  selfTest: z.tuple([]),
  advancePhase: z.tuple([z.enum(PHASES)]),
  random: z.tuple([z.number()]),
  generateKey: z.tuple([text, z.enum(KEY_PURPOSES), z.enum(CURVES).optional()]),
  key: z.tuple([text]),
  keys: z.tuple([]),
  activateKey: z.tuple([text]),
  deactivateKey: z.tuple([text]),
  destroyKey: z.tuple([text]),
  releaseTlsKey: z.tuple([text]),
  sign: z.tuple([text, bytes, signing]),
  verify: z.tuple([bytes, bytes, bytes, signing]),
  agree: z.tuple([text, bytes]),
  secret: z.tuple([text, z.number().optional()]),
  destroySecret: z.tuple([text]),
  readObject: z.tuple([text]),
  writeObject: z.tuple([text, bytes, z.object({ durable: z.boolean().optional() }).optional()]),
};

const callSchema = z.object({ id: z.int(), version: z.int(), operation: text, parameters: z.array(z.unknown()) });
type Call = z.infer<typeof callSchema>;

/**
 * Serves `module` to its paired gateway. A new connection replaces the old one, as after a restart, and each has to give
 * the PIN. Closing the listener leaves the module to its owner.
 */
export async function serveModule(options: ServiceOptions): Promise<Listener> {
  const { module, network, clock, address, channel, refused } = options;
  requireLoopback(address);
  const handshake = channelHandshake(channel, clock);
  const strangers = new Set<Connection>();
  let current: Duplex | undefined;
  // A module that cannot lock is closed or has failed, and says so on the next call.
  const lock = (): Promise<void> => module.lock().catch(() => {});

  const serve = async (socket: Duplex): Promise<void> => {
    current?.destroy();
    current = socket;
    socket.once('close', () => current === socket && lock());
    await lock();
    receiveMessages(socket, (message) => {
      const call = callSchema.safeParse(message);
      if (call.success) answer(module, call.data).then((reply) => sendMessage(socket, reply));
      else socket.destroy();
    });
  };

  return network.listen(MODULE_LINK, address, (connection) => {
    // The oldest handshake makes room, so that idle strangers cannot keep the gateway out.
    const [oldest] = strangers;
    if (oldest && strangers.size >= MOST_HANDSHAKES && strangers.delete(oldest)) oldest.destroy();
    strangers.add(connection);
    acceptTls(connection, handshake)
      .finally(() => strangers.delete(connection))
      .then(
        ({ socket }) => serve(socket),
        (cause: Rejection) => refused?.(cause),
      );
  });
}

async function answer(module: SecurityModule, call: Call): Promise<object> {
  try {
    return { id: call.id, result: await perform(module, call) };
  } catch (error) {
    const { code, message } = error instanceof Rejection ? error : new Rejection('module.failed', causeOf(error));
    return { id: call.id, error: { code, message } };
  }
}

function perform(module: SecurityModule, { version, operation, parameters }: Call): Promise<unknown> {
  if (version !== CHANNEL_VERSION) {
    throw new Rejection('module.version', `the security module speaks version ${CHANNEL_VERSION}, not ${version}`);
  }
  if (!isOperation(operation)) throw new Rejection('module.operation', 'the security module has no such operation');
  const parsed = PARAMETERS[operation].safeParse(parameters);
  if (!parsed.success) throw new Rejection('module.argument', `${operation}: ${parsed.error.issues[0]?.message}`);
  return Reflect.apply(module[operation], module, parsed.data);
}

function isOperation(name: string): name is Operation {
  return Object.hasOwn(PARAMETERS, name);
}

function requireLoopback(address: Address): void {
  if (/^(localhost|::1|127(\.\d+){3})$/.test(address.host)) return;
  throw new InputError('module.address', `the security module listens on loopback only, not ${formatAddress(address)}`);
}
