import { expect, test, vi } from 'vitest';
import { Memo } from '../../src/base/memo.ts';

test('a memo works a value out once, and forgets the oldest beyond its limit', () => {
  const memo = new Memo<boolean>(2);
  const workOut = vi.fn((_key: string) => false);
  for (const key of ['a', 'b', 'a', 'c', 'b', 'a']) expect(memo.get(key, () => workOut(key))).toBe(false);
  expect(workOut.mock.calls.flat()).toEqual(['a', 'b', 'c', 'a']);
});

test('what gives nothing takes no place in a memo', () => {
  const memo = new Memo(1);
  memo.get('good', () => 'first');
  expect(memo.get('forged', () => undefined)).toBeUndefined();
  expect(memo.get('good', () => 'second')).toBe('first');
});
