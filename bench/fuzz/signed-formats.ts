import { createPrivateKey, sign } from 'node:crypto';
import { Authority } from '../../src/pki/authority.ts';
import { readCertificate } from '../../src/pki/certificate.ts';
import { readCrl } from '../../src/pki/crl.ts';
import { generateKey } from '../../src/pki/keys.ts';
import { fromPem } from '../../src/pki/pem.ts';
import { createRequest, readRequest } from '../../src/pki/request.ts';
import { encodeSigned } from '../../src/pki/signed.ts';
import { createTestPki } from '../../src/pki/test-pki.ts';
import { TrustStore } from '../../src/pki/validation.ts';
import { compress } from '../../src/protocol/cms/compressed-data.ts';
import { plainData } from '../../src/protocol/cms/content.ts';
import { readEnvelope } from '../../src/protocol/cms/envelope.ts';
import { localDecrypter, localSigner } from '../../src/protocol/cms/keys.ts';
import { encryptPayload, open, payloadOf, signPayload } from '../../src/protocol/cms/message.ts';
import { readSignedData, signContent } from '../../src/protocol/cms/signed-data.ts';
import { verifyAcknowledgement, verifyCommand } from '../../src/protocol/control/messages.ts';
import { readDer } from '../../src/protocol/der/read.ts';
import { derTree } from '../../src/protocol/der/tree.ts';
import { element } from '../../src/protocol/der/write.ts';
import { checkFit, checkIntegrity } from '../../src/protocol/firmware/acceptance.ts';
import { decodeImage, encodeImage } from '../../src/protocol/firmware/image.ts';
import { emulatedProduct } from '../../src/protocol/firmware/manifest.ts';
import { sampleDraft } from '../../src/protocol/firmware/test-images.ts';
import { explainWakeup } from '../../src/protocol/wakeup/explain.ts';
import { decodeWakeup, encodeWakeup } from '../../src/protocol/wakeup/packet.ts';
import type { Targets } from './fuzz.ts';
import { mutateBytes, mutateDer, mutateText, mutateValue, pick } from './mutate.ts';

const now = Date.UTC(2026, 0, 5);
const pki = createTestPki(now);
const gatewayId = 'EEMU0100000001';
// P-256 signs and verifies ten times as fast as Brainpool, and the parsers are the same.
const credential = (purpose: 'sig' | 'enc') =>
  pki.subCa.issueCredential(purpose, { name: gatewayId, role: 'SMGW', now }, 'prime256v1');
const [sig, enc] = [credential('sig'), credential('enc')];
const signer = localSigner(sig.certificate, sig.privateKey);
const decrypter = localDecrypter(enc.certificate, enc.privateKey);
const certificate = fromPem('CERTIFICATE', sig.certificate);

function envelopes() {
  const options = { recipient: decrypter.party, compress: true };
  return Promise.all([options, { ...options, padTo: 64 }].map((each) => encryptPayload(plainData('a report'), each)));
}

export const SIGNED_FORMATS: Targets = {
  der: () => {
    const seeds = readDer(certificate).children()[0]?.children() ?? [];
    const parts = seeds.map(({ tag, content }) => element(tag, content));
    return {
      make: (random) => mutateDer(random, pick(random, parts)),
      read: (bytes: Buffer) => derTree(bytes, String),
    };
  },

  certificate: () => ({
    make: (random) => (random.next() < 0.1 ? mutateText(random, sig.certificate) : mutateDer(random, certificate)),
    read: readCertificate,
  }),

  'certificate-path': () => {
    const subCa = pki.root.issueCredential('sub-ca', { name: 'Sub', role: 'CA', now }, 'prime256v1');
    const issuer = createPrivateKey(subCa.privateKey);
    const issued = new Authority(subCa).issueCredential('sig', { name: gatewayId, role: 'SMGW', now }).certificate;
    const [{ tag = 0, content = Buffer.alloc(0) } = {}] = readDer(fromPem('CERTIFICATE', issued)).children();
    const trust = new TrustStore({ anchors: [pki.root.certificate], intermediates: [subCa.certificate] });
    return {
      make(random) {
        const body = mutateDer(random, element(tag, content));
        return encodeSigned('CERTIFICATE', body, 'sha256', sign('sha256', body, issuer));
      },
      read: (pem: string) => trust.validate(pem, { at: now, purpose: 'sig', role: 'SMGW' }),
    };
  },

  crl: () => {
    const { subCa } = createTestPki(now);
    subCa.revoke(subCa.issueCredential('sig', { name: gatewayId, role: 'SMGW', now }).certificate, now);
    const crl = fromPem('X509 CRL', subCa.crl(now));
    return { make: (random) => mutateDer(random, crl), read: readCrl };
  },

  csr: async () => {
    const pem = await createRequest({ name: gatewayId, role: 'SMGW', hosts: ['smgw.test'] }, generateKey('prime256v1'));
    const request = fromPem('CERTIFICATE REQUEST', pem);
    return { make: (random) => mutateDer(random, request), read: readRequest };
  },

  'cms-structure': async () => {
    const seeds = await Promise.all((await envelopes()).map((envelope) => signContent(envelope, signer)));
    return {
      make: (random) => mutateDer(random, pick(random, seeds)),
      read: (bytes: Buffer) => readEnvelope(readSignedData(bytes).content),
    };
  },

  'cms-signed-again': async () => {
    const seeds = await envelopes();
    const type = seeds[0]?.type ?? '';
    return {
      make: (random) => mutateDer(random, pick(random, seeds).bytes),
      read: async (bytes: Buffer) =>
        open(await signContent({ type, bytes }, signer), { signers: [signer.party], decrypters: [decrypter] }),
    };
  },

  'cms-compressed': () => {
    const { type, bytes: seed } = compress(plainData('0123456789'.repeat(40)));
    return { make: (random) => mutateDer(random, seed), read: (bytes: Buffer) => payloadOf({ type, bytes }) };
  },

  'wake-up': async () => {
    const key = { key: createPrivateKey(sig.privateKey), dsaEncoding: 'ieee-p1363' } as const;
    const packet = await encodeWakeup({ gatewayId, time: now }, (data, hash) => sign(hash, data, key));
    return {
      make: (random) => mutateBytes(random, packet),
      read: (bytes: Buffer) => [decodeWakeup(bytes), explainWakeup(bytes)],
    };
  },

  'firmware-image': () => {
    const product = emulatedProduct('gateway');
    const draft = sampleDraft(product, '1.1.0', 64);
    const image = encodeImage(draft, { certificate, key: createPrivateKey(sig.privateKey) });
    const { manifest } = decodeImage(image);
    const [header, rest] = [image.subarray(0, 18), image.subarray(18 + image.readUInt32BE(8))];
    return {
      make(random) {
        if (random.next() < 0.5) return mutateBytes(random, image);
        const json = Buffer.from(JSON.stringify(mutateValue(random, manifest)));
        const bytes = Buffer.concat([header, json, rest]);
        bytes.writeUInt32BE(json.length, 8);
        return bytes;
      },
      read(bytes: Buffer) {
        const decoded = decodeImage(bytes);
        checkIntegrity(decoded);
        checkFit(decoded.manifest, { product, version: '1.0.0' });
      },
    };
  },

  'control-messages': () => {
    const at = '2026-01-05T00:00:00Z';
    const order = { action: 'limit', direction: 'import', watts: 4200 };
    const seeds = [
      { version: 1, box: 'box', sequence: 1, issuedAt: at, validUntil: at, order },
      { version: 1, box: 'box', at, answers: 'a'.repeat(64), supply: { connected: true, importLimit: 4200 } },
    ];
    return {
      make: (random) => JSON.stringify(mutateValue(random, pick(random, seeds))),
      async read(json: string) {
        const message = await signPayload(json, signer);
        return json.includes('supply')
          ? verifyAcknowledgement(message, signer.party)
          : verifyCommand(message, [signer.party]);
      },
    };
  },
};
