import { createCipheriv, createHash, createHmac, pbkdf2Sync, randomBytes } from 'node:crypto';
import { TAG } from '../protocol/der/tags.ts';
import * as der from '../protocol/der/write.ts';
import { readCertificate } from './certificate.ts';
import { type Credential, localKey } from './keys.ts';
import { fromPem } from './pem.ts';

const OID = {
  data: '1.2.840.113549.1.7.1',
  shroudedKeyBag: '1.2.840.113549.1.12.10.1.2',
  certificateBag: '1.2.840.113549.1.12.10.1.3',
  x509Certificate: '1.2.840.113549.1.9.22.1',
  friendlyName: '1.2.840.113549.1.9.20',
  localKeyId: '1.2.840.113549.1.9.21',
  pbes2: '1.2.840.113549.1.5.13',
  pbkdf2: '1.2.840.113549.1.5.12',
  hmacWithSha256: '1.2.840.113549.2.9',
  aes256Cbc: '2.16.840.1.101.3.4.1.42',
  sha256: '2.16.840.1.101.3.4.2.1',
} as const;

const ITERATIONS = 2048;
const BMP_STRING = 0x1e;
const SHA256_BLOCK = 64;

/** A PKCS#12 file (RFC 7292) for browsers and key stores, protected as OpenSSL 3 does by default. */
export function exportPkcs12(credential: Credential, password: string): Buffer {
  const certificate = readCertificate(credential.certificate);
  const attributes = der.setOf(
    der.sequence(der.oid(OID.friendlyName), der.setOf(der.element(BMP_STRING, utf16(certificate.commonName)))),
    der.sequence(der.oid(OID.localKeyId), der.setOf(der.octetString(certificate.subjectKeyId))),
  );
  const safe = (type: string, value: Buffer): Buffer =>
    wrapped(OID.data, der.sequence(der.sequence(der.oid(type), der.explicit(0, value), attributes)));
  const key = fromPem('PRIVATE KEY', localKey(credential.privateKey).privateKey);
  const safes = der.sequence(
    safe(OID.certificateBag, wrapped(OID.x509Certificate, certificate.der)),
    safe(OID.shroudedKeyBag, encryptKey(key, password)),
  );
  return der.sequence(der.integer(3), wrapped(OID.data, safes), macData(safes, password));
}

function wrapped(type: string, content: Buffer): Buffer {
  return der.sequence(der.oid(type), der.explicit(0, der.octetString(content)));
}

/** PBES2 (RFC 8018, 6.2). */
function encryptKey(key: Buffer, password: string): Buffer {
  const [salt, iv] = [randomBytes(16), randomBytes(16)];
  const cipher = createCipheriv('aes-256-cbc', pbkdf2Sync(password, salt, ITERATIONS, 32, 'sha256'), iv);
  const derivation = der.sequence(der.octetString(salt), der.integer(ITERATIONS), algorithm(OID.hmacWithSha256));
  const scheme = der.sequence(algorithm(OID.pbkdf2, derivation), algorithm(OID.aes256Cbc, der.octetString(iv)));
  return der.sequence(algorithm(OID.pbes2, scheme), der.element(TAG.octetString, cipher.update(key), cipher.final()));
}

function macData(content: Buffer, password: string): Buffer {
  const salt = randomBytes(16);
  const mac = createHmac('sha256', macKey(password, salt)).update(content).digest();
  const digest = der.sequence(algorithm(OID.sha256), der.octetString(mac));
  return der.sequence(digest, der.octetString(salt), der.integer(ITERATIONS));
}

/** RFC 7292, B.2 with the purpose 3. One round gives a whole key for SHA-256. */
function macKey(password: string, salt: Buffer): Buffer {
  const inBlocks = (bytes: Buffer): Buffer =>
    Buffer.alloc(Math.ceil(bytes.length / SHA256_BLOCK) * SHA256_BLOCK, bytes);
  let key: Buffer = Buffer.concat([Buffer.of(3), salt, utf16(`${password}\0`)].map(inBlocks));
  for (let count = 0; count < ITERATIONS; count++) key = createHash('sha256').update(key).digest();
  return key;
}

function algorithm(oid: string, parameters: Buffer = der.element(TAG.null)): Buffer {
  return der.sequence(der.oid(oid), parameters);
}

function utf16(text: string): Buffer {
  return Buffer.from(text, 'utf16le').swap16();
}
