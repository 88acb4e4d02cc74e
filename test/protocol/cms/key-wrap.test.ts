import { expect, test } from 'vitest';
import { unwrapKey, wrapKey, x963Kdf } from '../../../src/protocol/cms/key-wrap.ts';

const hex = (text: string) => Buffer.from(text, 'hex');
const KEK = hex('000102030405060708090A0B0C0D0E0F101112131415161718191A1B1C1D1E1F');
const KEY = hex('00112233445566778899AABBCCDDEEFF000102030405060708090A0B0C0D0E0F');

test.each([
  ['4.1', 16, 16, '1FA68B0A8112B447AEF34BD8FB5A7B829D3E862371D2CFE5'],
  ['4.2', 24, 16, '96778B25AE6CA435F92B5B97C050AED2468AB8A17AD84E5D'],
  ['4.6', 32, 32, '28C9F404C4B810F4CBCCB35CFB87F8263F5786E2D80ED326CBC7F0E71A99F43BFB988B9B7A02DD21'],
])('key wrap gives the vector of RFC 3394, %s', (_section, kekBytes, keyBytes, wrapped) => {
  const [kek, key] = [KEK.subarray(0, kekBytes), KEY.subarray(0, keyBytes)];
  expect(wrapKey(kek, key)).toEqual(hex(wrapped));
  expect(unwrapKey(kek, hex(wrapped))).toEqual(key);
  expect(() => unwrapKey(kek, hex(wrapped).reverse())).toThrow(/does not unwrap/);
});

test("the X9.63 derivation gives NIST's CAVP vectors for SHA-256", () => {
  const plain = x963Kdf('sha256', hex('96c05619d56c328ab95fe84b18264b08725b85e33fd34f08'), hex(''), 16);
  expect(plain).toEqual(hex('443024c3dae66b95e6f5670601558f71'));
  const secret = hex('22518b10e70f2a3f243810ae3254139efbee04aa57c7af7d');
  expect(x963Kdf('sha256', secret, hex('75eef81aa3041e33b80971203d2c0c52'), 128).toString('hex')).toBe(
    'c498af77161cc59f2962b9a713e2b215152d139766ce34a776df11866a69bf2e52a13d9c7c6fc878c50c5ea0bc7b00e0da2447cfd874f6cf92f30d0097111485' +
      '500c90c3af8b487872d04685d14c8d1dc8d7fa08beb0ce0ababc11f0bd496269142d43525a78e5bc79a17f59676a5706dc54d54d4d1f0bd7e386128ec26afc21',
  );
});
