import { berlinOffset } from '../../base/berlin.ts';
import { formatDecimal } from '../../base/decimal.ts';
import type { MeterValue } from '../../base/reading.ts';
import { formatInstant, HOUR } from '../../base/time.ts';
import { unitSymbol } from '../../base/units.ts';
import type { Booking, ErrorCause } from '../../gateway/metering/engine/use-case.ts';
import type { Recalculation } from '../../gateway/metering/recalculate.ts';

const CAUSES: Readonly<Record<ErrorCause, string>> = {
  'stage-change': 'the stage changed between these two readings',
  'period-boundary': 'a billing period began between these two readings',
  'meter-exchange': 'a meter was exchanged; only what the other meters counted is known',
  'ran-backwards': 'the reading fell, and not by a rollover',
  'load-unknown': 'the load of each registration period in between is unknown',
};

export function asJson({ registers, periods, errors }: Recalculation, explain: boolean): object {
  const span = ({ from, to }: { from: number; to: number }) => ({ from: formatInstant(from), to: formatInstant(to) });
  return {
    registers: registers.map(registerJson),
    periods: periods.map((period) => ({ ...span(period), registers: period.registers.map(registerJson) })),
    ...(explain && {
      explanations: errors.map((booking) => ({
        ...registerJson({ ...booking, ...booking.amount }),
        ...span(booking),
        cause: booking.cause,
        message: reasonOf(booking),
      })),
    }),
  };
}

function registerJson(register: MeterValue): object {
  const { obis, raw, scaler, unit } = register;
  return { obis, raw, scaler, unit: unitSymbol(unit), value: formatDecimal(register) };
}

export function* asText(
  { registers, periods, errors }: Recalculation,
  explain: boolean,
  additive: boolean,
): Generator<string> {
  for (const period of periods) {
    yield `${berlinText(period.from)} to ${berlinText(period.to)}`;
    yield* registerLines(periods.length === 1 ? registers : period.registers);
  }
  if (periods.length > 1 && additive) yield* ['All billing periods', ...registerLines(registers)];
  if (!explain) return;
  yield* ['', errors.length === 0 ? 'Nothing went to register 63.' : 'Booked to register 63'];
  for (const booking of errors) {
    const amount = `${formatDecimal(booking.amount)} ${unitSymbol(booking.unit)}`;
    yield `  ${berlinText(booking.from)} to ${berlinText(booking.to)}  ${booking.obis}  ${amount}: ${reasonOf(booking)}`;
  }
}

function registerLines(registers: readonly MeterValue[]): string[] {
  const width = Math.max(...registers.map((register) => formatDecimal(register).length));
  return registers.map(
    (register) =>
      `  ${register.obis.padEnd(16)} ${formatDecimal(register).padStart(width)} ${unitSymbol(register.unit)}`,
  );
}

function reasonOf({ cause = 'stage-change', skipped }: Booking): string {
  const unusable = [
    skipped.mistimed > 0 && `${skipped.mistimed} outside the capture window`,
    skipped.invalid > 0 && `${skipped.invalid} with an invalid status`,
  ].filter(Boolean);
  return `${CAUSES[cause]} (readings in between: ${unusable.join(', ') || 'none'})`;
}

function berlinText(instant: number): string {
  const offset = berlinOffset(instant);
  return `${formatInstant(instant + offset)
    .slice(0, 16)
    .replace('T', ' ')} ${offset === HOUR ? 'CET' : 'CEST'}`;
}
