import { createHash, createPublicKey, randomBytes, sign, verify } from 'node:crypto';
import { generateRawKeyPair } from '../pki/keys.ts';
import { sharedSecret, signingObject } from './stored-key.ts';

/** FIPS 180-4: the SHA-256 of "abc". */
const SHA256_OF_ABC = 'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad';

/** The random source's bits in a sample of 20,000, with a margin of seven standard deviations. */
const SAMPLE_BYTES = 2500;
const MOST_BIAS = 500;

/** The name of the first check that fails. `thorough` adds the curve arithmetic, which costs milliseconds. */
export function failedAlgorithm(thorough: boolean): string | undefined {
  if (createHash('sha256').update('abc').digest('hex') !== SHA256_OF_ABC) return 'SHA-256';
  if (!isUnbiased(randomBytes(SAMPLE_BYTES))) return 'the random source';
  if (!thorough) return undefined;
  const [ours, theirs] = [generateRawKeyPair('brainpoolP256r1'), generateRawKeyPair('brainpoolP256r1')];
  if (!sharedSecret(ours, theirs.point).equals(sharedSecret(theirs, ours.point))) return 'ECKA';
  const key = signingObject(ours);
  const signature = sign('sha256', ours.point, key);
  const accepts = (message: Buffer): boolean => verify('sha256', message, createPublicKey(key), signature);
  return accepts(ours.point) && !accepts(theirs.point) ? undefined : 'ECDSA';
}

function isUnbiased(sample: Buffer): boolean {
  let ones = 0;
  for (const byte of sample) for (let rest = byte; rest > 0; rest &= rest - 1) ones++;
  return Math.abs(ones - sample.length * 4) <= MOST_BIAS;
}
