import type { z } from 'zod';
import { type FilePosition, InputError } from '../base/rejection.ts';
import {
  choicesOf,
  explain,
  fieldName,
  type Issue,
  likeliest,
  mainComplaint,
  type Path,
} from '../protocol/profiles/complaints.ts';

const MOST_MENDS = 200;

/** Reads as 3.5 to some people and as 3500 to others. */
export const THOUSANDS_OR_DECIMALS = /^[1-9]\d{0,2}\.\d\d0$/;

/**
 * Parses `value`, or refuses it with what is allowed. A word that is wrong only in its letter case is put right, and so
 * is a number that came as text.
 */
export function checkAgainst<T>(
  schema: z.ZodType<T>,
  value: unknown,
  locate: (path: Path) => FilePosition = (path) => ({ field: fieldName(path) }),
): T {
  for (let mends = 0; ; mends++) {
    const result = schema.safeParse(value, { error: explain, reportInput: true });
    if (result.success) return result.data;
    // A later release may have fields that this one lacks, so the version comes before any other complaint.
    const newer = result.error.issues.find(({ path, input }) => fieldName(path) === 'version' && Number(input) > 1);
    if (newer?.code === 'invalid_value') {
      throw new InputError('format.too-new', newer.message, { position: locate(newer.path) });
    }
    const issues = mends < MOST_MENDS ? result.error.issues.flatMap(likeliest) : [];
    if (issues.filter((issue) => mend(value, issue)).length > 0) continue;
    const { path, message } = mainComplaint(result.error);
    throw new InputError('profile.invalid', message, { position: locate(path) });
  }
}

function mend(root: unknown, issue: Issue): boolean {
  const parent = issue.path.slice(0, -1).reduce((node: unknown, step) => Reflect.get(Object(node), step), root);
  const field = issue.path.at(-1) ?? '';
  const written: unknown = Reflect.get(Object(parent), field);
  if (typeof written !== 'string') return false;
  const meant = meaningOf(written.trim(), issue);
  return meant !== undefined && meant !== written && Reflect.set(Object(parent), field, meant);
}

function meaningOf(text: string, issue: Issue): unknown {
  if (issue.code !== 'invalid_type' || issue.expected !== 'number')
    return choicesOf(issue)?.find((choice) => String(choice).toLowerCase() === text.toLowerCase());
  return /^-?\d+(\.\d+)?(e[+-]?\d{1,2})?$/i.test(text) && !THOUSANDS_OR_DECIMALS.test(text) ? Number(text) : undefined;
}
