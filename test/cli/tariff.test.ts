import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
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
