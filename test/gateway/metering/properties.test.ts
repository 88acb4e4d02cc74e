import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseInstant } from '../../../src/base/time.ts';
import { Evaluation } from '../../../src/gateway/metering/engine/evaluation.ts';
import { profileWith, reading } from './rig.ts';

const STAGED = [
  {
    taf: 2,
    switches: [
      { at: '02:30', stage: 1 },
      { at: '06:00', stage: 2, days: 'weekend' },
      { at: '21:07', stage: 3 },
    ],
  },
  { taf: 3, thresholds: [300, 1500] },
  { taf: 4, quotas: [1000, 2500] },
  { taf: 5, events: { peak: 2 } },
];
const OTHERS = [
  { taf: 1, billingPeriod: 'month' },
  { taf: 6 },
  { taf: 7, send: '1h' },
  { taf: 7, send: 'on-capture' },
  { taf: 8, maxima: 3 },
  { taf: 14, send: '1h' },
];

/** The evenings before both clock changes and before a new year. */
const start = fc.constantFrom('2026-03-28T20:00Z', '2026-10-24T20:00Z', '2026-12-31T18:00Z').map(parseInstant);

const step = fc.record({
  quarters: fc.constantFrom(1, 1, 1, 1, 1, 1, 2, 9, 100),
  seconds: fc.constantFrom(0, 0, 0, 0, 9, -9, 10, -400),
  /** The gateway's clock is set back, so that this reading comes from the past. */
  setBack: fc.constantFrom(0, 0, 0, 0, 0, 0, 0, 3),
  advance: fc.integer({ min: -20, max: 900 }),
  ptb: fc.constantFrom(0, 0, 0, 0, 1, 3, 4),
  restart: fc.boolean(),
});
const steps = fc.array(step, { minLength: 30, maxLength: 120 });

function play(fields, from: number, script, { restarts = false } = {}) {
  const profile = profileWith({ billingPeriod: 'day', registrationPeriod: '15m', ...fields });
  const [outcomes, usable] = [[], []];
  const collect = (outcome) => outcomes.push(structuredClone(outcome));
  let evaluation = new Evaluation(profile, from, collect);
  evaluation.useCase.order?.(evaluation.state.rule, 2, from + 6 * 3_600_000);
  let [target, value] = [from, 50_000];
  for (const { quarters, seconds, setBack, advance, ptb, restart } of script) {
    target += quarters * 900_000;
    value += advance;
    if (restarts && restart) evaluation = new Evaluation(profile, structuredClone(evaluation.state), collect);
    while (evaluation.nextDue <= target + seconds * 1000) evaluation.advance(evaluation.nextDue);
    evaluation.offer(reading(target + seconds * 1000, value, { ptb }));
    if (ptb < 3 && Math.abs(seconds) <= 9) usable.push(value);
    if (setBack) evaluation.offer(reading(target - setBack * 900_000, value + 1));
  }
  evaluation.withdraw(target + 3_600_000);
  return { outcomes, usable };
}

test('in every billing period the stages and register 63 add up to the total, and the totals to what the meter counted', () => {
  const property = fc.property(fc.constantFrom(...STAGED), start, steps, (fields, from, script) => {
    const { outcomes, usable } = play(fields, from, script, { restarts: true });
    let counted = 0n;
    for (const { snapshot } of outcomes.filter(({ list }) => list === 'derived')) {
      const [total = 0n, ...parts] = snapshot.registers.map(({ raw }) => raw);
      expect(parts.reduce((sum, part) => sum + part, 0n)).toBe(total);
      counted += total;
    }
    expect(counted).toBe(BigInt((usable.at(-1) ?? 0) - (usable[0] ?? 0)));
  });
  fc.assert(property, { seed: 63, numRuns: 150 });
});

test('a restart changes nothing', () => {
  const property = fc.property(fc.constantFrom(...STAGED, ...OTHERS), start, steps, (fields, from, script) => {
    expect(play(fields, from, script, { restarts: true })).toEqual(play(fields, from, script));
  });
  fc.assert(property, { seed: 7, numRuns: 80 });
});
