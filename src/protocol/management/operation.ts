import type { z } from 'zod';

export const VERBS = ['GET', 'PUT', 'POST', 'DELETE'] as const;
export type Verb = (typeof VERBS)[number];

/**
 * One thing that the administrator can ask of a gateway over the MANAGEMENT channel. Both ends work from this
 * descriptor: the gateway with `commands.serve(operation, handler)`, the administrator with `call(gatewayId, operation, input)`.
 *
 * Input and output are objects of plain JSON that parse to themselves: no `bigint`, bytes or `null`. The same schemas
 * check the XML bodies. Fields of the input that `path` names travel there, and a DELETE has no others. The rest
 * travel in the query of a GET, where they must be scalars, or in the body of a PUT or POST.
 */
export interface Operation<Input = unknown, Output = unknown, Written = Input> {
  /** Stable, such as `log.read`. The audit records it. */
  readonly name: string;
  readonly summary: string;
  readonly verb: Verb;
  /** Below the gateway's logical device, with `{field}` for a field of the input. Build it with `attribute` or `method`. */
  readonly path: string;
  /** `Written` is what a caller may write: the input before defaults and normalisation. */
  readonly input: z.ZodType<Input, Written>;
  readonly output: z.ZodType<Output>;
  /** The kind of object that it touches, for the access policy: `configuration`, `system-log`, `firmware`, … */
  readonly object: string;
  /** Whether a gateway in a secure state still performs it. */
  readonly inSecureState: boolean;
  /** Whether it may be asked again when its answer is lost. Default: for GET and PUT. */
  readonly repeatable?: boolean;
}

/** The type of a declared operation, from its schemas: `const restart: OperationOf<typeof nothing, typeof done>`. */
export type OperationOf<Input extends z.ZodType, Output extends z.ZodType> = Operation<
  z.output<Input>,
  z.output<Output>,
  z.input<Input>
>;

/** A COSEM object: its interface class, and its logical name as twelve hex digits. */
export interface CosemObject {
  readonly classId: number;
  readonly logicalName: string;
}

/**
 * The classes and logical names of real gateways are in a standard that is not public, so ours come from the ranges
 * left to manufacturers: class 8192 + n, and OBIS 0-0:128.n.0*255. Each `number` belongs to one feature.
 */
export function managementObject(number: number): CosemObject {
  return { classId: 8192 + number, logicalName: `000080${number.toString(16).padStart(2, '0')}00ff` };
}

/** The place of a value, for GET, PUT and DELETE. Attribute 1 is the logical name, so `index` starts at 2. */
export function attribute({ classId, logicalName }: CosemObject, index: number): string {
  return `objects/${classId}-${logicalName}/attributes/${index}`;
}

/** The place of an action, for POST. `index` starts at 1. */
export function method({ classId, logicalName }: CosemObject, index: number): string {
  return `objects/${classId}-${logicalName}/methods/${index}`;
}
