import { randomBytes } from 'node:crypto';
import { expect, test, vi } from 'vitest';
import { Rejection } from '../../../src/base/rejection.ts';
import { NAMED_CURVES } from '../../../src/protocol/cms/algorithms.ts';
import { decompress, pad } from '../../../src/protocol/cms/compressed-data.ts';
import { attributeValue, plainData, readContentInfo } from '../../../src/protocol/cms/content.ts';
import { readEnvelope } from '../../../src/protocol/cms/envelope.ts';
import { explainCms } from '../../../src/protocol/cms/explain.ts';
import { agreeEphemerally, localSigner } from '../../../src/protocol/cms/keys.ts';
import { open, resign, seal, signPayload } from '../../../src/protocol/cms/message.ts';
import { readParty } from '../../../src/protocol/cms/party.ts';
import * as der from '../../../src/protocol/der/write.ts';
import { decrypt, encrypt } from './bare-envelope.ts';
import { parties, refusal } from './parties.ts';

const payload = Buffer.from('<reading>28504.27</reading>');
const { sending, receiving, files } = parties();
const stranger = parties();

function* damaged(message: Buffer) {
  for (let at = 0; at < message.length; at++)
    yield Buffer.from(message).fill(message[at] ^ (1 << (at % 8)), at, at + 1);
}

test.each(['gcm', 'cbc-cmac'] as const)('%s works with each key size, compressed or not', async (cipher) => {
  for (const keyBits of [128, 192, 256] as const) {
    for (const compress of [false, true]) {
      const opened = await open(await seal(payload, { ...sending, cipher, keyBits, compress }), receiving);
      expect([opened.payload, opened.signer.name]).toEqual([payload, 'EEMU0100000001.SMGW']);
    }
  }
  expect((await open(await seal('', { ...sending, cipher }), receiving)).payload).toHaveLength(0);
});

test('an extra attribute is signed and comes back', async () => {
  const attribute = { type: '2.999.1', value: der.text('request 41') };
  const message = await seal(payload, { ...sending, attributes: [attribute] });
  expect(attributeValue((await open(message, receiving)).attributes, '2.999.1')).toEqual(attribute.value);
  message.write('request 42', message.indexOf('request 41'));
  await expect(open(message, receiving)).rejects.toMatchObject(refusal('cms.signature'));
});

test('a sealed message with any byte changed is refused before the private key is used', async () => {
  const agree = vi.fn();
  const options = { ...receiving, decrypters: [{ party: sending.recipient, agree }] };
  for (const message of damaged(await seal(payload, { ...sending, includeCertificate: false }))) {
    const outcome = await open(message, options).catch((error) => error);
    expect(outcome).toBeInstanceOf(Rejection);
  }
  expect(agree).not.toHaveBeenCalled();
});

test.each(['gcm', 'cbc-cmac'] as const)('a damaged %s envelope never gives another payload', async (cipher) => {
  const codes = new Set();
  for (const message of damaged(await encrypt(payload, { ...sending, cipher, compress: true }))) {
    const outcome = await decrypt(message, receiving).catch((error) => error);
    if (outcome instanceof Rejection) codes.add(outcome.code);
    else expect(outcome).toEqual(payload);
  }
  expect([...codes]).toEqual(
    expect.arrayContaining(['cms.mac', 'cms.key-unwrap', 'cms.ephemeral-key', 'cms.attributes']),
  );
});

test('a damaged message is always explained, never thrown', async () => {
  const messages = [...damaged(await seal(payload, sending))].filter((_message, index) => index % 5 === 0);
  const explanations = await Promise.all(messages.map((message) => explainCms(message)));
  expect(explanations.filter(({ ok, error }) => !ok && error?.message).length).toBeGreaterThan(100);
});

test('a stranger is refused as signer and as recipient, though the message carries a valid certificate', async () => {
  const forged = await seal(payload, { ...sending, signer: stranger.sending.signer });
  await expect(open(forged, receiving)).rejects.toMatchObject(refusal('cms.unknown-signer'));
  const misaddressed = await seal(payload, { ...sending, recipient: stranger.sending.recipient });
  await expect(open(misaddressed, receiving)).rejects.toMatchObject(refusal('cms.unknown-recipient'));
  const decrypters = [...receiving.decrypters, ...stranger.receiving.decrypters];
  expect((await open(misaddressed, { ...receiving, decrypters })).payload).toEqual(payload);
});

test('opening demands both layers', async () => {
  await expect(open(await encrypt(payload, sending), receiving)).rejects.toMatchObject(refusal('cms.not-signed'));
  const signedOnly = await signPayload(payload, sending.signer);
  await expect(open(signedOnly, receiving)).rejects.toMatchObject(refusal('cms.not-encrypted'));
});

test('a forwarder replaces the signature and leaves no trace of the gateway', async () => {
  const message = await seal(payload, sending);
  const resigned = await resign(message, { signers: receiving.signers, signer: stranger.sending.signer });
  expect((await open(resigned, { ...receiving, signers: stranger.receiving.signers })).payload).toEqual(payload);
  expect([message, resigned].map((bytes) => bytes.includes(sending.signer.party.keyId))).toEqual([true, false]);
});

test.each(NAMED_CURVES.map(({ name }) => name))(
  'on %s, padded messages have one size whatever they hold',
  async (curve) => {
    const { sending, receiving } = parties(curve);
    const sizes = new Set();
    for (const content of [Buffer.alloc(0), payload, Buffer.alloc(2048), randomBytes(2048), randomBytes(777)]) {
      for (const compress of [false, true]) {
        const message = await seal(content, { ...sending, compress, padTo: 2048 });
        expect((await open(message, receiving)).payload.equals(content)).toBe(true);
        sizes.add(message.length);
      }
    }
    expect(sizes.size).toBe(1);
  },
);

test.each([1, 64, 65_536, 1 << 20])('padding to %i bytes tells only the number of blocks', (block) => {
  const sizeFor = (length: number) => {
    const content = plainData(randomBytes(length));
    expect(decompress(pad(content, block)).bytes.equals(content.bytes)).toBe(true);
    return pad(content, block).bytes.length;
  };
  const lengths = [0, 1, 2, 3, 4, block - 1, block].filter((length) => length <= block);
  expect(new Set(lengths.map(sizeFor)).size).toBe(1);
  expect(sizeFor(block + 1)).toBe(sizeFor(2 * block));
  expect(sizeFor(block + 1)).toBeGreaterThan(sizeFor(block));
});

test('inflation stops at the limit', async () => {
  const message = await seal(Buffer.alloc(1 << 20), { ...sending, compress: true });
  expect(message.length).toBeLessThan(4000);
  await expect(open(message, { ...receiving, maxBytes: 1 << 19 })).rejects.toMatchObject(refusal('cms.too-large'));
});

test("a security module's random numbers and ephemeral key are used, and the secrets are wiped afterwards", async () => {
  const random = Buffer.alloc(28, 7);
  const agreement = await agreeEphemerally(sending.recipient);
  const message = await encrypt(payload, { ...sending, random: async () => random, ephemeral: async () => agreement });
  const { nonce, recipients } = readEnvelope(readContentInfo(message));
  expect([nonce, recipients[0].point]).toEqual([Buffer.alloc(12, 7), agreement.point]);
  expect([random.subarray(0, 16), agreement.secret]).toEqual([Buffer.alloc(16), Buffer.alloc(32)]);
  expect(await decrypt(message, receiving)).toEqual(payload);
});

test('a wrong key or certificate is refused when the party is prepared', () => {
  expect(() => localSigner(files['sig.crt'], files['enc.key'])).toThrow(/does not belong to EEMU0100000001/);
  expect(() => readParty(files['sig.key'])).toThrow(/BEGIN CERTIFICATE/);
});
