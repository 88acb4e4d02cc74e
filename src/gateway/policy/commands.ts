import { Rejection } from '../../base/rejection.ts';
import type { Operation, Verb } from '../../protocol/management/operation.ts';
import type { Audit } from '../audit/audit.ts';
import { COMMAND_FAILED } from '../audit/events/policy.ts';
import type { DeviceState } from '../system/state.ts';
import type { Access, Subject } from './access.ts';
import type { Authorise } from './guard.ts';

export type Handler<Input, Output> = (input: Input, subject: Subject) => Output | Promise<Output>;

export type AnyOperation = Operation<unknown, unknown, unknown>;

const ACTIONS: Readonly<Record<Verb, Access['action']>> = {
  GET: 'read',
  PUT: 'write',
  DELETE: 'write',
  POST: 'execute',
};

/** The management functions. Parts serve them, and every call passes the access policy. */
export class Commands {
  readonly #served = new Map<string, { operation: AnyOperation; handler?: Handler<unknown, unknown> }>();
  readonly #authorise: Authorise;
  readonly #audit: Audit;
  readonly #state: DeviceState;

  constructor(authorise: Authorise, audit: Audit, state: DeviceState) {
    this.#authorise = authorise;
    this.#audit = audit;
    this.#state = state;
  }

  /** Returns the function that withdraws the handler. The operation stays known, so a caller hears why it is refused. */
  serve<Input, Output, Written>(
    operation: Operation<Input, Output, Written>,
    handler: Handler<Input, Output>,
  ): () => void {
    const entry = { operation, handler: handler as Handler<unknown, unknown> | undefined };
    this.#served.set(operation.name, entry);
    return () => {
      entry.handler = undefined;
    };
  }

  operations(): AnyOperation[] {
    return [...this.#served.values()].map(({ operation }) => operation);
  }

  /** `input` has passed the operation's schema. */
  async perform<Input, Output, Written>(
    operation: Operation<Input, Output, Written>,
    input: Input,
    subject: Subject,
  ): Promise<Output> {
    const { name, verb, object } = operation;
    this.#authorise(subject, { action: ACTIONS[verb], object }, name);
    try {
      const { mode, causes } = this.#state;
      if (mode === 'secure' && !operation.inSecureState) {
        throw new Rejection(
          'state.conflict',
          `the gateway is in a secure state (${causes.join(', ')}) until it is restarted`,
        );
      }
      const handler = this.#served.get(name)?.handler;
      if (!handler) throw new Rejection('command.busy', `the part that performs ${name} is not running`);
      return (await handler(input, subject)) as Output;
    } catch (error) {
      if (error instanceof Rejection && error.code !== 'store.closed') {
        const message = `${name} was refused: ${error.describe()}`;
        this.#audit.record(COMMAND_FAILED, { subject: subject.identity, message, cause: `${name} ${error.code}` });
      }
      throw error;
    }
  }
}
