import { InputError } from '../../base/rejection.ts';
import { encodeDate } from './dates.ts';
import { EXTENSION_BIT, FUNCTIONS, MAX_EXTENSIONS, type RecordPlace } from './records.ts';
import { CODINGS, type Coding, describeCoding } from './values.ts';

/** A value with its coding. Numbers are in the steps of the VIF. */
export type ValueToSend =
  | { readonly type: 'integer' | 'bcd'; readonly length: number; readonly raw: bigint }
  | { readonly type: 'real'; readonly real: number }
  | { readonly type: 'date' | 'text'; readonly text: string }
  | { readonly type: 'none' };

export interface RecordToSend extends Partial<RecordPlace> {
  /** The VIF and its extensions. The extension bits are set for you. */
  readonly vif: readonly number[];
  /** The unit that goes with VIF 7C. */
  readonly plainTextUnit?: string;
  readonly value: ValueToSend;
}

const DIF_VARIABLE = 0x0d;
const MAX_TEXT = 0xbf;

export function encodeRecord(record: RecordToSend): Buffer {
  const { dataField, data } = encodeValue(record.value);
  const unit = record.plainTextUnit === undefined ? [] : encodeText(record.plainTextUnit);
  return Buffer.from([...chain(dataInformation(record, dataField)), ...chain(record.vif), ...unit, ...data]);
}

function chain(codes: readonly number[]): number[] {
  if (codes.length > MAX_EXTENSIONS + 1) throw unfit(`a record header with over ${MAX_EXTENSIONS} extensions`);
  return codes.map((code, index) => (index < codes.length - 1 ? code | EXTENSION_BIT : code & ~EXTENSION_BIT));
}

function dataInformation(place: Partial<RecordPlace>, dataField: number): number[] {
  let { storage = 0, tariff = 0, subunit = 0 } = place;
  const codes = [((storage % 2) << 6) | (FUNCTIONS.indexOf(place.function ?? 'instantaneous') << 4) | dataField];
  for (
    storage = Math.floor(storage / 2);
    storage > 0 || tariff > 0 || subunit > 0;
    storage = Math.floor(storage / 16)
  ) {
    codes.push(((subunit & 1) << 6) | ((tariff & 3) << 4) | (storage % 16));
    tariff >>= 2;
    subunit >>= 1;
  }
  return codes;
}

function encodeValue(value: ValueToSend): { dataField: number; data: Iterable<number> } {
  switch (value.type) {
    case 'none':
      return { dataField: 0, data: [] };
    case 'text':
      return { dataField: DIF_VARIABLE, data: encodeText(value.text) };
    case 'date': {
      const data = encodeDate(value.text);
      return { dataField: dataFieldOf({ type: 'integer', length: data.length }), data };
    }
    case 'real': {
      const data = Buffer.alloc(4);
      data.writeFloatLE(value.real);
      return { dataField: dataFieldOf({ type: 'real', length: 4 }), data };
    }
    default:
      return { dataField: dataFieldOf(value), data: Buffer.from(digitsOf(value, value.raw), 'hex').reverse() };
  }
}

function dataFieldOf(coding: Coding): number {
  const field = CODINGS.findIndex(({ type, length }) => type === coding.type && length === coding.length);
  if (field < 0) throw unfit(`a ${describeCoding(coding)}`);
  return field;
}

/** An integer may use its top bit, as flags do; keep a signed quantity below it. */
function digitsOf(coding: Coding, raw: bigint): string {
  const width = coding.length * 2;
  const bits = coding.length * 8;
  if (coding.type === 'bcd') {
    const digits = raw < 0n ? `F${String(-raw).padStart(width - 1, '0')}` : String(raw).padStart(width, '0');
    if (digits.length === width) return digits;
  } else if (BigInt.asIntN(bits, raw) === raw || BigInt.asUintN(bits, raw) === raw) {
    return BigInt.asUintN(bits, raw).toString(16).padStart(width, '0');
  }
  throw unfit(`${raw} as a ${describeCoding(coding)}`);
}

function encodeText(text: string): number[] {
  const bytes = Buffer.from(text, 'latin1');
  if (bytes.length > MAX_TEXT || bytes.toString('latin1') !== text) {
    throw unfit(`a text that is not Latin-1 or has over ${MAX_TEXT} characters`);
  }
  return [bytes.length, ...bytes.reverse()];
}

function unfit(what: string): InputError {
  return new InputError('wmbus.unencodable', `M-Bus cannot carry ${what}`);
}
