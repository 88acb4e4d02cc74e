import type { z } from 'zod';
import { logicalDeviceName } from '../../base/device-id.ts';
import { InputError, Rejection } from '../../base/rejection.ts';
import { printable } from '../../base/text.ts';
import type { Operation, Verb } from '../management/operation.ts';
import { explain, fieldName, mainComplaint } from '../profiles/complaints.ts';

// Where an operation and its input lie in a request (TR-03109-1 Anlage II, 5.2 and 7.8).

export const COSEM_ROOT = '/smgw/cosem';

/** The generic query parameters of table 15, by the input fields that they stand for. Other fields keep their name. */
const QUERY_NAMES: ReadonlyMap<string, string> = new Map([
  ['fromIndex', 'q.fromidx'],
  ['count', 'q.count'],
  ['fromTime', 'q.fromtime'],
  ['toTime', 'q.totime'],
]);

const FIELD_NAMES: ReadonlyMap<string, string> = new Map([...QUERY_NAMES].map(([field, name]) => [name, field]));

/** A request before it is addressed, encoded and signed. */
export interface ResourceRequest {
  readonly verb: Verb;
  /** Below the logical device, with the query. */
  readonly resource: string;
  /** The body, if there is one. */
  readonly value?: unknown;
  readonly repeatable?: boolean;
}

export function devicePath(gatewayId: string): string {
  return `${COSEM_ROOT}/ldevs/${logicalDeviceName(gatewayId)}`;
}

/** A caller's input after its schema, or an `InputError` that names the field. */
export function checked<Input>(schema: z.ZodType<Input>, written: unknown): Input {
  const parsed = schema.safeParse(written, { error: explain });
  if (parsed.success) return parsed.data;
  throw invalidInput(parsed.error, InputError);
}

/** Checks a caller's input and lays it out. */
export function requestFor<Input, Written>(
  operation: Operation<Input, unknown, Written>,
  written: Written,
): ResourceRequest {
  const input = checked(operation.input, written);
  const fields = new Map(Object.entries(input ?? {}).filter(([, value]) => value !== undefined));
  const path = operation.path.replace(/\{(\w+)\}/g, (_all, name: string) => {
    const segment = encodeURIComponent(String(fields.get(name)));
    fields.delete(name);
    return segment;
  });
  const { verb, repeatable = verb === 'GET' || verb === 'PUT' } = operation;
  if (fields.size === 0) return { verb, repeatable, resource: path };
  if (verb === 'PUT' || verb === 'POST') return { verb, repeatable, resource: path, value: Object.fromEntries(fields) };
  const query = new URLSearchParams();
  for (const [field, value] of fields) query.set(QUERY_NAMES.get(field) ?? field, String(value));
  return { verb, repeatable, resource: `${path}?${query}` };
}

/** The fields that `path` gives an operation, or `undefined` if it is another's path. */
export function matchPath(operation: Pick<Operation, 'path'>, path: string): Record<string, string> | undefined {
  const firstField = operation.path.indexOf('{');
  if (firstField < 0) return operation.path === path ? {} : undefined;
  if (!path.startsWith(operation.path.slice(0, firstField))) return undefined;
  const pattern = operation.path.replaceAll('.', '\\.').replace(/\{(\w+)\}/g, '(?<$1>[^/]+?)');
  const groups = new RegExp(`^${pattern}$`).exec(path)?.groups;
  try {
    return groups && Object.fromEntries(Object.entries(groups).map(([name, text]) => [name, decodeURIComponent(text)]));
  } catch {
    throw new Rejection('cosem.uri', `"${printable(path)}" has a broken percent-encoding`);
  }
}

/** The fields in a query. Of a repeated parameter the first counts. */
export function queryFields(query: URLSearchParams): Record<string, string> {
  return Object.fromEntries([...query].reverse().map(([name, text]) => [FIELD_NAMES.get(name) ?? name, text]));
}

/** Checks a received input. `texts` came from the URI, so they become numbers or booleans where the schema wants those. */
export function readInput<Input>(schema: z.ZodType<Input>, texts: Record<string, string>, body: unknown = {}): Input {
  if (typeof body !== 'object' || body === null || Array.isArray(body)) {
    throw new Rejection('command.invalid', 'the content must be an object (a structure in XML)');
  }
  const fields: Record<string, unknown> = { ...body, ...texts };
  let parsed = schema.safeParse(fields, { error: explain });
  if (!parsed.success) {
    for (const issue of parsed.error.issues) {
      const name = String(issue.path[0]);
      const text = texts[name];
      if (issue.code === 'invalid_type' && text !== undefined) fields[name] = fromText(text);
    }
    parsed = schema.safeParse(fields, { error: explain });
  }
  if (parsed.success) return parsed.data;
  throw invalidInput(parsed.error, Rejection);
}

/** Checks what a gateway has answered. */
export function readOutput<Output>(
  { name, output }: Pick<Operation<never, Output>, 'name' | 'output'>,
  value: unknown,
): Output {
  const parsed = output.safeParse(value);
  if (parsed.success) return parsed.data;
  const cause = invalidInput(parsed.error, Rejection);
  throw new Rejection('command.answer', `the answer to ${name} has not the expected form: ${cause.message}`, cause);
}

function fromText(text: string): unknown {
  if (text === 'true' || text === 'false') return text === 'true';
  return /^-?\d+(\.\d+)?$/.test(text) ? Number(text) : text;
}

function invalidInput(error: z.ZodError, Kind: typeof Rejection): Rejection {
  const { path, message } = mainComplaint(error);
  const details = path.length > 0 ? { position: { field: printable(fieldName(path)) } } : {};
  return new Kind('command.invalid', printable(message, 400), details);
}
