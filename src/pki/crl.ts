import { readDer } from '../protocol/der/read.ts';
import { contextTag, TAG } from '../protocol/der/tags.ts';
import { readSerialNumber, readTime } from './certificate.ts';
import { readName } from './names.ts';
import { EXTENSION } from './oids.ts';
import { readExtensions, readSigned, type Signed } from './signed.ts';

const FORMAT = { label: 'X509 CRL', limit: 2 << 20 } as const;

export interface Crl {
  /** The distinguished name, DER. */
  readonly issuer: Buffer;
  readonly issuerName: string;
  /** Rises with each list of an issuer. */
  readonly number: bigint | undefined;
  readonly thisUpdate: number;
  readonly nextUpdate: number | undefined;
  /** The time of revocation by serial number. */
  readonly revoked: ReadonlyMap<string, number>;
  readonly signed: Signed;
}

/** Reads PEM or DER, and judges nothing. */
export function readCrl(input: string | Buffer): Crl {
  return readSigned(FORMAT, input, (fields, signed) => {
    fields.optional(TAG.integer);
    fields.take(TAG.sequence, 'signature');
    const issuer = fields.take(TAG.sequence, 'issuer');
    const thisUpdate = readTime(fields, 'thisUpdate');
    const nextUpdate = (fields.optional(TAG.utcTime) ?? fields.optional(TAG.generalizedTime))?.time();
    const revoked = new Map<string, number>();
    for (const element of fields.optional(TAG.sequence)?.children() ?? []) {
      const entry = element.fields('revoked certificate');
      revoked.set(readSerialNumber(entry), readTime(entry, 'revocationDate'));
    }
    const number = readExtensions(fields.optional(contextTag(0))).get(EXTENSION.crlNumber);
    fields.end();
    return {
      issuer: issuer.bytes,
      issuerName: readName(issuer).commonName,
      number: number && readDer(number.value).bigint(),
      thisUpdate,
      nextUpdate,
      revoked,
      signed,
    };
  });
}
