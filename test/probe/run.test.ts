import { expect, test } from 'vitest';
import { testMutants } from '../../src/probe/mutation.ts';
import { runProbe } from '../../src/probe/run.ts';

const about = { id: 'X', title: 'X', requirement: 'X', method: 'socket', portable: true };
const target = { clock: { now: () => 0 } };
const [met, missed] = [true, false].map((outcome) => ({ met: outcome, got: 'something' }));
const run = (steps) => runProbe({ ...about, run: async (_target, notebook) => steps(notebook) }, { target });

test.each([
  ['takes no step', () => {}, /tried nothing/],
  ['has only a control case', (steps) => steps.control('Try', 'it', met), /tried nothing/],
  [
    'hears silence without a control case',
    (steps) => steps.watch('a port').silence('Try', 'nothing', met),
    /without a control/,
  ],
  [
    'hears silence beside a mere record',
    (steps) => [steps.record('Note', 'it', met), steps.watch('a port').silence('Try', 'nothing', met)],
    /without a control/,
  ],
  [
    'hears silence beside a control case that watches something else',
    (steps) => [
      steps.watch('a log').control('Try', 'it', met),
      steps.control('Try', 'it', met),
      steps.watch('a port').silence('Try', 'nothing', met),
    ],
    /without a control case for a port/,
  ],
  ['misses a step', (steps) => steps.permitted('Try', 'it', missed), /Expected: it. Found: something/],
  ['throws after a good step', (steps) => [steps.permitted('Try', 'it', met), JSON.parse('{')], /broke off/],
])('a probe that %s fails', async (_what, steps, reason) => {
  expect(await run(steps)).toMatchObject({ verdict: 'fail', reason: expect.stringMatching(reason) });
});

test('silence beside a control case of the same watch passes', async () => {
  const result = await run((steps) => [
    steps.watch('a port').silence('Try', 'nothing', met),
    steps.watch('a port').control('Try', 'it', met),
  ]);
  expect(result.verdict).toBe('pass');
});

test('a mutant is caught only at a step, and only by a probe that passes without it', async () => {
  const failed = { verdict: 'fail', reason: 'a step', steps: [missed] };
  const passed = { verdict: 'pass', steps: [met] };
  const outcomes = {
    sharp: [passed, failed],
    blind: [passed, passed],
    crashing: [passed, { verdict: 'fail', reason: 'broke off', steps: [met] }],
    broken: [failed, failed],
  };
  const probes = Object.keys(outcomes);
  const selection = probes.map((id) => ({ suite: 'sfr', probe: { id } }));
  const perform = async (jobs) => jobs.map(({ id, mutant }) => outcomes[id][mutant ? 1 : 0]);
  const { mutants, unproven } = await testMutants([{ name: 'm', probes }], selection, 1, perform);
  expect([mutants[0].caughtBy, unproven]).toEqual([['sharp'], ['blind', 'crashing']]);
});
