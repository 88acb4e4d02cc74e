import { expect, test } from 'vitest';
import { ANNEX_TELEGRAM, testLab } from '../../support/lab.ts';

const flip = (hex: string, byte: number) => {
  const bytes = Buffer.from(hex, 'hex');
  bytes[byte] ^= 1;
  return bytes.toString('hex');
};

test('a telegram is taken once, and its replay is refused with the cause, also after a power cut', async () => {
  const lab = await testLab({ site: 'oms-annex' });
  await lab.radio(ANNEX_TELEGRAM, ANNEX_TELEGRAM);
  await lab.gateway.cutPower();
  await lab.gateway.start();
  await lab.radio(ANNEX_TELEGRAM);
  expect(lab.summary()).toMatchObject({ readings: 1, rejected: 2 });
  expect(lab.textsOf('wmbus.replay')).toEqual(Array(2).fill(expect.stringMatching(/counter 2739 is not above 2739/)));
});

test('a changed bit fails the MAC, and does not use up the counter', async () => {
  const lab = await testLab({ site: 'oms-annex' });
  await lab.radio(flip(ANNEX_TELEGRAM, 40), ANNEX_TELEGRAM);
  expect(lab.textsOf('wmbus.refused')).toEqual([expect.stringMatching(/7ELS3312345678.*wmbus\.mac/)]);
  expect(lab.summary()).toMatchObject({ readings: 1, rejected: 1 });
});

test("a neighbour's telegrams are counted into one record and dropped", async () => {
  const lab = await testLab({ site: 'oms-annex' });
  await lab.radio(...Array(500).fill(flip(ANNEX_TELEGRAM, 4)));
  expect(lab.summary()).toMatchObject({ readings: 0, rejected: 0 });
  expect(lab.textsOf('wmbus.foreign')).toEqual([
    expect.stringMatching(/not paired/),
    expect.stringMatching(/^499 more/),
  ]);
});

test('link CRCs left in, noise and an endless line are each refused by name, and the next line is read', async () => {
  const lab = await testLab({ site: 'oms-annex' });
  const onAir =
    '434493157856341233037AC98C2075900F002C25B30A000021924D4FBA372FB66E017A75002007109058475F4BC9D1281DF878B80A1B0F98B629024AAC7279429398BFC549233C0140829B93BAA1';
  await lab.radio(
    onAir,
    'hello',
    'A'.repeat(200_000),
    `T1;1;1;2026-01-01 00:00:00.000;97;148;12345678;0x${ANNEX_TELEGRAM}`,
  );
  expect(lab.textsOf('wmbus.refused')).toEqual([
    expect.stringMatching(/link CRCs of frame format A/),
    expect.stringMatching(/hex/),
    expect.stringMatching(/over 4096 characters/),
  ]);
  expect(lab.summary().readings).toBe(1);
});
