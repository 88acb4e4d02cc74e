import { writeFileSync } from 'node:fs';
import { ContentInfo, SignedData } from 'pkijs';
import { expect, test } from 'vitest';
import { NAMED_CURVES } from '../../../src/protocol/cms/algorithms.ts';
import { readContentInfo } from '../../../src/protocol/cms/content.ts';
import { readEnvelope } from '../../../src/protocol/cms/envelope.ts';
import { seal, signPayload, verifyPayload } from '../../../src/protocol/cms/message.ts';
import { readSignedData } from '../../../src/protocol/cms/signed-data.ts';
import * as der from '../../../src/protocol/der/write.ts';
import { decrypt, encrypt } from './bare-envelope.ts';
import { parties, refusal, workbench } from './parties.ts';

const payload = Buffer.from('<reading>28504.27</reading>');
const { sending, receiving, files } = parties();
const ENCRYPT = 'cms -encrypt -binary -outform DER -recip enc.crt -keyopt ecdh_kdf_md:sha256';

test.for(NAMED_CURVES.map(({ name }) => name))(
  'OpenSSL verifies and decrypts what we seal on %s',
  async (curve, context) => {
    const { sending, files } = parties(curve);
    const { openssl } = workbench(context, files);
    const message = await seal(payload, { ...sending, keyAgreement: 'rfc5753' });
    const envelope = openssl('cms -verify -inform DER -CAfile ca.crt', message);
    const wrapped = der.sequence(der.oid('1.2.840.113549.1.9.16.1.23'), der.explicit(0, envelope));
    expect(openssl('cms -decrypt -inform DER -recip enc.crt -inkey enc.key', wrapped)).toEqual(payload);
  },
);

test.for(['sha256', 'sha384', 'sha512'] as const)('signatures with %s pass both ways', async (hash, context) => {
  const { openssl } = workbench(context, files);
  const attributes = [{ type: '1.2.840.113549.1.9.5', value: der.time(Date.now()) }];
  const ours = await signPayload(payload, sending.signer, { hash, attributes, includeCertificate: false });
  expect(openssl('cms -verify -inform DER -CAfile ca.crt -certfile sig.crt', ours)).toEqual(payload);
  for (const naming of [' -keyid', '']) {
    const line = `cms -sign -binary -nodetach -outform DER -signer sig.crt -inkey sig.key -md ${hash}${naming}`;
    expect(verifyPayload(openssl(line, payload), receiving.signers).payload).toEqual(payload);
  }
});

test.for(['-aes-128-gcm -keyid', '-aes-192-gcm', '-aes-256-gcm'])(
  'we open what OpenSSL encrypts with %s',
  async (cipher, context) => {
    const message = workbench(context, files).openssl(`${ENCRYPT} ${cipher}`, payload);
    expect(await decrypt(message, receiving)).toEqual(payload);
  },
);

test('an envelope without a MAC is refused', async (context) => {
  const message = workbench(context, files).openssl(`${ENCRYPT} -aes-128-cbc`, payload);
  await expect(decrypt(message, receiving)).rejects.toMatchObject(refusal('cms.not-encrypted'));
});

test("ECKA-EG with CBC-CMAC opens step by step with OpenSSL's primitives", async (context) => {
  const { openssl, path } = workbench(context, files);
  const message = await encrypt(payload, { ...sending, cipher: 'cbc-cmac', compress: true });
  const listing = String(openssl('asn1parse -inform DER', message));
  expect(listing).toMatch(/0\.4\.0\.127\.0\.7\.1\.1\.5\.1\.1\.3.*id-aes128-wrap.*0\.4\.0\.127\.0\.7\.1\.3\.1\.1\.2/s);
  const { recipients, ciphertext, mac } = readEnvelope(readContentInfo(message));
  const keyHeader = Buffer.from('305a301406072a8648ce3d020106092b2403030208010107034200', 'hex');
  writeFileSync(path('peer.der'), Buffer.concat([keyHeader, recipients[0].point]));

  const secret = openssl('pkeyutl -derive -inkey enc.key -peerkey peer.der -peerform DER').toString('hex');
  const sharedInfo = '3015300b0609608648016503040105a206040400000080';
  const derivation = `-kdfopt digest:SHA256 -kdfopt hexsecret:${secret} -kdfopt hexinfo:${sharedInfo}`;
  const wrappingKey = openssl(`kdf -binary -keylen 16 ${derivation} X963KDF`).toString('hex');
  const keys = openssl(`enc -d -id-aes128-wrap -iv A6A6A6A6A6A6A6A6 -K ${wrappingKey}`, recipients[0].wrappedKey);
  const [encryptionKey, macKey] = [keys.toString('hex', 0, 16), keys.toString('hex', 16)];
  const authAttrs = Buffer.from('311c301a06092a864886f70d010903310d060b2a864886f70d0109100109', 'hex');
  const covered = Buffer.concat([ciphertext, authAttrs]);
  expect(openssl(`mac -binary -cipher AES-128-CBC -macopt hexkey:${macKey} CMAC`, covered)).toEqual(mac);
  const inner = openssl(`enc -d -aes-128-cbc -iv ${'00'.repeat(16)} -K ${encryptionKey}`, ciphertext);
  expect(String(openssl('asn1parse -inform DER', inner))).toMatch(/zlib compression.*pkcs7-data.*:789C/s);
});

test('PKI.js finds the fields that table 5.6 of the guideline demands', async () => {
  const message = await seal(payload, sending);
  const signed = new SignedData({ schema: ContentInfo.fromBER(message).content });
  const [signer] = signed.signerInfos;
  expect([signed.version, signer.version, signed.signerInfos.length, signed.certificates.length]).toEqual([3, 3, 1, 1]);
  expect([signed.crls, signer.unsignedAttrs]).toEqual([undefined, undefined]);
  expect(signed.encapContentInfo.eContentType).toBe('1.2.840.113549.1.9.16.1.23');
  expect(Buffer.from(signed.encapContentInfo.eContent.getValue())).toEqual(readSignedData(message).content.bytes);
  expect(Buffer.from(signer.sid.valueBlock.valueHexView)).toEqual(sending.signer.party.keyId);
  expect(signer.signedAttrs.attributes.map(({ type }) => type)).toEqual([
    '1.2.840.113549.1.9.3',
    '1.2.840.113549.1.9.4',
  ]);
  expect(signer.signatureAlgorithm.algorithmId).toBe('1.2.840.10045.4.3.2');
});
