import { hexByte } from './cursor.ts';
import { SECONDS_TO_DAYS, type ValueInformation } from './vif.ts';

/** A combinable VIF extension: its name, and how it changes the reading of the value. */
export interface Extension {
  readonly name: string;
  readonly apply?: (information: ValueInformation) => ValueInformation;
}

type Row = readonly [code: number, extension: Extension];

/** After this code comes one from a second table, which is listed here as `0x7C00` plus that code. */
export const VIFE_SECOND_TABLE = 0x7c;
/** From this code on, the extensions are the manufacturer's. */
export const VIFE_MANUFACTURER = 0x7f;

function labels(first: number, ...names: string[]): Row[] {
  return names.map((name, n) => [first + n, { name }]);
}

function becomes(code: number, name: string, change: Partial<ValueInformation>): Row {
  return [code, { name, apply: (information) => ({ ...information, ...change }) }];
}

function units(first: number, operator: '/' | '*', ...names: string[]): Row[] {
  return names.map((other, n) => [
    first + n,
    {
      name: `${operator === '/' ? 'per' : 'times'} ${other}`,
      apply: (information) => ({ ...information, unit: `${information.unit ?? '1'}${operator}${other}` }),
    },
  ]);
}

function scales(code: number, name: string, power: number): Row {
  return [code, { name, apply: (information) => ({ ...information, scaler: information.scaler + power }) }];
}

function dateOf(code: number, event: string): Row {
  return becomes(code, `date of ${event}`, { unit: null, scaler: 0, reading: 'date' });
}

function durationsOf(first: number, event: string): Row[] {
  return SECONDS_TO_DAYS.map((unit, n) =>
    becomes(first + n, `duration of ${event}`, { unit, scaler: 0, reading: 'unsigned' }),
  );
}

function limit(side: string, bit: number): Row[] {
  return [
    ...labels(0x40 | bit, `${side} limit`),
    becomes(0x41 | bit, `number of ${side} limit exceeds`, { unit: null, scaler: 0, reading: 'unsigned' }),
    dateOf(0x42 | bit, `begin of first ${side} limit exceed`),
    dateOf(0x43 | bit, `end of first ${side} limit exceed`),
    dateOf(0x46 | bit, `begin of last ${side} limit exceed`),
    dateOf(0x47 | bit, `end of last ${side} limit exceed`),
    ...durationsOf(0x50 | bit, `first ${side} limit exceed`),
    ...durationsOf(0x54 | bit, `last ${side} limit exceed`),
  ];
}

const EXTENSIONS: ReadonlyMap<number, Extension> = new Map([
  ...labels(0x00, 'no error'),
  ...labels(0x12, 'average'),
  becomes(0x13, 'inverse compact profile', { reading: 'profile' }),
  ...labels(0x14, 'relative deviation'),
  ...['no data available', 'data overflow', 'data underflow', 'data error'].map((name, n) =>
    becomes(0x15 + n, name, { reading: 'opaque' }),
  ),
  ...labels(0x1c, 'premature end of record', 'standard-conform content'),
  becomes(0x1e, 'compact profile with register numbers', { reading: 'profile' }),
  becomes(0x1f, 'compact profile', { reading: 'profile' }),
  ...units(0x20, '/', ...SECONDS_TO_DAYS, 'week', 'month', 'year', 'revolution'),
  ...labels(0x28, 'per pulse on input 0', 'per pulse on input 1', 'per pulse on output 0', 'per pulse on output 1'),
  ...units(0x2c, '/', 'l', 'm3', 'kg', 'K', 'kWh', 'GJ', 'kW', '(K*l)', 'V', 'A'),
  ...units(0x36, '*', 's', 's/V', 's/A'),
  dateOf(0x39, 'start'),
  ...labels(0x3a, 'at metering conditions', 'forward flow', 'backward flow', 'non-metric unit', 'at base conditions'),
  becomes(0x3f, 'OBIS declaration', { unit: null, reading: 'opaque' }),
  ...limit('lower', 0),
  ...limit('upper', 8),
  ...durationsOf(0x60, 'first occurrence'),
  ...durationsOf(0x64, 'last occurrence'),
  ...labels(0x68, 'during lower limit exceed', 'leakage'),
  dateOf(0x6a, 'begin of first occurrence'),
  dateOf(0x6b, 'end of first occurrence'),
  ...labels(0x6c, 'during upper limit exceed', 'overflow'),
  dateOf(0x6e, 'begin of last occurrence'),
  dateOf(0x6f, 'end of last occurrence'),
  ...Array.from({ length: 8 }, (_, n) => scales(0x70 + n, `times 10^${n - 6}`, n - 6)),
  ...Array.from({ length: 4 }, (_, n) => scales(0x78 + n, 'additive correction', n - 3)),
  scales(0x7d, 'times 10^3', 3),
  ...labels(0x7e, 'future value', 'manufacturer-specific'),
  ...labels(0x7c01, 'L1', 'L2', 'L3', 'neutral', 'L1 to L2', 'L2 to L3', 'L3 to L1'),
  ...labels(0x7c08, 'quadrant 1', 'quadrant 2', 'quadrant 3', 'quadrant 4', 'import minus export'),
  ...labels(0x7c10, 'absolute'),
  becomes(0x7c11, 'unsigned', { reading: 'unsigned' }),
  becomes(0x7c12, 'bit field', { reading: 'unsigned' }),
  ...labels(0x7c13, 'towards the meter', 'from the meter'),
]);

export function extensionOf(code: number): Extension {
  const known = EXTENSIONS.get(code);
  if (known) return known;
  return {
    name: code < 0x10 ? `record error ${hexByte(code)}` : `reserved extension ${code.toString(16).toUpperCase()}`,
  };
}

/** Whether an extension only moves the decimal point, and leaves the meaning of the value alone. */
export function isMultiplier(code: number): boolean {
  return (code >= 0x70 && code <= 0x77) || code === 0x7d;
}
