import { execFileSync } from 'node:child_process';
import { createCipheriv, createDecipheriv, createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { Seal, STORE_SECRET_BYTES } from '../../../src/gateway/store/seal.ts';
import { program } from '../../support/outside.ts';

const secret = () => Buffer.from(Array.from({ length: STORE_SECRET_BYTES }, (_, at) => 3 * at + 1));
const placeOf = (serial: number) => ({ serial, space: 'readings', key: serial });

test('rows sealed one after another each open with a fresh AES-128-CBC, under the IV that ESSIV gives', () => {
  const seal = new Seal(secret());
  const key = secret().subarray(0, 16);
  for (const length of [0, 1, 15, 16, 17, 400, 16]) {
    const [place, plain] = [placeOf(2 ** 32 + length), Buffer.alloc(length, 'reading')];
    const sealed = seal.close(place, plain);
    const sector = Buffer.alloc(16);
    sector.writeBigUInt64LE(BigInt(place.serial));
    const iv = createCipheriv('aes-256-ecb', createHash('sha256').update(key).digest(), null).update(sector);
    const decipher = createDecipheriv('aes-128-cbc', key, iv);
    expect(Buffer.concat([decipher.update(sealed.body), decipher.final()])).toEqual(plain);
    expect(seal.open({ ...place, ...sealed })).toEqual(plain);
  }
});

test("a row's tag is the CMAC that OpenSSL gives for its place and its body", (context) => {
  const seal = new Seal(secret());
  seal.close(placeOf(1), Buffer.from('earlier'));
  const { body, tag } = seal.close(placeOf(2), Buffer.from('a reading'));
  const key = `hexkey:${secret().toString('hex', 16, 48)}`;
  const call = ['mac', '-binary', '-cipher', 'aes-256-cbc', '-macopt', key, 'CMAC'];
  const input = Buffer.concat([Buffer.from('[2,"readings",2]'), body]);
  expect(execFileSync(program(context, 'openssl'), call, { input })).toEqual(tag);
});

test('a destroyed seal has no key left', () => {
  const given = secret();
  const seal = new Seal(given);
  const row = { ...placeOf(1), ...seal.close(placeOf(1), Buffer.from('a reading')) };
  seal.destroy();
  expect(given).toEqual(Buffer.alloc(STORE_SECRET_BYTES));
  expect(() => seal.open(row)).toThrow();
  expect(() => seal.close(placeOf(2), Buffer.alloc(1))).toThrow();
});
