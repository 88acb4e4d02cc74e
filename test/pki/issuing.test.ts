import { X509Certificate } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Authority } from '../../src/pki/authority.ts';
import { readCertificate } from '../../src/pki/certificate.ts';
import { readCrl } from '../../src/pki/crl.ts';
import { generateKey } from '../../src/pki/keys.ts';
import { exportPkcs12 } from '../../src/pki/pkcs12.ts';
import { createRequest } from '../../src/pki/request.ts';
import { selfSignedCertificate, selfSignedCredential } from '../../src/pki/self-signed.ts';
import {
  createFirmwareDeveloper,
  createTestPki,
  issueTriple,
  loadTestPki,
  saveTestPki,
  trustOf,
} from '../../src/pki/test-pki.ts';
import { validateCertificate } from '../../src/pki/validation.ts';
import { createModule } from '../../src/security-module/local.ts';
import { moduleKey } from '../../src/security-module/signing-key.ts';
import { scratchDirectory } from '../support/scratch.ts';
import { opensslWith } from './openssl.ts';

const now = Date.now();
const pki = createTestPki(now);
const emt = issueTriple(pki.subCa, { name: 'supplier', role: 'EMT', now });
const refusedAs = (code) => expect.objectContaining({ code });

test('openssl verify accepts each chain strictly, with CRLs, until a certificate is revoked', (context) => {
  const { root, subCa } = createTestPki(now);
  const { tls, enc, sig } = issueTriple(subCa, { name: 'EEMU0100000001', role: 'SMGW', now });
  const openssl = opensslWith(context, {
    root: root.certificate,
    sub: subCa.certificate,
    tls: tls.certificate,
    enc: enc.certificate,
    sig: sig.certificate,
  });
  const verify = (rest) => {
    openssl.write('crls', root.crl(now) + subCa.crl(now));
    return openssl.run(
      `verify -x509_strict -CAfile root -untrusted sub -CRLfile crls -crl_check -crl_check_all ${rest}`,
    ).output;
  };
  expect(verify('tls enc sig')).toBe('tls: OK\nenc: OK\nsig: OK\n');
  expect(verify('-purpose sslclient tls')).toBe('tls: OK\n');
  subCa.revoke(sig.certificate, now);
  expect(verify('sig')).toMatch(/certificate revoked/);
  expect(verify('tls')).toBe('tls: OK\n');
});

test('openssl verify accepts a firmware signer, a technician and the HAN certificate for loopback', (context) => {
  const developer = createFirmwareDeveloper('EMU', now);
  const maker = Authority.create('han-ca', 'EMU-Service', now);
  const han = selfSignedCredential('han', { name: 'EEMU0100000001', role: 'SMGW', now }).certificate;
  const technician = maker.issueCredential('han-issued', { name: 'anna', role: 'SRV', now }).certificate;
  const openssl = opensslWith(context, {
    anchors: developer.anchor + maker.certificate + han,
    signer: developer.signer.certificate,
    technician,
    han,
  });
  expect(openssl.run('verify -x509_strict -CAfile anchors signer technician').status).toBe(0);
  for (const name of ['-verify_ip 127.0.0.1', '-verify_ip ::1', '-verify_hostname localhost']) {
    expect(openssl.run(`verify -CAfile anchors -purpose sslserver ${name} han`).output).toBe('han: OK\n');
  }
  expect(readCertificate(han)).toMatchObject({ commonName: 'eemu0100000001.smgw', role: 'SMGW', curve: 'secp384r1' });
});

test('a triple has the names and extensions of the SM-PKI', (context) => {
  const gateway = pki.subCa.issueCredential('tls', { name: 'EEMU0100000001', role: 'SMGW', now }).certificate;
  const openssl = opensslWith(context, { tls: emt.tls.certificate, enc: emt.enc.certificate, gateway });
  const text = (file) => openssl.run(`x509 -noout -text -nameopt compat -in ${file}`).stdout.replace(/\s+/g, ' ');
  expect(text('tls')).toMatch(/supplier.EMT.+SM-Test-PKI-DE.+serialNumber=1.+brainpoolP256r1/);
  expect(text('tls')).toContain('Extended Key Usage: critical TLS Web Server Authentication, TLS Web Client');
  expect(text('tls')).toContain('Policy: 0.4.0.127.0.7.3.4.1.1.1 X509v3 Subject Alternative Name');
  expect(text('enc')).toContain('Key Usage: critical Key Encipherment, Key Agreement X509v3');
  expect(text('gateway')).not.toContain('Alternative Name');
});

test("the accessors agree with Node's reader", () => {
  const theirs = new X509Certificate(emt.sig.certificate);
  expect(readCertificate(emt.sig.certificate)).toMatchObject({
    fingerprint: theirs.fingerprint256.replaceAll(':', ''),
    serialNumber: theirs.serialNumber,
    notBefore: Date.parse(theirs.validFrom),
    notAfter: Date.parse(theirs.validTo),
    publicKey: theirs.publicKey.export({ type: 'spki', format: 'der' }),
  });
});

test('a key in the security module gets a small LMN certificate and a request that openssl verifies', async (context) => {
  const module = createModule({ pin: '1234' });
  await module.generateKey('lmn', 'tls');
  const key = await moduleKey(module, 'lmn');
  const lmn = await selfSignedCertificate('lmn', { name: 'EEMU0100000001', role: 'SM', now }, key);
  const request = await createRequest({ name: 'EEMU0100000001', role: 'SMGW', sequence: 2 }, key);
  const openssl = opensslWith(context, { lmn, request });
  expect(readCertificate(lmn).der.length).toBeLessThanOrEqual(600);
  expect(openssl.run('verify -check_ss_sig -CAfile lmn lmn').output).toBe('lmn: OK\n');
  expect(openssl.run('req -noout -verify -in request').output).toMatch(/verify OK/);
  const renewed = readCertificate(pki.subCa.signRequest('tls', request, { now, role: 'SMGW' }));
  expect(renewed).toMatchObject({ commonName: 'EEMU0100000001.SMGW', sequence: 2, publicKey: key.publicKey });
});

test("openssl's request is signed for its own role only, and an RSA one not at all", (context) => {
  const openssl = opensslWith(context);
  const request = (key) => openssl.run(`req -new -nodes -keyout key -subj /CN=own.GWA -newkey ${key}`).stdout;
  const good = request('ec -pkeyopt ec_paramgen_curve:brainpoolP256r1');
  const certificate = pki.subCa.signRequest('sig', good, { now });
  expect(validateCertificate(certificate, trustOf(pki, now), { at: now, purpose: 'sig' }).role).toBe('GWA');
  expect(() => pki.subCa.signRequest('sig', good, { now, role: 'SMGW' })).toThrow(refusedAs('pki.role'));
  expect(() => pki.subCa.signRequest('sig', request('rsa:1024'), { now })).toThrow(refusedAs('pki.algorithm'));
});

test('a request for a key that the sender does not hold is refused', async () => {
  const request = await createRequest(
    { name: 'x', role: 'EMT' },
    { ...generateKey(), publicKey: generateKey().publicKey },
  );
  expect(() => pki.subCa.signRequest('sig', request, { now })).toThrow(refusedAs('pki.request-signature'));
});

test("a name cannot bring in another role, and an authority cannot revoke another's certificate", () => {
  expect(() => issueTriple(pki.subCa, { name: 'x.gwa', role: 'EMT', now })).toThrow(refusedAs('pki.name'));
  expect(() => pki.root.revoke(emt.tls.certificate, now)).toThrow(refusedAs('pki.foreign'));
});

test('a saved PKI goes on issuing and revoking, and one from a later release is refused', () => {
  const directory = scratchDirectory();
  saveTestPki(pki, directory);
  const loaded = loadTestPki(directory);
  loaded.subCa.revoke(emt.tls.certificate, now);
  const { number } = readCrl(loaded.subCa.crl(now));
  saveTestPki(loaded, directory);
  const again = loadTestPki(directory);
  const trust = trustOf(again, now);
  expect(readCrl(trust.crls[1]).number).toBe(number + 1n);
  expect(() => validateCertificate(emt.tls.certificate, trust, { at: now })).toThrow(refusedAs('pki.revoked'));
  const { certificate } = again.subCa.issueCredential('sig', { name: 'later', role: 'EMT', now });
  expect(validateCertificate(certificate, trustOf(pki, now), { at: now }).commonName).toBe('later.EMT');

  const file = join(directory, 'root', 'authority.json');
  writeFileSync(file, readFileSync(file, 'utf8').replace('"version": 1', '"version": 2'));
  expect(() => loadTestPki(directory)).toThrow(refusedAs('format.too-new'));
});

test.for(['secret', 'Zählerstand€', ''])(
  'openssl opens a PKCS#12 file with the password "%s" only',
  (password, context) => {
    const consumer = selfSignedCredential('han', { name: 'müller', role: 'CON', now });
    const openssl = opensslWith(context, { file: exportPkcs12(consumer, password) });
    const { stdout } = openssl.run(`pkcs12 -in file -nodes -passin pass:${password}`);
    expect(stdout).toContain(consumer.certificate);
    expect(stdout).toContain(consumer.privateKey);
    expect(openssl.run('pkcs12 -in file -nodes -passin pass:wrong').output).toMatch(/Mac verify error/);
  },
);
