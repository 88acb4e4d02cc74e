import { addressOf } from '../../../src/protocol/wmbus/address.ts';
import { MasterKey } from '../../../src/protocol/wmbus/security.ts';

export const hex = (text: string) => Buffer.from(text.replace(/\s/g, ''), 'hex');

export const KEY = '000102030405060708090A0B0C0D0E0F';

/** The inputs of the gas meter's example in OMS volume 2, annex N.2.3. */
export const gasMessage = (changes = {}) => ({
  address: addressOf('7ELS3312345678'),
  accessNumber: 0x75,
  security: { mode: 7 as const, key: new MasterKey(KEY), counter: 2739 },
  records: hex('0C14 27048502 046D 32371F15 02FD17 0000'),
  ...changes,
});
