import { z } from 'zod';
import { likelyMeant } from '../../base/spelling.ts';
import { printable } from '../../base/text.ts';

// What a schema finds wrong, in words for the person who wrote the value.

export type Path = readonly PropertyKey[];

export type Issue = z.core.$ZodIssue;

/** `profiles[2].meters` */
export function fieldName(path: Path): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${printable(String(step), 64)}`));
  return steps.join('').replace(/^\./, '');
}

/** The one issue to report. A misspelt field also shows as a missing one, and the misspelling is the cause. */
export function mainComplaint(error: z.ZodError): { readonly path: Path; readonly message: string } {
  const issues = error.issues.flatMap(likeliest);
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const path = issue?.code === 'unrecognized_keys' ? [...issue.path, issue.keys[0] ?? ''] : (issue?.path ?? []);
  return { path, message: issue?.message ?? 'it is not valid' };
}

/** An error map for `safeParse` that says what is allowed. */
export function explain(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'unrecognized_keys') {
    const allowed = issue.inst instanceof z.ZodObject ? Object.keys(issue.inst.shape) : [];
    const [written = ''] = issue.keys;
    if (/^\d+$/.test(written)) return 'there is no such field. A comma ends a value here: write 4.5, not 4,5';
    const meant = likelyMeant(written, allowed);
    return `there is no such field${meant ? `; did you mean "${meant}"?` : '.'} Allowed are ${allowed.join(', ')}`;
  }
  const choices = choicesOf(issue);
  if (choices) return `expected one of ${choices.join(', ')}`;
  if (issue.code === 'too_small' || issue.code === 'too_big') return describeBound(issue);
  if (issue.code !== 'invalid_type') return undefined;
  if (issue.input === undefined) return 'this field is missing';
  const kinds: Record<string, string> = {
    array: 'a list',
    object: 'fields',
    boolean: 'true or false',
    string: 'text',
    int: 'a whole number',
  };
  const written = issue.input === null ? 'nothing' : printable(JSON.stringify(issue.input), 40);
  return `expected ${kinds[issue.expected] ?? `a ${issue.expected}`}, not ${written}${adviceOn(issue.expected, issue.input)}`;
}

function adviceOn(expected: string, input: unknown): string {
  if (expected === 'string' && typeof input === 'number') return '; put it in quotes';
  const marked = expected === 'number' && typeof input === 'string' && /^-?\d+[.,][\d.,]+$/.test(input);
  return marked ? '; write it without quotes or thousands marks, and with a decimal point' : '';
}

function describeBound(issue: z.core.$ZodRawIssue<z.core.$ZodIssueTooSmall | z.core.$ZodIssueTooBig>): string {
  const low = issue.code === 'too_small';
  const bound = low ? issue.minimum : issue.maximum;
  const [closed, open] = low ? ['at least', 'more than'] : ['at most', 'less than'];
  const limit = `${issue.inclusive === false ? open : closed} ${bound}`;
  if (issue.origin !== 'string' && issue.origin !== 'array') return `it must be ${limit}`;
  if (low && bound === 1) return 'it must not be empty';
  return `it must have ${limit} ${issue.origin === 'string' ? 'characters' : 'entries'}`;
}

export function choicesOf(issue: Issue | z.core.$ZodRawIssue): readonly unknown[] | undefined {
  if (issue.code === 'invalid_value') return issue.values;
  return 'options' in issue && Array.isArray(issue.options) ? issue.options : undefined;
}

/** Of a union's alternatives, the one that came closest. */
export function likeliest(issue: Issue): Issue[] {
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
