import { type Command, Option } from 'commander';
import { parseObis } from '../../base/obis.ts';
import { InputError } from '../../base/rejection.ts';
import { formatInstant, parseInstant } from '../../base/time.ts';
import type { StageChange } from '../../gateway/metering/engine/schedule.ts';
import { type Exchange, meterIdOf } from '../../gateway/metering/meter-exchanges.ts';
import { recalculate } from '../../gateway/metering/recalculate.ts';
import { checkSupplierTariff } from '../../gateway/metering/supplier-check.ts';
import type { TableDefaults } from '../../protocol/billing-xml/csv.ts';
import { examples, parsedBy } from '../options.ts';
import { doubts } from '../tariff/doubts.ts';
import { type Readings, readReadings, readTariff, sourcesOf, type Tariff } from '../tariff/inputs.ts';
import { asJson, asText } from '../tariff/output.ts';
import type { Terminal } from '../terminal.ts';

interface Options extends Partial<TableDefaults> {
  readonly readings: string;
  readonly tariff: string;
  readonly profile?: string;
  readonly event?: string[];
  readonly exchange?: string[];
  readonly explain?: boolean;
  readonly json?: boolean;
}

export function define(command: Command, terminal: Terminal): void {
  command
    .requiredOption('--readings <file>', 'meter readings, as VDE-AR-E 2418-6 XML or CSV')
    .requiredOption('--tariff <file>', "a supplier's VDE-AR-E 2418-6 XML, or a profile file")
    .option('--profile <id>', 'the evaluation profile to use, if the file has several')
    .option('--event <time=name...>', 'the events of a TAF 5')
    .option('--exchange <old=new...>', 'a meter exchange, if the times of the readings leave it open')
    .option('--explain', 'say why each amount went to the error register 63')
    .option(
      '--obis <code>',
      "CSV: the register, if the table does not name it (default: the tariff's)",
      parsedBy(parseObis),
    )
    .option('--unit <unit>', 'CSV: the unit, such as kWh, if the table does not name it')
    .addOption(
      new Option('--decimal <mark>', 'CSV: the decimal mark, if the numbers leave it open').choices([',', '.']),
    )
    .addOption(
      new Option('--zone <zone>', 'CSV: the zone of times that name none (default: berlin)').choices([
        'berlin',
        'cet',
        'utc',
      ]),
    )
    .option('--json', 'print one line of JSON')
    .addHelpText(
      'after',
      examples(
        'smgw tariff --readings export.xml --tariff supplier.xml --explain',
        'smgw tariff --readings readings.csv --unit kWh --tariff profiles/taf2-time-of-use.yaml',
      ),
    )
    .action((options: Options) => {
      const tariff = readTariff(options.tariff, options.profile);
      const readings = readReadings(options.readings, { ...options, obis: options.obis ?? sourcesOf(tariff)[0] ?? '' });
      const orders = (options.event ?? []).map((event) => orderOf(event, tariff));
      const exchanges = (options.exchange ?? []).map(exchangeOf);
      const result =
        'supplier' in tariff
          ? checkSupplierTariff(tariff.supplier, readings.lists)
          : recalculate(tariff.profile, readings.lists, { orders, exchanges });
      if (result.registers.length === 0) throw nothingToBook(tariff, readings, options.readings);
      for (const doubt of doubts(tariff, readings, result)) terminal.note(`smgw: ${doubt}`);
      const additive = 'supplier' in tariff || ![1, 8].includes(tariff.profile.taf);
      if (options.json) terminal.json(asJson(result, options.explain ?? false));
      else for (const line of asText(result, options.explain ?? false, additive)) terminal.print(line);
    });
}

function exchangeOf(text: string): Exchange {
  const [old, successor, more] = text.split('=');
  if (old && successor && more === undefined) return [meterIdOf(old), meterIdOf(successor)];
  throw new InputError('flag.invalid', 'write --exchange like 1EMU0100000001=1EMU0100000007');
}

function orderOf(event: string, tariff: Tariff): StageChange {
  const stages = new Map('profile' in tariff && tariff.profile.taf === 5 ? Object.entries(tariff.profile.events) : []);
  const [time = '', name = ''] = event.split('=');
  const stage = stages.get(name.toLowerCase());
  if (stage !== undefined) return { at: parseInstant(time), stage };
  const known = [...stages.keys()].join(', ') || 'none, since it is no TAF 5';
  throw new InputError(
    'tariff.event-unknown',
    `write --event like 2026-03-01T17:00Z=peak. The tariff's events are: ${known}`,
  );
}

function nothingToBook(tariff: Tariff, { lists }: Readings, file: string): InputError {
  const validity =
    'supplier' in tariff
      ? [tariff.supplier.from, tariff.supplier.to].map(formatInstant)
      : [tariff.profile.validFrom ?? 'any time', tariff.profile.validUntil ?? 'any time'];
  const held = lists.slice(0, 8).map(({ obis, values }) => {
    const times = [values[0], values.at(-1)].flatMap((value) => (value ? [formatInstant(value.captureTime)] : []));
    return `${obis} from ${times.join(' to ') || 'no time'}`;
  });
  const needed = `valid readings of ${sourcesOf(tariff).join(' or ')} on its time grid, from ${validity.join(' to ')}`;
  return new InputError('tariff.no-readings', `the tariff needs ${needed}. This file has ${held.join('; ')}`, {
    position: { file },
  });
}
