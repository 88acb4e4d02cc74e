import { printable } from '../../base/text.ts';
import { type Cursor, hexByte, hexOf } from './cursor.ts';
import {
  CODINGS,
  describeCoding,
  formatNumber,
  formatValue,
  type RecordValue,
  readValue,
  reversedText,
} from './values.ts';
import { FB_VIFS, FD_FD_VIFS, FD_VIFS, PRIMARY_VIFS, RESERVED_VIF, type ValueInformation } from './vif.ts';
import { extensionOf, VIFE_MANUFACTURER, VIFE_SECOND_TABLE } from './vife.ts';

export const FUNCTIONS = ['instantaneous', 'maximum', 'minimum', 'error'] as const;

/** Which of a meter's values of one quantity a record holds. */
export interface RecordPlace {
  /** 0 is the current value. */
  readonly storage: number;
  readonly tariff: number;
  readonly subunit: number;
  readonly function: (typeof FUNCTIONS)[number];
}

/** A data record of EN 13757-3. */
export interface DataRecord extends RecordPlace {
  readonly offset: number;
  /** The record's header in hex: DIF, VIF, their extensions and a plain-text unit. */
  readonly difVif: string;
  readonly quantity: string;
  readonly unit: string | null;
  /** Combinable VIF extensions, without their extension bit; `extensionOf` names them. */
  readonly extensions: readonly number[];
  readonly value: RecordValue;
  /** False for a record that was sent in the clear, whether or not a MAC covers it. */
  readonly encrypted: boolean;
}

export interface ApplicationData {
  readonly records: DataRecord[];
  readonly manufacturerData: Buffer | undefined;
}

export const FILLER = 0x2f;
export const EXTENSION_BIT = 0x80;
export const MAX_EXTENSIONS = 10;

const DIF_MANUFACTURER = 0x0f;
const DIF_MANUFACTURER_MORE = 0x1f;
const VIF_PLAIN_TEXT = 0x7c;

/** Reads records up to the end. Those that end by offset `encryptedEnd` are marked as encrypted. */
export function readRecords(cursor: Cursor, encryptedEnd = 0): ApplicationData {
  const records: DataRecord[] = [];
  for (let dif = cursor.peek(); dif !== undefined; dif = cursor.peek()) {
    if (dif === FILLER) skipFillers(cursor);
    else if (dif === DIF_MANUFACTURER || dif === DIF_MANUFACTURER_MORE) {
      return { records, manufacturerData: readManufacturerData(cursor) };
    } else records.push(readRecord(cursor, encryptedEnd));
  }
  return { records, manufacturerData: undefined };
}

function skipFillers(cursor: Cursor): void {
  let count = 1;
  while (cursor.bytes[cursor.at + count] === FILLER) count++;
  cursor.skip(count, 'filler');
  cursor.explain?.('idle; two of them open an encrypted part, to show that the key was right');
}

function readManufacturerData(cursor: Cursor): Buffer {
  const more = cursor.uint(1, 'DIF') === DIF_MANUFACTURER_MORE;
  cursor.explain?.(`the rest is the manufacturer's${more ? '; more records follow in the next telegram' : ''}`);
  const data = cursor.take(cursor.remaining, 'data');
  if (data.length > 0) cursor.explain?.('not defined by the standard');
  return data;
}

function readRecord(cursor: Cursor, encryptedEnd: number): DataRecord {
  const offset = cursor.at;
  const dif = cursor.uint(1, 'DIF');
  const coding = CODINGS[dif & 15];
  if (!coding) throw cursor.refusal('wmbus.record', `DIF ${hexByte(dif)} is a special function that no meter may send`);
  const role = FUNCTIONS[(dif >> 4) & 3] ?? 'instantaneous';
  let storage = (dif >> 6) & 1;
  let tariff = 0;
  let subunit = 0;
  cursor.explain?.(`${describeCoding(coding)}, ${role}, storage ${storage}`);
  for (let count = 0, last = dif; last & EXTENSION_BIT; count++) {
    last = readExtensionByte(cursor, 'DIFE', count);
    storage += (last & 15) * 2 ** (1 + 4 * count);
    tariff |= ((last >> 4) & 3) << (2 * count);
    subunit |= ((last >> 6) & 1) << count;
    cursor.explain?.(`storage ${storage}, tariff ${tariff}, subunit ${subunit}`);
  }

  const extensions: number[] = [];
  const information = readValueInformation(cursor, extensions);
  const { quantity, unit } = information;
  const difVif = hexOf(cursor.bytes, offset, cursor.at);
  const value = readValue(cursor, coding, information);
  cursor.explain?.(describeValue(value, unit));
  const encrypted = cursor.at <= encryptedEnd;
  return { offset, difVif, storage, tariff, subunit, function: role, quantity, unit, extensions, value, encrypted };
}

function readValueInformation(cursor: Cursor, extensions: number[]): ValueInformation {
  let code = cursor.uint(1, 'VIF');
  let table = PRIMARY_VIFS;
  for (let next = nextTable(table, code); next; next = nextTable(table, code)) {
    cursor.explain?.('the next byte comes from an extension table');
    table = next;
    code = cursor.uint(1, 'VIFE');
  }
  let information = table.get(code & 0x7f) ?? RESERVED_VIF;
  cursor.explain?.(describeInformation(information));
  const primary = table === PRIMARY_VIFS ? code & 0x7f : undefined;
  const hasText = primary === VIF_PLAIN_TEXT;
  const textFirst = hasText && (code === VIF_PLAIN_TEXT || textComesNext(cursor));
  if (textFirst) information = { ...information, unit: readPlainTextUnit(cursor) };
  if (code & EXTENSION_BIT) readExtensions(cursor, extensions, primary === VIFE_MANUFACTURER);
  if (hasText && !textFirst) information = { ...information, unit: readPlainTextUnit(cursor) };
  for (const extension of extensions) information = extensionOf(extension).apply?.(information) ?? information;
  return information;
}

function nextTable(table: typeof PRIMARY_VIFS, code: number): typeof PRIMARY_VIFS | undefined {
  if (table === PRIMARY_VIFS && code === 0xfb) return FB_VIFS;
  if (table === PRIMARY_VIFS && code === 0xfd) return FD_VIFS;
  return table === FD_VIFS && code === 0xfd ? FD_FD_VIFS : undefined;
}

function readExtensions(cursor: Cursor, extensions: number[], manufacturerOnly: boolean): void {
  let proprietary = manufacturerOnly;
  let prefix = 0;
  for (let count = 0, last = EXTENSION_BIT; last & EXTENSION_BIT; count++) {
    last = readExtensionByte(cursor, 'VIFE', count);
    const code = prefix | (last & 0x7f);
    prefix = code === VIFE_SECOND_TABLE ? code << 8 : 0;
    if (proprietary) cursor.explain?.("the manufacturer's own");
    else if (prefix) cursor.explain?.('the next byte comes from an extension table');
    else {
      extensions.push(code);
      cursor.explain?.(extensionOf(code).name);
    }
    proprietary ||= code === VIFE_MANUFACTURER;
  }
}

function readExtensionByte(cursor: Cursor, field: string, count: number): number {
  const byte = cursor.uint(1, field);
  if (count < MAX_EXTENSIONS) return byte;
  throw cursor.refusal('wmbus.record', `a record may have at most ${MAX_EXTENSIONS} ${field} bytes`);
}

/** The standard puts a plain-text unit after the VIFEs; many meters put it before them. A short printable run tells. */
function textComesNext({ bytes, at }: Cursor): boolean {
  const length = bytes[at] ?? 0;
  const text = bytes.subarray(at + 1, at + 1 + length);
  return length > 0 && length < 0x20 && text.length === length && text.every((byte) => byte >= 0x20);
}

function readPlainTextUnit(cursor: Cursor): string {
  const unit = reversedText(cursor.take(1 + (cursor.peek() ?? 0), 'unit').subarray(1));
  cursor.explain?.(`"${printable(unit)}": its length, then the last character first`);
  return unit;
}

function describeInformation({ quantity, unit, scaler }: ValueInformation): string {
  const name = quantity.replaceAll('_', ' ');
  return unit ? `${name} in steps of ${formatNumber({ raw: 1n, scaler })} ${unit}` : name;
}

/** A value for people: `28504.27 m3`. */
export function describeValue(value: RecordValue, unit: string | null): string {
  const suffix = unit ? ` ${printable(unit)}` : '';
  if (value.kind === 'number') return `${formatValue(value)}${suffix}`;
  if (value.kind === 'date') return value.text;
  if (value.kind === 'text') return `"${printable(value.text)}"`;
  if (value.kind !== 'profile') return value.kind === 'invalid' ? 'no valid value' : 'not interpreted';
  const series = value.values.map((number) => (number ? formatNumber(number) : '-')).join(', ');
  return `${value.mode}, spacing ${value.spacing}: ${series}${suffix}`;
}
