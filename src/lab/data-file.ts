import { dirname, resolve } from 'node:path';
import type { z } from 'zod';
import { readUserFile, readUserText } from '../base/files.ts';
import { attempt, type FilePosition, InputError, Rejection } from '../base/rejection.ts';
import { decodeText } from '../base/text.ts';
import { toPem } from '../pki/pem.ts';
import type { Path } from '../protocol/profiles/complaints.ts';
import { checkAgainst } from './schema-errors.ts';
import { readYaml } from './yaml.ts';

export const LARGEST_DATA_FILE = 2 << 20;

export interface DataFile<T> {
  readonly value: T;
  /** Where a field such as `profiles[2].meters` stands in the file. */
  locate(field: string): FilePosition;
}

/** Reads a user's YAML or JSON file. Its errors name the file, the line, the field and what is allowed. */
export function readDataFile<T>(file: string, schema: z.ZodType<T>): DataFile<T> {
  return readDataText(readUserText(file, LARGEST_DATA_FILE), schema, file);
}

/** Only text that comes from a `file` may name other files, which are then found beside it. */
export function readDataText<T>(text: string, schema: z.ZodType<T>, file?: string): DataFile<T> {
  const { value: written, locate } = readYaml(text, file);
  const resolved = file === undefined ? written : withNamedFiles(written, [], dirname(file), locate);
  return {
    value: checkAgainst(schema, resolved, locate),
    locate: (field) =>
      locate((field.match(/[^.[\]]+/g) ?? []).map((step) => (/^\d+$/.test(step) ? Number(step) : step))),
  };
}

/** Puts certificates and CRLs in the place of their files' names, and makes the path of a load table absolute. */
function withNamedFiles(value: unknown, path: Path, directory: string, locate: (path: Path) => FilePosition): unknown {
  const below = (item: unknown, step: string | number): unknown =>
    withNamedFiles(item, [...path, step], directory, locate);
  if (Array.isArray(value)) return value.map(below);
  if (typeof value === 'object' && value !== null) {
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, below(item, key)]));
  }
  if (typeof value !== 'string' || value.includes('-----BEGIN')) return value;
  const field = path.at(-1);
  if (field === 'csv') return resolve(directory, value);
  if (field !== 'certificate' && field !== 'crl' && path.at(-2) !== 'certificates') return value;
  const pem = attempt(() => readPem(resolve(directory, value), field === 'crl' ? 'X509 CRL' : 'CERTIFICATE'));
  if (pem instanceof Rejection) throw new InputError(pem.code, `${value}: ${pem.message}`, { position: locate(path) });
  return pem;
}

/** Takes the first block of its kind and nothing else, so that a key in the same file stays there. */
function readPem(file: string, label: 'CERTIFICATE' | 'X509 CRL'): string {
  const bytes = readUserFile(file, LARGEST_DATA_FILE);
  if (bytes[0] === 0x30 && (bytes[1] ?? 0) > 0x80) return toPem(label, bytes);
  const block = new RegExp(`-----BEGIN ${label}-----[^-]+-----END ${label}-----`).exec(decodeText(bytes, file))?.[0];
  if (!block) throw new InputError('file.no-pem', `it has no "BEGIN ${label}" block`);
  return `${block}\n`;
}
