import fc from 'fast-check';
import { expect, test } from 'vitest';
import { attempt, Rejection } from '../../src/base/rejection.ts';
import { DAY } from '../../src/base/time.ts';
import { Authority } from '../../src/pki/authority.ts';
import { readCertificate } from '../../src/pki/certificate.ts';
import { CertificateCache } from '../../src/pki/certificate-cache.ts';
import { generateKey } from '../../src/pki/keys.ts';
import { fromPem } from '../../src/pki/pem.ts';
import { createRequest, readRequest } from '../../src/pki/request.ts';
import { createFirmwareDeveloper, createTestPki, issueTriple, trustOf } from '../../src/pki/test-pki.ts';
import { requirePinned, TrustStore, validateCertificate } from '../../src/pki/validation.ts';
import { opensslWith } from './openssl.ts';

const now = Date.UTC(2031, 0);
const subject = { name: 'admin', role: 'GWA', now } as const;
const pki = createTestPki(now);
const other = createTestPki(now);
const trust = trustOf(pki, now);
const admin = issueTriple(pki.subCa, subject);
const { certificate } = admin.tls;
const codeOf = (work) => attempt(work).code ?? 'accepted';
const verdict = (pem, requirements = {}, changes = {}) =>
  codeOf(() => validateCertificate(pem, { ...trust, ...changes }, { at: now, ...requirements }));

test('a certificate holds from its first to its last second, and at any time while the clock is invalid', () => {
  const { notBefore, notAfter } = readCertificate(certificate);
  const store = new TrustStore(trust);
  const times = [notBefore, notBefore - 1000, notAfter, notAfter + 1000, undefined];
  expect(times.map((at) => codeOf(() => store.validate(certificate, { at })))).toEqual([
    'accepted',
    'pki.not-yet-valid',
    'accepted',
    'pki.expired',
    'accepted',
  ]);
});

test("an issuer's dates count too", () => {
  const at = Date.UTC(2037, 0);
  const late = pki.subCa.issueCredential('tls', { ...subject, now: at }).certificate;
  expect(() => validateCertificate(late, trust, { at })).toThrow(/"EMU-Test-Sub.CA" expired/);
});

test('each certificate serves its own purpose and role only', () => {
  const developer = createFirmwareDeveloper('EMU', now);
  const credentials = { ...admin, firmware: developer.signer };
  const anchors = [...trust.anchors, developer.anchor];
  for (const [issuedFor, credential] of Object.entries(credentials)) {
    for (const purpose of Object.keys(credentials)) {
      expect(verdict(credential.certificate, { purpose }, { anchors })).toBe(
        purpose === issuedFor ? 'accepted' : 'pki.key-usage',
      );
    }
  }
  expect([verdict(certificate, { role: ['EMT', 'GWA'] }), verdict(certificate, { role: 'EMT' })]).toEqual([
    'accepted',
    'pki.role',
  ]);
});

test('a path must end at an anchor, through CAs that may sign', () => {
  const below = (authority) =>
    verdict(
      authority.issueCredential('tls', subject).certificate,
      {},
      { intermediates: [...trust.intermediates, authority.certificate] },
    );
  expect(verdict(certificate, {}, { intermediates: [] })).toBe('pki.unknown-issuer');
  expect(verdict(other.subCa.issueCredential('tls', subject).certificate)).toBe('pki.bad-signature');
  expect(below(Authority.create('root', 'Rogue', now))).toBe('pki.unknown-issuer');
  expect(below(new Authority(admin.sig))).toBe('pki.not-a-ca');
  expect(below(pki.subCa.subordinate('Deeper', now))).toBe('pki.path-length');
});

test('two PKIs with the same names can be trusted side by side', () => {
  const second = trustOf(other, now);
  const both = Object.fromEntries(Object.entries(trust).map(([name, pems]) => [name, [...second[name], ...pems]]));
  expect(verdict(certificate, { requireCrl: true }, both)).toBe('accepted');
});

test('the newest CRL decides, also while the clock is invalid, and a revoked CA takes its certificates with it', () => {
  const { root, subCa } = createTestPki(now);
  const own = subCa.issueCredential('tls', subject).certificate;
  const before = trustOf({ root, subCa }, now);
  subCa.revoke(own, now);
  root.revoke(subCa.certificate, now);
  expect(verdict(own, {}, before)).toBe('accepted');
  expect(verdict(own, { at: undefined }, { ...before, crls: [before.crls[1], subCa.crl(now), before.crls[1]] })).toBe(
    'pki.revoked',
  );
  expect(verdict(own, {}, { ...before, crls: [root.crl(now)] })).toBe('pki.revoked');
});

test('a stale, forged or missing CRL each has its own code', () => {
  expect(verdict(certificate, { at: now + 8 * DAY }, { crls: [pki.subCa.crl(now, 7 * DAY)] })).toBe('pki.crl-expired');
  expect(verdict(certificate, {}, { crls: [other.subCa.crl(now)] })).toBe('pki.crl-signature');
  expect(verdict(certificate, { requireCrl: true }, { crls: [] })).toBe('pki.crl-missing');
  expect(codeOf(() => new TrustStore(trust).checkCrl(other.subCa.crl(now)))).toBe('pki.crl-signature');
  expect(new TrustStore(trust).checkCrl(pki.subCa.crl(now)).issuerName).toBe('EMU-Test-Sub.CA');
});

test('a chain and a CRL made by openssl are judged like ours', (context) => {
  const openssl = opensslWith(context, {
    'ca.key': generateKey().privateKey,
    key: generateKey().privateKey,
    index: '',
    config:
      '[ca]\ndefault_ca=own\n[own]\ndatabase=index\ndefault_md=sha256\ndefault_crl_days=7\n[req]\ndistinguished_name=own\n',
  });
  const make = (rest) => openssl.run(`req -config config -x509 ${rest}`).stdout;
  const ca = make('-key ca.key -subj /CN=Own.CA -addext basicConstraints=CA:true -addext keyUsage=keyCertSign,cRLSign');
  openssl.write('ca', ca);
  const leaf = (rest) =>
    make(`-key key -subj /CN=own.EMT.2 -CA ca -CAkey ca.key -addext keyUsage=digitalSignature ${rest}`);
  const good = leaf('-set_serial 0xF1 -addext subjectKeyIdentifier=hash');
  const judge = (pem, crls = []) =>
    verdict(pem, { at: Date.now() + 1000, purpose: 'sig', role: 'EMT' }, { anchors: [ca], crls });
  expect(judge(good)).toBe('accepted');
  expect(judge(leaf('-sha1'))).toBe('pki.algorithm');
  expect(judge(leaf('-addext 1.2.3.4=critical,DER:0500'))).toBe('pki.critical-extension');
  expect(readCertificate(leaf('-addext subjectKeyIdentifier=none')).subjectKeyId).toEqual(
    readCertificate(good).subjectKeyId,
  );
  openssl.write('good', good);
  openssl.run('ca -config config -cert ca -keyfile ca.key -revoke good');
  expect(judge(good, [openssl.run('ca -config config -cert ca -keyfile ca.key -gencrl').stdout])).toBe('pki.revoked');
});

test('a pinned certificate matches however its PEM text was saved', () => {
  const saved = [
    certificate.replaceAll('\n', '\r\n'),
    `\ufeffsubject=admin\n${certificate}`,
    certificate.replaceAll('\n', ' '),
  ];
  for (const pem of saved) expect(codeOf(() => requirePinned(certificate, pem))).toBe('accepted');
  expect(codeOf(() => requirePinned(admin.sig.certificate, saved))).toBe('pki.not-pinned');
  expect(codeOf(() => requirePinned(certificate, saved, { at: 0 }))).toBe('pki.not-yet-valid');
});

test('text that is no certificate is refused with the cause', () => {
  expect(() => readCertificate(admin.tls.privateKey)).toThrow(/expected PEM text/);
  expect(() => readCertificate(certificate.slice(0, 200))).toThrow(/cut off/);
  expect(codeOf(() => readCertificate(Buffer.alloc(16_385)))).toBe('pki.too-large');
});

test('no changed byte of a certificate, CRL or request gets through, or gives anything but a refusal', async () => {
  const store = new TrustStore(trust);
  const request = await createRequest(subject, generateKey());
  const cases = [
    [fromPem('CERTIFICATE', certificate), (bytes) => store.validate(bytes, { at: now })],
    [fromPem('X509 CRL', trust.crls[1]), (bytes) => store.checkCrl(bytes)],
    [fromPem('CERTIFICATE REQUEST', request), readRequest],
  ];
  for (const [original, read] of cases) {
    const property = fc.property(fc.nat(original.length - 1), fc.integer({ min: 1, max: 255 }), (at, mask) => {
      const bytes = Buffer.from(original);
      bytes[at] ^= mask;
      return attempt(() => read(bytes)) instanceof Rejection;
    });
    fc.assert(property, { seed: 1, numRuns: 250 });
  }
});

test('those who share a cache share a trust store only while their lists are the same', () => {
  const own = createTestPki(now);
  const issued = own.subCa.issueCredential('tls', subject).certificate;
  const cache = new CertificateCache();
  const before = trustOf(own, now);
  own.subCa.revoke(issued, now);
  const judged = (lists) => codeOf(() => cache.trustStore(lists).validate(issued, { at: now }));
  expect([before, trustOf(own, now), before].map(judged)).toEqual(['accepted', 'pki.revoked', 'accepted']);
  expect(cache.trustStore(structuredClone(before))).toBe(cache.trustStore(before));
});
