import { rescale } from '../../base/decimal.ts';
import type { Obis } from '../../base/obis.ts';
import type { MeterValue } from '../../base/reading.ts';
import { InputError } from '../../base/rejection.ts';
import { UNIT, unitSymbol } from '../../base/units.ts';
import { sectorOf } from './address.ts';
import { encodeRecord, type ValueToSend } from './encode-record.ts';
import type { DataRecord } from './records.ts';
import { FB_VIFS, FD_VIFS, PRIMARY_VIFS } from './vif.ts';
import { isMultiplier } from './vife.ts';

/** OBIS groups C and D for a quantity with at most one VIF extension. Group A is the sector, group E the tariff. */
type Rule = readonly [groups: string, quantity: string, extension?: number];

const UNCONVERTED = 0x3a;
const FORWARD = 0x3b;
const BACKWARD = 0x3c;
const BASE_CONDITIONS = 0x3e;
const [L1, L2, L3, NET, ABSOLUTE] = [0x7c01, 0x7c02, 0x7c03, 0x7c0c, 0x7c10];

const THERMAL: readonly Rule[] = [
  ['1.0', 'energy'],
  ['2.0', 'volume'],
  ['8.0', 'power'],
  ['9.0', 'volume_flow'],
  ['10.0', 'flow_temperature'],
  ['11.0', 'return_temperature'],
  ['12.0', 'temperature_difference'],
];

const WATER: readonly Rule[] = [
  ['1.0', 'volume'],
  ['2.0', 'volume_flow'],
];

/** The OMS rules, by sector. A gas volume without an extension is temperature-converted. */
const RULES: Readonly<Record<number, readonly Rule[]>> = {
  1: [
    ['1.8', 'energy'],
    ['2.8', 'energy', BACKWARD],
    ['15.8', 'energy', ABSOLUTE],
    ['16.8', 'energy', NET],
    ['3.8', 'reactive_energy'],
    ['4.8', 'reactive_energy', BACKWARD],
    ['1.7', 'power'],
    ['2.7', 'power', BACKWARD],
    ['15.7', 'power', ABSOLUTE],
    ['16.7', 'power', NET],
    ['21.7', 'power', L1],
    ['41.7', 'power', L2],
    ['61.7', 'power', L3],
    ['3.7', 'reactive_power'],
    ['4.7', 'reactive_power', BACKWARD],
    ['12.7', 'voltage'],
    ['32.7', 'voltage', L1],
    ['52.7', 'voltage', L2],
    ['72.7', 'voltage', L3],
    ['11.7', 'current'],
    ['31.7', 'current', L1],
    ['51.7', 'current', L2],
    ['71.7', 'current', L3],
    ['14.7', 'frequency'],
  ],
  4: [['1.0', 'hca_units']],
  5: THERMAL,
  6: THERMAL,
  7: [
    ['3.0', 'volume', UNCONVERTED],
    ['3.1', 'volume'],
    ['3.2', 'volume', BASE_CONDITIONS],
    ['43.15', 'volume_flow', UNCONVERTED],
    ['43.16', 'volume_flow'],
    ['43.17', 'volume_flow', BASE_CONDITIONS],
  ],
  8: WATER,
  9: WATER,
};

const UNIT_CODES: ReadonlyMap<string | null, number> = new Map([...Object.entries(UNIT), [null, UNIT.count]]);

const VIFS = [
  ...[...PRIMARY_VIFS].map(([code, information]) => ({ vif: [code], ...information })),
  ...[...FD_VIFS].map(([code, information]) => ({ vif: [0xfd, code], ...information })),
  ...[...FB_VIFS].map(([code, information]) => ({ vif: [0xfb, code], ...information })),
];

/** The current values among a meter's records, under their OBIS codes. Of two records for one code the first counts. */
export function meterValues(deviceType: number, records: readonly DataRecord[]): MeterValue[] {
  const sector = sectorOf(deviceType);
  const values = new Map<Obis, MeterValue>();
  // A forward-only value stands in for the plain one only where the meter sends no plain one.
  const forward = (record: DataRecord): number => Number(record.extensions.includes(FORWARD));
  for (const record of records.toSorted((a, b) => forward(a) - forward(b))) {
    const obis = obisOf(sector, record);
    const unit = UNIT_CODES.get(record.unit);
    if (!obis || unit === undefined || record.value.kind !== 'number' || values.has(obis)) continue;
    values.set(obis, { obis, unit, raw: record.value.raw, scaler: record.value.scaler });
  }
  return [...values.values()];
}

/** Whether M-Bus has a record for this register. */
export function hasRecordFor(obis: Obis): boolean {
  return ruleFor(obis) !== undefined;
}

/** The records that `meterValues` reads as these values. */
export function encodeMeterValues(values: readonly MeterValue[]): Buffer {
  return Buffer.concat(values.map(encodeMeterValue));
}

function obisOf(sector: number, record: DataRecord): Obis | undefined {
  if (record.storage !== 0 || record.subunit !== 0 || record.function !== 'instantaneous') return undefined;
  const [extension, another] = record.extensions.filter(
    (code) => code !== FORWARD && code !== 0 && !isMultiplier(code),
  );
  const rule = RULES[sector]?.find(([, quantity, wanted]) => quantity === record.quantity && wanted === extension);
  return rule && another === undefined && record.tariff < 256
    ? `${sector}-0:${rule[0]}.${record.tariff}*255`
    : undefined;
}

function ruleFor(obis: Obis): { rule: Rule; tariff: number } | undefined {
  const [, sector, groups, tariff] = /^(\d+)-0:(\d+\.\d+)\.(\d+)\*255$/.exec(obis) ?? [];
  const rule = RULES[Number(sector)]?.find(([candidate]) => candidate === groups);
  return rule && { rule, tariff: Number(tariff) };
}

function encodeMeterValue(value: MeterValue): Buffer {
  const { rule: [, quantity, extension] = [], tariff = 0 } = ruleFor(value.obis) ?? {};
  const coarsest = VIFS.findLast(
    (candidate) =>
      candidate.quantity === quantity &&
      UNIT_CODES.get(candidate.unit) === value.unit &&
      candidate.scaler <= value.scaler,
  );
  if (!coarsest) {
    const message = `M-Bus has no record for ${value.obis} in steps of 10^${value.scaler} ${unitSymbol(value.unit)}`;
    throw new InputError('wmbus.unencodable', message);
  }
  const extensions = extension === undefined ? [] : [extension >> 8, extension & 0xff].filter((code) => code !== 0);
  return encodeRecord({
    tariff,
    vif: [...coarsest.vif, ...extensions],
    value: integer(rescale(value, coarsest.scaler)),
  });
}

function integer(raw: bigint): ValueToSend {
  const length = [4, 6, 8].find((bytes) => (raw < 0n ? -raw : raw) < 1n << BigInt(bytes * 8 - 1));
  if (length === undefined) throw new InputError('wmbus.unencodable', `${raw} does not fit a 64-bit record`);
  return { type: 'integer', length, raw };
}
