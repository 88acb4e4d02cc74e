import { readUserFile } from '../base/files.ts';
import { attempt, InputError, Rejection } from '../base/rejection.ts';
import { readCertificate } from '../pki/certificate.ts';

const LARGEST_FILE = 4 << 20;

/** Reads a user's file with `read`, and blames the file for a refusal. */
export function readFileWith<T>(file: string, read: (bytes: Buffer) => T): T {
  const bytes = readUserFile(file, LARGEST_FILE);
  const result = attempt(() => read(bytes));
  if (!(result instanceof Rejection)) return result;
  throw new InputError(result.code, result.message, { position: { ...result.position, file } });
}

/** As PEM, from a file in PEM or DER. */
export function readCertificateFile(file: string): string {
  return readFileWith(file, readCertificate).pem;
}
