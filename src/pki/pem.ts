import { Rejection } from '../base/rejection.ts';

export type PemLabel = 'CERTIFICATE' | 'CERTIFICATE REQUEST' | 'X509 CRL' | 'PRIVATE KEY';

/** Room for a CRL of some 50,000 entries. */
const LONGEST_PEM = 4 << 20;

export function toPem(label: PemLabel, der: Buffer): string {
  const lines = der.toString('base64').match(/.{1,64}/g) ?? [];
  return `-----BEGIN ${label}-----\n${lines.join('\n')}\n-----END ${label}-----\n`;
}

/** The first block with this label. Text around it and any white space within it are ignored (RFC 7468, 2). */
export function fromPem(label: PemLabel, text: string): Buffer {
  if (text.length > LONGEST_PEM) {
    throw new Rejection('pki.too-large', `the PEM text is over the limit of ${LONGEST_PEM} characters`);
  }
  const begin = `-----BEGIN ${label}-----`;
  const start = text.indexOf(begin);
  if (start < 0) throw new Rejection('pki.malformed', `expected PEM text with the line ${begin}`);
  const end = text.indexOf(`-----END ${label}-----`, start);
  if (end < 0) throw new Rejection('pki.malformed', `the PEM text is cut off before -----END ${label}-----`);
  const base64 = text.slice(start + begin.length, end).replace(/\s+/g, '');
  if (!/^[A-Za-z0-9+/]+={0,2}$/.test(base64)) throw new Rejection('pki.malformed', 'the PEM block is not Base64');
  return Buffer.from(base64, 'base64');
}
