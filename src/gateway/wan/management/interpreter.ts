import { attempt, causeOf, Rejection } from '../../../base/rejection.ts';
import { formatDuration, formatInstant } from '../../../base/time.ts';
import { open, seal } from '../../../protocol/cms/message.ts';
import { decodeBody, encodeBody, MAX_BODY_BYTES } from '../../../protocol/cosem/body.ts';
import { type Answer, type Command, LONGEST_COMMAND_LIFE, readProof } from '../../../protocol/cosem/command.ts';
import { answerType, MEDIA_TYPE, type Syntax, syntaxOf } from '../../../protocol/cosem/media-type.ts';
import { readInput } from '../../../protocol/cosem/resource.ts';
import { type Destination, route } from '../../../protocol/cosem/route.ts';
import { statusFor } from '../../../protocol/cosem/status.ts';
import { encodeTree } from '../../../protocol/cosem/tree.ts';
import type { AdministratorProfile } from '../../../protocol/profiles/wan.ts';
import type { AuditEvent } from '../../audit/event.ts';
import { COMMAND_MALFORMED, COMMAND_UNAUTHENTIC } from '../../audit/events/management.ts';
import type { Context } from '../../context.ts';
import { decrypters } from './key-renewal.ts';
import { SeenOnce } from './seen-once.ts';
import { signerAmong } from './signature.ts';

/** An answer before it is sealed. */
interface Outcome {
  readonly status: number;
  readonly content?: Buffer;
}

const EMPTY = Buffer.alloc(0);

/** Turns a command into its answer: authenticates it, finds its operation, has that performed, and seals the result. */
export class Interpreter {
  readonly #context: Context;
  readonly #seen: SeenOnce;
  readonly #heardFrom: (administratorId: string) => void;

  constructor(context: Context, heardFrom: (administratorId: string) => void) {
    this.#context = context;
    this.#seen = new SeenOnce(context.store, 'commands');
    this.#heardFrom = heardFrom;
  }

  /** One of `candidates` must have signed. Until it is known which, a refusal is encrypted for the first. */
  async answer(command: Command, candidates: readonly AdministratorProfile[]): Promise<Answer> {
    const wanted = attempt(() => answerType(command.headers.accept, command.headers['content-type']));
    const type = wanted instanceof Rejection ? MEDIA_TYPE.json : wanted;
    const syntax = syntaxOf(type);
    let [reader] = candidates;
    let outcome: Outcome;
    try {
      reader = await this.#audited(COMMAND_UNAUTHENTIC, command, reader, this.#authenticate(command, candidates));
      if (wanted instanceof Rejection) throw wanted;
      outcome = await this.#perform(command, reader, syntax);
    } catch (error) {
      outcome = this.#refusal(error, syntax);
    }
    const { status, content } = outcome;
    const headers = { 'x-cid': /^[\w:-]{1,64}$/.exec(command.headers['x-cid'] ?? '')?.[0] };
    if (!content || !reader) return { status, headers, body: EMPTY };
    const body = await this.#seal(content, reader).catch(() => undefined);
    if (!body) return { status: Math.max(status, 500), headers, body: EMPTY };
    return { status, headers: { ...headers, 'content-type': type }, body };
  }

  async #authenticate(command: Command, candidates: readonly AdministratorProfile[]): Promise<AdministratorProfile> {
    const { gatewayId, identity } = this.#context;
    const { id, expires, signedText: message, signature } = readProof(gatewayId, command);
    const administrator = await signerAmong(this.#context, candidates, { message, signature });
    if (!administrator) {
      const text = JSON.stringify(message.toString().slice(0, 1000));
      throw new Rejection('command.signature', `the signature is not the administrator's over this text: ${text}`);
    }
    const now = identity.certificateTime;
    if (now !== undefined) requireCurrent(expires, now);
    if (this.#seen.has(id, expires)) throw new Rejection('command.replayed', `command ${id} was taken before`);
    this.#seen.add(id, expires, now);
    this.#heardFrom(administrator.id);
    return administrator;
  }

  async #perform(command: Command, administrator: AdministratorProfile, syntax: Syntax): Promise<Outcome> {
    const { commands, authorise } = this.#context;
    const subject = { identity: administrator.id, role: 'administrator', via: 'IF_GW_WAN' } as const;
    const request = await this.#audited(COMMAND_MALFORMED, command, administrator, this.#read(command, administrator));
    if ('tree' in request) {
      authorise(subject, { action: 'read', object: 'configuration' }, 'tree.read');
      return { status: 200, content: encodeTree(request.tree, syntax) };
    }
    const { operation, input } = request;
    // The schema drops whatever a handler returns beyond what the operation declares.
    const output = operation.output.parse((await commands.perform(operation, input, subject)) ?? {});
    if (operation.verb !== 'GET' && JSON.stringify(output) === '{}') return { status: 204 };
    const place = { part: 'response', verb: operation.verb, path: command.target } as const;
    return { status: 200, content: encodeBody(output, syntax, place) };
  }

  async #read(command: Command, administrator: AdministratorProfile): Promise<Destination & { input?: unknown }> {
    const { gatewayId, commands, identity } = this.#context;
    const destination = route(gatewayId, commands.operations(), command);
    if ('tree' in destination) return destination;
    let body: unknown;
    if (command.body.length > 0) {
      const syntax = syntaxOf(command.headers['content-type']);
      const keys = { signers: [identity.party(administrator.certificates.sig)], decrypters: decrypters(this.#context) };
      body = decodeBody((await open(command.body, { ...keys, maxBytes: MAX_BODY_BYTES })).payload, syntax);
    }
    return { ...destination, input: readInput(destination.operation.input, destination.texts, body) };
  }

  #audited<T>(event: AuditEvent, command: Command, from: { id: string } | undefined, step: Promise<T>): Promise<T> {
    const { audit, scope } = this.#context;
    return step.catch((error: unknown) => {
      if (error instanceof Rejection && !scope.closed) {
        // The cause of a malformed command may quote its content, which may be a key.
        const cause =
          event === COMMAND_MALFORMED ? [error.position?.field, error.code].join(' ').trim() : causeOf(error);
        const message = `${command.verb} ${command.target.slice(0, 200)} was refused: ${cause}`;
        audit.record(event, { subject: from?.id, message, cause: error.code });
      }
      throw error;
    });
  }

  #refusal(error: unknown, syntax: Syntax): Outcome {
    const refusal =
      error instanceof Rejection ? error : new Rejection('command.failed', 'the gateway failed; see its system log');
    // Anything else is a defect, which the supervisor logs.
    if (refusal !== error) this.#context.scope.spawn(Promise.reject(error));
    const content = encodeBody(refusal.toJSON(), syntax, { part: 'error', verb: 'GET', path: '' });
    return { status: statusFor(refusal), content };
  }

  async #seal(content: Buffer, { certificates, cipher }: AdministratorProfile): Promise<Buffer> {
    const { identity } = this.#context;
    return seal(content, { signer: identity.signer, recipient: identity.party(certificates.enc), cipher });
  }
}

function requireCurrent(expires: number, now: number): void {
  const times = `${formatInstant(expires)}, and the gateway's time is ${formatInstant(now)}`;
  if (expires < now) throw new Rejection('command.expired', `the command expired at ${times}`);
  if (expires > now + LONGEST_COMMAND_LIFE) {
    const limit = formatDuration(LONGEST_COMMAND_LIFE);
    throw new Rejection('command.too-early', `a command may expire ${limit} ahead at most; this one does at ${times}`);
  }
}
