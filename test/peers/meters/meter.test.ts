import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { attempt } from '../../../src/base/rejection.ts';
import { DAY, HOUR, MINUTE } from '../../../src/base/time.ts';
import { Meter } from '../../../src/peers/meters/meter.ts';
import { meterSchema } from '../../../src/peers/meters/settings.ts';
import { FNN_STATUS } from '../../../src/protocol/sml/status-word.ts';
import { scratchDirectory } from '../../support/scratch.ts';

const KEY = '000102030405060708090A0B0C0D0E0F';
const START = Date.UTC(2026, 0, 1);

function bench(settings = {}, environment = {}) {
  let now = START;
  const clock = { now: () => now, at: () => ({ cancel() {} }), hold: (work) => work };
  const meter = new Meter(meterSchema.parse({ id: '1EMU0100000001', link: 'wmbus', key: KEY, ...settings }), {
    clock,
    seed: 1,
    ...environment,
  });
  const at = (instant: number) => {
    now = instant;
    return meter.read();
  };
  const register = (instant: number, index = 0) => Number(at(instant).values[index].raw);
  return { meter, at, register };
}

const shown = (reading, obis) => Number(reading.values.find((value) => value.obis === `1-0:${obis}*255`).raw);

test('settings parse to themselves, and mistakes are named', () => {
  const settings = meterSchema.parse({
    id: '7 emu 01 00000002',
    link: 'wmbus',
    key: KEY,
    load: 'empty',
    faults: ['lost', { kind: 'late', from: '120m' }],
  });
  expect(meterSchema.parse(settings)).toEqual(settings);
  const complaint = (change) => meterSchema.safeParse({ ...settings, ...change }).error?.issues[0].message;
  expect(complaint({ id: 'EEMU0100000001' })).toMatch(/names the medium/);
  expect(complaint({ id: 'nonsense' })).toMatch(/not a device id/);
  expect(complaint({ load: { pv: 5 } })).toMatch(/only an electricity meter/);
  expect(complaint({ load: { anual: 5 } })).toMatch(/did you mean "annual"/);
  expect(complaint({ link: 'hdlc', faults: ['mode-5'] })).toMatch(/only a wireless meter/);
  expect(complaint({ faults: [{ kind: 'lost', from: '2h', until: '1h' }] })).toMatch(/before it starts/);
});

test.each([
  ['1', 3000, 10_000],
  ['6', 9000, 1000],
  ['7', 1400, 1000],
  ['8', 95, 1000],
])('a register of sector %s only rises, and reaches the annual amount', (sector, annual, stepsPerUnit) => {
  const { register } = bench({ id: `${sector}EMU0100000001`, load: { annual } });
  const year = Array.from({ length: 365 * 8 + 1 }, (_, step) => register(START + step * 3 * HOUR));
  expect(year).toEqual(year.toSorted((a, b) => a - b));
  expect((year.at(-1)! - year[0]) / stepsPerUnit / annual).toBeCloseTo(1, 1);
});

test('gas is burnt in winter, power is used in the evening, and an empty flat draws no water', () => {
  const gas = bench({ id: '7EMU0100000001' }).register;
  const month = (first: number) => gas(first + 30 * DAY) - gas(first);
  expect(month(START)).toBeGreaterThan(5 * month(START + 181 * DAY));
  const power = bench().register;
  const hourly = (hour: number) =>
    Array.from({ length: 30 }, (_, day) => START + day * DAY + hour * HOUR).reduce(
      (sum, from) => sum + power(from + HOUR) - power(from),
      0,
    );
  expect(hourly(18)).toBeGreaterThan(3 * hourly(2));
  const water = bench({ id: '8EMU0100000001', load: 'empty' }).register;
  expect(water(START + 30 * DAY)).toBe(water(START));
});

test('a reading depends on the seed and the time, not on earlier readings', () => {
  const [busy, fresh] = [bench({ load: { pv: 8 } }), bench({ load: { pv: 8 } })];
  for (const day of [200, 3, 170, 190]) busy.at(START + day * DAY + 7 * MINUTE);
  const instant = START + 180 * DAY + 11 * HOUR + 1234;
  expect(busy.at(instant)).toEqual(fresh.at(instant));
  expect(bench({ load: { pv: 8 } }, { seed: 2 }).at(instant)).not.toEqual(fresh.at(instant));
});

test('a solar plant exports at noon, never at night, and the phases add up', () => {
  const { at, register } = bench({ load: { pv: 10 } });
  const midsummer = START + 172 * DAY;
  const noon = at(midsummer + 11 * HOUR);
  expect(shown(noon, '16.7.0')).toBeLessThan(0);
  expect(noon.status).toBe(0x1c7904);
  expect(shown(noon, '36.7.0') + shown(noon, '56.7.0') + shown(noon, '76.7.0')).toBe(shown(noon, '16.7.0'));
  expect(at(midsummer).status).toBe(0x1c0104);
  expect(register(midsummer + 2 * HOUR, 1)).toBe(register(midsummer, 1));
  const exportedKilowattHours = (register(START + 365 * DAY, 1) - register(START, 1)) / 10_000;
  expect(exportedKilowattHours).toBeGreaterThan(7000);
  expect(exportedKilowattHours).toBeLessThan(10_000);
});

test('the load follows a limit and a disconnection, also across a restart', () => {
  const [settings, directory] = [{ load: { model: 'constant', annual: 87_600 } }, scratchDirectory()];
  const { meter, at, register } = bench(settings, { directory });
  const before = register(START + 5 * MINUTE);
  meter.setSupply({ importLimit: 4200 });
  meter.installFirmware('2.0.0');
  expect(shown(meter.read(), '16.7.0')).toBe(4200);
  expect(register(START + 65 * MINUTE) - before).toBe(42_000);

  const restarted = bench(settings, { directory });
  expect(restarted.at(START + DAY)).toEqual(at(START + DAY));
  expect(restarted.meter.firmware).toBe('2.0.0');

  meter.setSupply({ connected: false });
  const cut = register(START + DAY);
  expect(register(START + 2 * DAY)).toBe(cut);
  meter.setSupply({ connected: true, importLimit: undefined });
  expect(register(START + 2 * DAY + HOUR) - cut).toBe(100_000);
});

test('a memory from a later release is refused', () => {
  const directory = scratchDirectory();
  writeFileSync(join(directory, '1EMU0100000001.json'), '{"version":2}');
  expect(attempt(() => bench({}, { directory }))).toMatchObject({ code: 'format.too-new' });
});

test('a fault acts between its start and its end, or until it is removed', () => {
  const { meter, at } = bench({ faults: [{ kind: 'fatal-error', from: '1h', until: '2026-01-01T02:00Z' }] });
  expect([0, 1, 2].map((hours) => (at(START + hours * HOUR).status & FNN_STATUS.fatalError) > 0)).toEqual([
    false,
    true,
    false,
  ]);
  const remove = meter.addFault({ kind: 'tampering' });
  expect(meter.faults).toEqual(['tampering']);
  remove();
  expect(meter.read().status & FNN_STATUS.mechanicalTampering).toBe(0);
});

test('a register rolls over from its highest value', () => {
  const { register } = bench({ id: '7EMU0100000001', faults: [{ kind: 'rollover', from: '1h' }] });
  expect(register(START)).toBeGreaterThan(99_990_000);
  expect(register(START + 2 * HOUR)).toBeLessThan(10_000);
});

function recorded(text: string, load = {}) {
  const csv = join(scratchDirectory(), 'load.csv');
  writeFileSync(csv, text);
  const { register } = bench({ load: { csv, ...load } });
  return [0, 15, 30, 45, 90].map((minutes) => (register(START + minutes * MINUTE) - register(START)) / 10);
}

test.each([
  ['amounts', 'Lastgang\nZeit;Verbrauch (kWh)\n01.01.2026 01:00;0,1\n01.01.2026 01:15;0,3\n01.01.2026 01:30;0,2'],
  ['amounts stamped at their end', 'Datum;bis;Wh\n01.01.2026;01:15;100\n01.01.2026;01:30;300\n01.01.2026;01:45;200'],
  ['power', 'time,power_W\n2026-01-01T00:30Z,800\n2026-01-01T00:15Z,1200\n2026-01-01T00:00Z,400'],
  [
    'a register',
    'Zeit;Zählerstand;Einheit\n1.1.26 1:00;1.000,0;kWh\n1.1.26 1:15;1.000,1;kWh\n1.1.26 1:30;1.000,4;kWh\n1.1.26 1:45;1.000,6;kWh',
  ],
])('a table of %s is played at its own times, and then again', (_, text) => {
  expect(recorded(text)).toEqual([0, 100, 400, 600, 1200]);
});

test.each([
  ['load.unit', 'Zeit;Wert\n01.01.2026 01:00;2\n01.01.2026 01:15;1'],
  ['load.columns', 'Zeit;A (W);B (W)\n01.01.2026 01:00;2;1\n01.01.2026 01:15;1;1'],
  ['load.missing', 'Zeit;W\n01.01.2026 01:00;\n01.01.2026 01:15;1'],
  ['load.repeated', 'Zeit;W\n01.01.2026 01:00;2\n01.01.2026 01:00;1'],
  ['load.gap', 'Zeit;W\n01.01.2026 01:00;2\n01.01.2026 01:15;1\n01.01.2026 02:15;1'],
  ['load.ambiguous', 'Zeit;kWh\n01.01.2026 01:00;1\n01.01.2026 01:15;2'],
])('a table that cannot be played as it stands is refused with %s', (code, text) => {
  expect(attempt(() => recorded(text))).toMatchObject({ code });
});
