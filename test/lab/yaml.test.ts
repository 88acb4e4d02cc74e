import { expect, test } from 'vitest';
import { readYaml } from '../../src/lab/yaml.ts';

/** Each line uses the one before it. */
function chain(lines, first, next) {
  return Array.from({ length: lines }, (_, n) => `a${n}: &a${n} ${n === 0 ? first : next(`*a${n - 1}`)}`).join('\n');
}

test.for([
  ['empty lists that double', chain(28, '[]', (last) => `[${last}, ${last}]`), 'file.too-large'],
  ['empty merges that triple', chain(15, '{}', (last) => `{ <<: [${last}, ${last}, ${last}] }`), 'file.too-large'],
  ['a long text many times', `a: &a ${'x'.repeat(100_000)}\nb: [${'*a,'.repeat(400)}]`, 'file.too-large'],
  ['ever deeper lists', chain(40, '[]', (last) => `[${last}]`), 'file.too-deep'],
  ['themselves', 'a: &a { <<: *a }', 'file.syntax'],
])('aliases that stand for %s are refused before they are written out', ([, text, code]) => {
  expect(() => readYaml(text, undefined)).toThrow(expect.objectContaining({ code }));
});

test('a certificate may be used in hundreds of profiles', () => {
  const certificate = 'x'.repeat(16_000);
  const { value } = readYaml(`a: &a { certificate: ${certificate} }\nb: [${'{ <<: *a },'.repeat(500)}]`, undefined);
  expect(value.b).toEqual(Array(500).fill({ certificate }));
});
