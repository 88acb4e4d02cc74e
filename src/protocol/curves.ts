/** The five curves of FCS_COP.1/TLS, by their OpenSSL names, in our order of preference. */
export const CURVES = ['brainpoolP256r1', 'brainpoolP384r1', 'brainpoolP512r1', 'prime256v1', 'secp384r1'] as const;
export type Curve = (typeof CURVES)[number];

export const HASHES = ['sha256', 'sha384', 'sha512'] as const;
export type Hash = (typeof HASHES)[number];

export interface CurveFacts {
  readonly oid: string;
  /** Bytes in a coordinate. */
  readonly size: number;
  /** The hash of matching strength. */
  readonly hash: Hash;
  /** The most frequent size of a DER signature. */
  readonly usualSignatureSize: number;
}

/** RFC 5639, 4.1 and RFC 5480, 2.1.1.1. */
export const CURVE_FACTS: Readonly<Record<Curve, CurveFacts>> = {
  brainpoolP256r1: { oid: '1.3.36.3.3.2.8.1.1.7', size: 32, hash: 'sha256', usualSignatureSize: 70 },
  brainpoolP384r1: { oid: '1.3.36.3.3.2.8.1.1.11', size: 48, hash: 'sha384', usualSignatureSize: 102 },
  brainpoolP512r1: { oid: '1.3.36.3.3.2.8.1.1.13', size: 64, hash: 'sha512', usualSignatureSize: 135 },
  prime256v1: { oid: '1.2.840.10045.3.1.7', size: 32, hash: 'sha256', usualSignatureSize: 71 },
  secp384r1: { oid: '1.3.132.0.34', size: 48, hash: 'sha384', usualSignatureSize: 103 },
};
