import { z } from 'zod';
import { type FilePosition, InputError } from '../base/rejection.ts';
import { printable } from '../base/text.ts';

export type Path = readonly PropertyKey[];

type Issue = z.core.$ZodIssue;

const MOST_MENDS = 200;

/** `profiles[2].meters` */
export function fieldName(path: Path): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${printable(String(step), 64)}`));
  return steps.join('').replace(/^\./, '');
}

/** Parses `value`, or refuses it with what is allowed. A word that is wrong only in its letter case is put right. */
export function checkAgainst<T>(
  schema: z.ZodType<T>,
  value: unknown,
  locate: (path: Path) => FilePosition = (path) => ({ field: fieldName(path) }),
): T {
  for (let mends = 0; ; mends++) {
    const result = schema.safeParse(value, { error: explain, reportInput: true });
    if (result.success) return result.data;
    const issues = result.error.issues.flatMap(likeliest);
    if (mends < MOST_MENDS && issues.some((issue) => mendCase(value, issue))) continue;
    // A misspelt field also shows as a missing one, and the misspelling is the cause.
    const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
    const path = issue?.code === 'unrecognized_keys' ? [...issue.path, issue.keys[0] ?? ''] : (issue?.path ?? []);
    throw new InputError('profile.invalid', issue?.message ?? 'it is not valid', { position: locate(path) });
  }
}

function explain(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'unrecognized_keys') {
    const allowed = issue.inst instanceof z.ZodObject ? Object.keys(issue.inst.shape) : [];
    const [written = ''] = issue.keys;
    const meant = allowed.find((field) => distance(field.toLowerCase(), written.toLowerCase().slice(0, 64)) <= 2);
    return `there is no such field${meant ? `; did you mean "${meant}"?` : '.'} Allowed are ${allowed.join(', ')}`;
  }
  const choices = choicesOf(issue);
  if (choices) return `expected one of ${choices.join(', ')}`;
  if (issue.code !== 'invalid_type') return undefined;
  if (issue.input === undefined) return 'this field is missing';
  const kinds: Record<string, string> = {
    array: 'a list',
    object: 'fields',
    boolean: 'true or false',
    string: 'text',
    int: 'a whole number',
  };
  return `expected ${kinds[issue.expected] ?? `a ${issue.expected}`}, not ${issue.input === null ? 'nothing' : printable(JSON.stringify(issue.input), 40)}`;
}

function choicesOf(issue: Issue | z.core.$ZodRawIssue): readonly unknown[] | undefined {
  if (issue.code === 'invalid_value') return issue.values;
  return 'options' in issue && Array.isArray(issue.options) ? issue.options : undefined;
}

/** Of a union's alternatives, the one that came closest. */
function likeliest(issue: Issue): Issue[] {
  if (issue.code !== 'invalid_union') return [issue];
  const fitting = issue.errors.filter(
    (issues) => !issues.some(({ code, path }) => code === 'invalid_type' && path.length === 0),
  );
  const [closest] = fitting.sort((a, b) => weight(a) - weight(b));
  return closest?.flatMap((inner) => likeliest({ ...inner, path: [...issue.path, ...inner.path] })) ?? [issue];
}

function weight(issues: readonly Issue[]): number {
  return issues.reduce((sum, issue) => sum + (issue.code === 'unrecognized_keys' ? issue.keys.length : 1), 0);
}

function mendCase(root: unknown, issue: Issue): boolean {
  const parent = issue.path.slice(0, -1).reduce((node: unknown, step) => Reflect.get(Object(node), step), root);
  const field = issue.path.at(-1) ?? '';
  const written: unknown = Reflect.get(Object(parent), field);
  if (typeof written !== 'string') return false;
  const meant = choicesOf(issue)?.find((choice) => String(choice).toLowerCase() === written.trim().toLowerCase());
  return meant !== undefined && meant !== written && Reflect.set(Object(parent), field, meant);
}

/** Levenshtein's. */
function distance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, i) => i);
  for (const [i, letter] of [...a].entries()) {
    const next = [i + 1];
    for (const [j, other] of [...b].entries()) {
      next.push(Math.min((row[j] ?? 0) + (letter === other ? 0 : 1), (row[j + 1] ?? 0) + 1, (next[j] ?? 0) + 1));
    }
    row = next;
  }
  return row.at(-1) ?? 0;
}
