import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packageFile } from '../../src/base/package.ts';
import { smgw } from '../support/cli.ts';
import { sharedData } from '../support/outside.ts';
import { scratchDirectory } from '../support/scratch.ts';

const tariff = (readings: string, file: string, ...flags: string[]) =>
  smgw(['tariff', '--readings', readings, '--tariff', file, ...flags]);

function saved(content: string | Buffer) {
  const file = join(scratchDirectory(), 'input');
  writeFileSync(file, content);
  return file;
}

/** Where TRuDI departs from its own rule; docs/tariffs.md says how. */
const DISPUTED = {
  TestSingleDayMaxTarifChangeWithoutGaps: [480, 480, 0],
  TestSingleDayMaxTariffChangeWithGapOnTariffChange: [430, 440, 90],
  Test3DayData2DayTariffFileGap5: [800, 1200, 0],
  TestSingleMonth3HourPeriodWithManyGaps: [330, 590, 1460],
};

test("TRuDI's cases give TRuDI's totals", { timeout: 60_000 }, async (context) => {
  const cases = JSON.parse(readFileSync(sharedData(context, 'tariff/taf2-expected.json'), 'utf8'));
  expect(cases.length).toBeGreaterThan(40);
  for (const { case: name, registers, ...files } of cases) {
    const path = (file: string) => sharedData(context, `tariff/cases/${file}`);
    const [result] = (await tariff(path(files.readings), path(files.tariff), '--json')).json();
    const expected = registers.map(({ obis, amount }, index) => [obis, String(DISPUTED[name]?.[index] ?? amount)]);
    expect
      .soft(Object.fromEntries(result.registers.map(({ obis, raw }) => [obis, raw])), name)
      .toEqual(Object.fromEntries(expected));
  }
});

test('--explain says why an amount went to register 63', async (context) => {
  const cases = sharedData(context, 'tariff/cases/');
  const { stdout } = await tariff(`${cases}result_3_days_out_of_raster.xml`, `${cases}supplier_3_day.xml`, '--explain');
  expect(stdout).toMatch(
    /05:45 CET to 2017-11-04 06:15 CET .* 2\.0 Wh: the stage changed.*1 outside the capture window/,
  );
});

test.for([
  ['an entity', '<!DOCTYPE a [<!ENTITY x "y">]><UsagePoints>&x;</UsagePoints>', 'xml.doctype'],
  ['deep nesting', '<a>'.repeat(100_000), 'xml.too-deep'],
  ['another document', '<html/>', 'billing.not-vde'],
])('a tariff file with %s is refused', async ([, content, code]) => {
  const result = await tariff('unread', saved(content), '--json');
  expect([result.status, result.json()[0].error.code]).toEqual([2, code]);
});

const TIME_OF_USE = packageFile('profiles/taf2-time-of-use.yaml');

test('a German spreadsheet and a plain table give the same registers', async () => {
  const plain =
    'time,value,unit\n2026-03-02T04:45Z,1000.5,kWh\n2026-03-02T05:00Z,1001.25,kWh\n2026-03-02T09:00Z,1004,kWh\n';
  const german =
    'Datum;Uhrzeit;Zählerstand (kWh)\r\n02.03.2026;05:45;1.000,5\r\n02.03.2026;06:00;1.001,25\r\n02.03.2026;10:00;1.004\r\n';
  for (const content of [plain, Buffer.from(german, 'latin1')]) {
    const [{ registers }] = (await tariff(saved(content), TIME_OF_USE, '--json')).json();
    expect(registers.map(({ value }) => value)).toEqual(['3500', '2750', '750', '0', '0']);
  }
});

test('a meter exchange in the readings is followed', async () => {
  const rows = ['10:00,A,500', '10:15,A,510', '10:30,B,1', '10:45,B,4'].map((row) => `2026-03-02 ${row}`);
  const result = await tariff(
    saved(['time,meter,value', ...rows].join('\n')),
    TIME_OF_USE,
    '--unit',
    'Wh',
    '--explain',
    '--json',
  );
  expect(result.json()[0]).toMatchObject({
    registers: { 0: { raw: '13' } },
    explanations: [{ cause: 'meter-exchange' }],
  });
});

test.for([
  ['time,value\n2026-03-02 10:00,1\n', /unit is not given/],
  ['time,value (Wh)\n2026-03-02 10:00,1\n2026-03-02 10:00,2\n', /another value for this time/],
  ['time,2.8.0 (Wh)\n2026-03-02 10:00,1\n', /needs valid readings of 1-0:1\.8\.0/],
] as const)('the table %j is refused with its cause', async ([content, cause]) => {
  expect(await tariff(saved(content), TIME_OF_USE)).toMatchObject({ status: 2, stderr: expect.stringMatching(cause) });
});

const [HOUSE, GARAGE, NEW] = ['1EMU0100000001', '1EMU0100000002', '1EMU0100000007'];

function netted(series: Record<string, string>, ...flags: string[]) {
  const rows = Object.entries(series).flatMap(([meter, values]) =>
    values.split(' ').flatMap((value, hour) => (value === '-' ? [] : [`2026-03-02 1${hour}:00,${meter},${value}`])),
  );
  const profile = { kind: 'evaluation', id: 'net', taf: 4, meters: [HOUSE], subtract: [GARAGE], quotas: ['1000'] };
  const file = join(scratchDirectory(), 'tariff.json');
  writeFileSync(file, JSON.stringify({ profiles: [profile] }));
  return tariff(saved(['time,meter,value (Wh)', ...rows].join('\n')), file, '--json', ...flags);
}

const values = (result) => result.json()[0].registers?.map(({ value }) => Number(value)) ?? result.stdout;

test.for([
  ['after a gap', { [GARAGE]: '50 51 - -', [NEW]: '- - 7 9' }, [297, 197, 0, 100]],
  ['with both meters read at that instant', { [NEW]: '- 0 4 6', [GARAGE]: '50 51 - -' }, [293, 293, 0, 0]],
  ['when the profile names the new meter', { [NEW]: '50 51 - -', [GARAGE]: '- 0 4 6' }, [293, 293, 0, 0]],
  ['but a stranger is left out', { [GARAGE]: '0 1 2 3', [NEW]: '- 10 20 30' }, [297, 297, 0, 0]],
] as const)('the exchange of a subtracted meter is followed %s', async ([, series, expected]) => {
  expect(values(await netted({ [HOUSE]: '100 200 300 400', ...series }))).toEqual(expected);
});

test('two exchanges at once need --exchange', async () => {
  const series = { [HOUSE]: '100 200 -', [GARAGE]: '5 6 -', X: '- 0 50', Y: '- 0 2' };
  expect((await netted(series)).json()[0].error.code).toBe('tariff.exchange-unclear');
  expect(values(await netted(series, '--exchange', `${HOUSE}=x`))).toEqual([147, 147, 0, 0]);
});

const SUPPLIER_TAF_1 = `<UsagePoints xmlns="http://vde.de/AR_2418-6.xsd"><UsagePoint><AnalysisProfile>
  <tariffUseCase>1</tariffUseCase>
  <billingPeriod><duration>2419200</duration><start>2026-02-01T00:00:00+01:00</start></billingPeriod>
  <TariffStage><tariffNumber>1</tariffNumber><obisCode>0100010801ff</obisCode></TariffStage>
  <defaultTariffNumber>1</defaultTariffNumber>
</AnalysisProfile></UsagePoint></UsagePoints>`;

test("a supplier's TAF 1 bills the difference, and says when the readings end early or fall", async () => {
  const bill = (...rows: string[]) =>
    tariff(saved(['time,value (Wh)', ...rows].join('\n')), saved(SUPPLIER_TAF_1), '--json');
  const whole = await bill('2026-01-31 00:00,1', '2026-02-01 00:00,10', '2026-03-01 00:00,250');
  expect([values(whole), whole.stderr]).toEqual([[240], '']);
  const { stderr } = await bill('2026-02-01 00:00,10', '2026-02-02 00:00,4');
  expect(stderr).toMatch(/reading falls at.*\n.*cover only 2026-01-31T23:00:00Z to 2026-02-01T23:00:00Z/);
});

test.for(['value_k_wh', 'Value (K Wh)', 'value in kWh', 'value\n,kWh'])('the heading %j means kWh', async (heading) => {
  const table = `time,${heading}\n2026-03-02 10:00,1\n2026-03-02 10:15,3`;
  expect(values(await tariff(saved(table), TIME_OF_USE, '--json'))[0]).toBe(2000);
});
