import { describe, expect, test } from 'vitest';
import { readExercises } from '../../src/training/catalogue.ts';
import { rehearse, seedsOf } from '../../src/training/rehearsal.ts';
import { scratchDirectory } from '../support/scratch.ts';
import { typed } from './rig.ts';

const exercises = readExercises();

/** The first goal that each exercise's mistake misses: it must fail for its own reason. */
const MISSED = {
  'first-commands': 'same dialects',
  'pair-wireless-meter': 'readings reach',
  'pair-wired-meter': 'has a session',
  'time-of-use-tariff': 'Holidays',
  'pseudonymised-grid-data': 'tell the gateway',
  'open-control-channel': 'opened a channel',
  'commission-gateway': 'no duty is open',
  'change-of-tenant': 'Mr Huber',
  'renew-certificates': 'Every WAN certificate',
  'update-firmware': 'runs version 1.1.0',
  'recover-from-bad-firmware': 'cleared for sending',
  'silent-meter': 'Fresh readings',
  'secure-state': 'in operation',
  'missing-reports': 'fresh readings',
  'locked-out-consumer': 'login from the letter',
};

describe.each(exercises.map((exercise) => [exercise.id, exercise]))('%s', (id, exercise) => {
  test.each(seedsOf(exercise).map(({ cause = 'no hidden cause', seed }) => [cause, seed]))(
    'with %s, the check fails at the start and after a wrong attempt, and passes after the worked solution',
    async (_cause, seed) => {
      const { start, mistake, solution } = await rehearse(exercise, { dir: scratchDirectory(), seed }, typed);
      expect(start.passed).toBe(false);
      expect(mistake).toMatchObject({ passed: false, stumbles: [] });
      expect(mistake.missing[0]).toContain(MISSED[id]);
      expect(solution).toEqual({ passed: true, missing: [], stumbles: [] });
    },
  );
});

test('there are at least twelve, each with hints, a wrong attempt and a lesson', () => {
  expect(exercises.length).toBeGreaterThanOrEqual(12);
  const incomplete = exercises.filter(({ hints, mistake, lesson }) => hints.length < 2 || !mistake.length || !lesson);
  expect(incomplete.map(({ id }) => id)).toEqual([]);
});

test('all that a trainee reads has its own German text, which names the same things', () => {
  const texts = [];
  JSON.stringify(exercises, (key, value) => {
    if (value?.en) texts.push(value);
    return key === 'mistake' ? undefined : value;
  });
  const code = (text: string) =>
    (text.match(/`[^`]+`/g) ?? []).map((span) => span.replace(/\b[A-Z]{2,}\b/g, '')).sort();
  expect(texts.length).toBeGreaterThan(100);
  expect(texts.filter(({ en, de }) => en === de || String(code(en)) !== String(code(de)))).toEqual([]);
});
