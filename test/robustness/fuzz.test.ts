import { expect, test } from 'vitest';
import { fuzz } from '../../bench/fuzz/fuzz.ts';
import { TARGETS } from '../../bench/fuzz/targets.ts';

test.for(Object.keys(TARGETS))('the %s parser gives only a result or a refusal', async (name) => {
  const { accepted, codes, defects } = await fuzz(await TARGETS[name](), { seed: 'short', count: 250 });
  expect(defects).toEqual([]);
  // Input that is all accepted, or all stopped at a checksum, would prove nothing.
  expect(accepted).toBeGreaterThan(0);
  expect(codes).not.toEqual([]);
});

test('the fuzzer reports what is no refusal, with its input', async () => {
  const careless = { ...(await TARGETS.hdlc()), read: (bytes) => bytes.readUInt32BE(8) };
  const { defects } = await fuzz(careless, { seed: 'short', count: 100 });
  expect(defects).toMatchObject([{ error: expect.stringContaining('RangeError'), input: expect.any(String) }]);
});
