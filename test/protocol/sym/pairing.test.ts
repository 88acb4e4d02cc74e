import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toHex } from '../../../src/base/bytes.ts';
import { selfSignedCredential } from '../../../src/pki/self-signed.ts';
import { serverIdOf } from '../../../src/protocol/sml/server-id.ts';
import { greet, pair, unpair } from '../../../src/protocol/sym/gateway-side.ts';
import { derivationInput, deriveKey } from '../../../src/protocol/sym/keys.ts';
import { kindOf } from '../../../src/protocol/sym/messages.ts';
import { SymResponder } from '../../../src/protocol/sym/meter-side.ts';
import { pairingFingerprint, pairingToDer } from '../../../src/protocol/sym/pairing.ts';
import { program } from '../../support/outside.ts';

const secret = { serverId: serverIdOf('1MTR0E00000123'), key: Buffer.from('000102030405060708090A0B0C0D0E0F', 'hex') };
const [own, gateway] = ['SM', 'SMGW'].map((role) => selfSignedCredential('lmn', { name: 'test', role, now: 1.8e12 }));
const pairing = {
  meterCertificate: own.certificate,
  meterKey: own.privateKey,
  gatewayCertificate: gateway.certificate,
};

function meter(held = secret) {
  let counter = 511;
  const memory = { pairing: undefined, nextCounter: () => ++counter, replace: (next) => (memory.pairing = next) };
  const responder = new SymResponder(memory);
  const sent = [];
  const exchange = async (message) => {
    sent.push(message);
    return responder.answer(message, held);
  };
  return { memory, sent, exchange };
}

test('the derivation input is the one in the detail specification', () => {
  expect(toHex(derivationInput('Lenc', 512, secret.serverId))).toBe('10000002000A014D54520E0000007B01');
});

test('OpenSSL verifies and decrypts the message that carries the key', async (context) => {
  const link = meter();
  await pair(link, secret, await greet(link, secret), pairing);
  const openssl = (input, ...words) => execFileSync(program(context, 'openssl'), words, { input });
  const cmac = (key, input) =>
    openssl(input, 'mac', '-cipher', 'AES-128-CBC', '-macopt', `hexkey:${key}`, 'CMAC').toString().trim();
  const [lenc, lmac] = ['Lenc', 'Lmac'].map((name) =>
    cmac(toHex(secret.key), derivationInput(name, 512, secret.serverId)),
  );
  const message = link.sent[1];
  expect(lenc).toBe(toHex(deriveKey('Lenc', 512, secret)));
  expect(cmac(lmac, message.subarray(0, -16))).toBe(toHex(message.subarray(-16)));
  const clear = openssl(message.subarray(5, -16), 'enc', '-d', '-aes-128-cbc', '-K', lenc, '-iv', '0'.repeat(32));
  expect([clear, message].map((bytes) => bytes.includes(pairingToDer(pairing).meterKey))).toEqual([true, false]);
});

test('a meter pairs once, says with whom, and can be unpaired', async () => {
  const link = meter();
  await pair(link, secret, await greet(link, secret), pairing);
  const offer = await greet(link, secret);
  expect(offer.pairing).toEqual(pairingFingerprint(pairing));
  await expect(pair(link, secret, offer, pairing)).rejects.toThrow('paired already');
  await unpair(link, secret, await greet(link, secret));
  expect(link.memory.pairing).toBeUndefined();
});

test('a wrong key is told from a key in the wrong byte order', async () => {
  await expect(greet(meter({ ...secret, key: Buffer.alloc(16) }), secret)).rejects.toMatchObject({ code: 'sym.mac' });
  const reversed = meter({ ...secret, key: Buffer.from(secret.key).reverse() });
  await expect(greet(reversed, secret)).rejects.toMatchObject({ code: 'sym.key-order', bytes: expect.any(Buffer) });
});

test('neither end takes a message twice', async () => {
  const link = meter();
  await unpair(link, secret, await greet(link, secret));
  await pair(link, secret, await greet(link, secret), pairing);
  const oldOffer = await link.exchange(link.sent[0]);
  expect(kindOf(await link.exchange(link.sent[1]))).toBe('refusal');
  expect(link.memory.pairing).toBeDefined();
  await expect(greet({ exchange: async () => oldOffer }, secret)).rejects.toMatchObject({ code: 'sym.replay' });
  await expect(greet(link, secret, 9999)).rejects.toMatchObject({ code: 'sym.counter' });
});

test('a meter refuses any bytes that are not made with its key', async () => {
  const link = meter();
  await greet(link, secret);
  const refuses = fc.asyncProperty(fc.nat(8), fc.uint8Array({ maxLength: 60 }), async (type, rest) => {
    expect(kindOf(await link.exchange(Buffer.from([type, ...rest])))).toBe('refusal');
  });
  await fc.assert(refuses, { seed: 4, numRuns: 300 });
});
