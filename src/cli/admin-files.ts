import { readUserFile } from '../base/files.ts';
import { attempt, InputError, Rejection } from '../base/rejection.ts';
import { decodeText } from '../base/text.ts';
import { readCertificate } from '../pki/certificate.ts';
import { readCrl } from '../pki/crl.ts';
import { fromPem, type PemLabel, toPem } from '../pki/pem.ts';

const LARGEST_FILE = 4 << 20;

/** Reads a user's file with `read`, and blames the file for a refusal. */
export function readFileWith<T>(file: string, read: (bytes: Buffer) => T): T {
  const bytes = readUserFile(file, LARGEST_FILE);
  const result = attempt(() => read(bytes));
  if (!(result instanceof Rejection)) return result;
  throw new InputError(result.code, result.message, { position: { ...result.position, file } });
}

export function readCertificateFile(file: string): string {
  return readAsPem(file, 'CERTIFICATE', readCertificate);
}

export function readCrlFile(file: string): string {
  return readAsPem(file, 'X509 CRL', readCrl);
}

function readAsPem(file: string, label: PemLabel, check: (der: Buffer) => unknown): string {
  return readFileWith(file, (bytes) => {
    // A SEQUENCE with a long-form length: no text starts like that.
    const isDer = bytes[0] === 0x30 && (bytes[1] ?? 0) > 0x80;
    const der = isDer ? bytes : fromPem(label, decodeText(bytes));
    check(der);
    return toPem(label, der);
  });
}
