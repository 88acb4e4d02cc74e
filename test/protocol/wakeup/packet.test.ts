import { generateKeyPairSync, sign } from 'node:crypto';
import { expect, test } from 'vitest';
import { attempt, Rejection } from '../../../src/base/rejection.ts';
import { decodeWakeup, encodeWakeup, wakeupIsSignedBy } from '../../../src/protocol/wakeup/packet.ts';

/** The id and the time are the examples of the guideline. */
const request = { gatewayId: 'EBSI0101234567', time: Date.parse('2012-07-13T11:01:20Z') };
const start = (timestamp: string) => `5755010e425349010012d687${timestamp}${'0b'.repeat(12)}010a04007f00070101040103`;

function administrator(namedCurve = 'brainpoolP256r1') {
  const { publicKey, privateKey: key } = generateKeyPairSync('ec', { namedCurve });
  return { publicKey, sign: (data, hash) => sign(hash, data, { key, dsaEncoding: 'ieee-p1363' }) };
}

test.each([
  ['little-endian', '0000005000000000'],
  ['big-endian', '0000000050000000'],
] as const)(
  'a %s packet has the bytes of the guideline, and its order is reported',
  async (timestampOrder, timestamp) => {
    const packet = await encodeWakeup({ ...request, timestampOrder }, administrator().sign);
    expect(packet.toString('hex', 0, 44)).toBe(start(timestamp));
    expect(decodeWakeup(packet)).toMatchObject({ ...request, timestampOrder });
  },
);

test.each([
  ['brainpoolP256r1', 'sha256', 108],
  ['brainpoolP384r1', 'sha384', 140],
  ['brainpoolP512r1', 'sha512', 172],
] as const)('only the right %s key verifies a packet', async (curve, hash, size) => {
  const { publicKey, sign } = administrator(curve);
  const packet = await encodeWakeup({ ...request, hash }, sign);
  expect(packet).toHaveLength(size);
  expect([publicKey, administrator().publicKey].map((key) => wakeupIsSignedBy(decodeWakeup(packet), key))).toEqual([
    true,
    false,
  ]);
});

test('a packet that is cut short or has any byte changed does not pass', async () => {
  const { publicKey, sign } = administrator();
  const packet = await encodeWakeup(request, sign);
  for (let at = 0; at < packet.length; at++) {
    expect(() => decodeWakeup(packet.subarray(0, at))).toThrow(Rejection);
    const changed = attempt(() => decodeWakeup(Buffer.from(packet).fill(packet[at] ^ 1, at, at + 1)));
    expect(changed instanceof Rejection || !wakeupIsSignedBy(changed, publicKey)).toBe(true);
  }
});

test('milliseconds and DER signatures are named as the mistake', () => {
  const decode = (timestamp: string, size: number) => () =>
    decodeWakeup(Buffer.from(start(timestamp) + '11'.repeat(size), 'hex'));
  expect(decode('0000008038010000', 64)).toThrow(/seconds since 1970/);
  expect(decode('0000005000000000', 70)).toThrow(/not DER/);
});
