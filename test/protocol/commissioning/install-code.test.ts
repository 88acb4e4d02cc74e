import { expect, test } from 'vitest';
import { installCodeOf, parseInstallCode, secretOf } from '../../../src/protocol/commissioning/install-code.ts';

/** The example of the ZigBee Base Device Behavior specification. */
const EXAMPLE = '83FE-D340-7A93-9723-A5C6-39B2-6916-D505-C3B5';

test("the check digits are those of ZigBee's example", () => {
  expect(installCodeOf('83FED3407A939723A5C639B26916D505')).toBe(EXAMPLE);
  expect(secretOf(EXAMPLE)).toBe('83FED3407A939723A5C639B26916D505');
});

test('a code is read in any spacing and letter case', () => {
  expect(parseInstallCode(` ${EXAMPLE.toLowerCase().replaceAll('-', ' ')} `)).toBe(EXAMPLE);
  expect(parseInstallCode(EXAMPLE.replaceAll('-', ''))).toBe(EXAMPLE);
});

test('every mistyped digit is noticed, and so is a key without its check digits', () => {
  for (const { index, 0: digit } of EXAMPLE.matchAll(/\w/g)) {
    const mistyped = `${EXAMPLE.slice(0, index)}${digit === '0' ? '1' : '0'}${EXAMPLE.slice(index + 1)}`;
    expect(() => parseInstallCode(mistyped)).toThrow('fails its check digits');
  }
  expect(() => parseInstallCode(secretOf(EXAMPLE))).toThrow('has 36 hex digits, and this has 32');
});
