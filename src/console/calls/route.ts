import { z } from 'zod';
import { checkAgainst } from '../../lab/schema-errors.ts';
import type { Operation } from '../../protocol/management/operation.ts';
import type { Workplace } from '../workplace.ts';

export type Route<Result, Place = Workplace> = (at: Place, input: unknown) => Result | Promise<Result>;

/** The server's half of one part of the contract. */
export type Routes<Calls, Place = Workplace> = {
  readonly [Name in keyof Calls]: Calls[Name] extends (input: never) => infer Result ? Route<Result, Place> : never;
};

export const byNumber = z.object({ id: z.int() });

export function route<Input, Result, Place = Workplace>(
  schema: z.ZodType<Input>,
  answer: (at: Place, input: Input) => Result | Promise<Result>,
): Route<Result, Place> {
  return (at, input) => answer(at, checkAgainst(schema, input));
}

/** A call that is one operation of the administrator. */
export function asking<Input, Output, Written>(operation: Operation<Input, Output, Written>): Route<Output> {
  // An operation's input parses to itself, so what was checked can be written again.
  return route(operation.input, ({ lab }, input) => lab.call(operation, input as unknown as Written));
}
