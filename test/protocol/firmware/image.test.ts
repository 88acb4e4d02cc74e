import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { attempt, Rejection } from '../../../src/base/rejection.ts';
import { TrustStore } from '../../../src/pki/validation.ts';
import { acceptImage, signatureHolds } from '../../../src/protocol/firmware/acceptance.ts';
import { decodeImage, encodeImage } from '../../../src/protocol/firmware/image.ts';
import { emulatedProduct } from '../../../src/protocol/firmware/manifest.ts';
import { deviceMessageReader, encodeOta, gatewayMessageReader } from '../../../src/protocol/firmware/ota.ts';
import { BUFFER_BYTES, encodeInParts } from '../../../src/protocol/firmware/parts.ts';
import { sampleDraft } from '../../../src/protocol/firmware/test-images.ts';
import { firmwareKit, NOW, REFUSALS } from '../../support/firmware.ts';
import { program } from '../../support/outside.ts';
import { scratchDirectory } from '../../support/scratch.ts';

const kit = firmwareKit();
const images = kit.images('gateway', 64);
const trust = new TrustStore(kit.trust);
const product = emulatedProduct('gateway');

function refusal(bytes: Buffer, target = { product, version: '1.0.0' }) {
  const checkSigner = (signer) => trust.validate(signer, { at: NOW, purpose: 'firmware' });
  return attempt(() => {
    const image = decodeImage(bytes);
    acceptImage(image, target, { signatureHolds: signatureHolds(image), checkSigner });
  })?.code;
}

test('image B is accepted over A', () => {
  expect(refusal(images.B)).toBeUndefined();
});

test.for(Object.entries(REFUSALS))('image %s is refused with %s', ([name, code]) => {
  expect(refusal(images[name])).toBe(code);
});

test('an image must fit the model and the hardware, and have a numerically higher version', () => {
  expect(refusal(kit.images('meter').B)).toBe('firmware.wrong-model');
  expect(refusal(images.B, { product: { ...product, hardware: 2 }, version: '1.0.0' })).toBe('firmware.wrong-hardware');
  expect(refusal(images.A)).toBe('firmware.not-newer');
  const tenth = encodeImage(sampleDraft(product, '1.10.0', 64), kit.signers.valid);
  expect(refusal(tenth, { product, version: '1.9.0' })).toBeUndefined();
});

test('a manifest that claims a higher version than was signed fails the signature', () => {
  const forged = Buffer.from(images.downgrade.toString('latin1').replace('"0.9.0"', '"9.9.0"'), 'latin1');
  expect(refusal(forged)).toBe('firmware.signature');
});

test('no byte of an image can be changed or cut off unnoticed', () => {
  for (let index = 0; index < images.B.length; index++) {
    const changed = Buffer.from(images.B);
    changed[index] ^= 1 << (index % 8);
    expect(refusal(changed), `byte ${index}`).toMatch(/^firmware\./);
    expect(refusal(images.B.subarray(0, index))).toBe('firmware.incomplete');
  }
});

test('OpenSSL verifies the signature at the offsets that the manual gives', (context) => {
  const [openssl, cwd] = [program(context, 'openssl'), scratchDirectory()];
  const certificateStart = 18 + images.B.readUInt32BE(8);
  const signedEnd = certificateStart + images.B.readUInt16BE(12);
  writeFileSync(join(cwd, 'signer.der'), images.B.subarray(certificateStart, signedEnd));
  writeFileSync(join(cwd, 'signed'), images.B.subarray(0, signedEnd));
  writeFileSync(join(cwd, 'signature'), images.B.subarray(signedEnd + 1, signedEnd + 1 + images.B[signedEnd]));
  const run = (line: string) => execFileSync(openssl, line.split(' '), { cwd, encoding: 'utf8' });
  writeFileSync(join(cwd, 'key.pem'), run('x509 -inform der -in signer.der -noout -pubkey'));
  expect(run('dgst -sha256 -verify key.pem -signature signature signed')).toContain('Verified OK');
});

test('large firmware is cut into a chain of parts that each fit a buffer and together hold every byte', () => {
  const draft = sampleDraft(emulatedProduct('display'), '2.0.0', 1_600_000);
  const parts = encodeInParts(draft, kit.signers.valid).map((bytes) => decodeImage(bytes));
  expect(parts.map(({ size }) => size < BUFFER_BYTES)).toEqual([true, true, true]);
  expect(parts.map(({ manifest }) => manifest.part.previous)).toEqual([undefined, parts[0].hash, parts[1].hash]);
  const whole = Buffer.concat(draft.components.map(({ content }) => content));
  expect(Buffer.concat(parts.map(({ payload }) => payload)).equals(whole)).toBe(true);
});

test('HAN messages are read from a stream cut anywhere', () => {
  const block = { type: 'block', hash: 'a'.repeat(64), offset: 7 } as const;
  const stream = Buffer.concat([encodeOta(block, Buffer.from('data')), encodeOta({ type: 'wait' })]);
  const read = gatewayMessageReader();
  const frames = [...stream].flatMap((byte) => read(Buffer.of(byte)));
  expect(frames.map(({ message, data }) => [message, `${data}`])).toEqual([
    [block, 'data'],
    [{ type: 'wait' }, ''],
  ]);
});

test('whatever a HAN device sends gives messages or a refusal', () => {
  const framed = fc
    .json()
    .map((json) => Buffer.concat([Buffer.of(0, Buffer.byteLength(json) & 255, 0, 0), Buffer.from(json)]));
  const check = fc.property(fc.oneof(framed, fc.uint8Array()), (bytes) => {
    const result = attempt(() => deviceMessageReader()(Buffer.from(bytes)));
    expect(result instanceof Rejection || Array.isArray(result)).toBe(true);
  });
  fc.assert(check, { seed: 7, numRuns: 300 });
});
