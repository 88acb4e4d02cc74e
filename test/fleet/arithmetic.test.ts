import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HOUR, MINUTE, SECOND } from '../../src/base/time.ts';
import { workersFor } from '../../src/fleet/capacity.ts';
import { addUp, tally } from '../../src/fleet/figures.ts';
import { observe, percentilesOf } from '../../src/fleet/latency.ts';
import { settingsFrom } from '../../src/fleet/plan.ts';
import { numbersIn, partOf, placeOf, reportsDue } from '../../src/fleet/roster.ts';

const NOON = Date.UTC(2026, 5, 1, 12);
const placesOf = (gateways, given, start = NOON) => {
  const range = { from: 0, to: gateways };
  return numbersIn(range).map((number) => placeOf(number, range, { ...settingsFrom(given), start, workers: 1 }));
};

test('the parts of a fleet hold every gateway once', () => {
  const property = fc.property(fc.integer({ min: 1, max: 500 }), fc.integer({ min: 1, max: 40 }), (to, parts) => {
    const all = Array.from({ length: parts }, (_, index) => numbersIn(partOf({ from: 0, to }, index + 1, parts)));
    expect(all.flat()).toEqual(numbersIn({ from: 0, to }));
  });
  fc.assert(property, { seed: 1 });
});

test('an hour holds four reports of each gateway, whenever it starts', () => {
  for (const start of [NOON, NOON + SECOND, NOON + 15 * MINUTE - SECOND]) {
    const due = placesOf(40, {}, start).map((place) => reportsDue(place, 15 * MINUTE, start + 2 * HOUR, start + HOUR));
    expect(new Set(due)).toEqual(new Set([4]));
  }
});

test('a ramp-up lowers what is expected of late gateways, and jitter spreads the rest evenly', () => {
  const places = placesOf(120, { rampUp: 30 * MINUTE, jitter: 4 * SECOND });
  const due = places.map((place) => String(reportsDue(place, 15 * MINUTE, NOON + HOUR + MINUTE)));
  expect(tally(due)).toEqual({ 4: 60, 3: 60 });
  expect(tally(places.map(({ delay }) => String(delay)))).toEqual({ 0: 30, 1000: 30, 2000: 30, 3000: 30 });
});

test('the faulty share is exact, and the kinds take turns', () => {
  const faults = placesOf(100, { faulty: 0.29, faults: ['clock', 'meter'] }).map(({ fault }) => fault);
  expect(tally(faults)).toEqual({ clock: 15, meter: 14 });
});

test('percentiles of several processes are those of all their samples, to two per cent', () => {
  const parts = [{ latency: {} }, { latency: {} }];
  for (let sample = 1; sample <= 1000; sample++) observe(parts[sample > 100 ? 1 : 0].latency, sample);
  const found = percentilesOf(addUp(parts).latency);
  for (const [name, exact] of Object.entries({ p50: 500, p90: 900, p99: 990, max: 1000 })) {
    expect(found[name]).toBeGreaterThanOrEqual(exact);
    expect(found[name]).toBeLessThanOrEqual(exact * 1.02);
  }
});

test('a low limit on open files brings more workers, or else says what to raise', () => {
  const machine = { cores: 2, openFiles: 20_000, ports: 28_232 };
  const settings = settingsFrom({});
  expect(workersFor(5000, settings, machine)).toBe(2);
  expect(workersFor(5000, settings, { ...machine, openFiles: 10_000 })).toBe(4);
  expect(() => workersFor(5000, settings, { ...machine, openFiles: 1024 })).toThrow(/limit is 1024.*ulimit -n 18600/);
  expect(() => workersFor(5000, settings, machine, 1)).toThrow(/more --workers/);
  expect(() => workersFor(20_000, settings, machine)).toThrow(/40000 TCP ports/);
});
