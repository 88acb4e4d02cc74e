import type { Decimal } from '../../base/decimal.ts';
import type { Obis } from '../../base/obis.ts';
import { UNIT } from '../../base/units.ts';
import type { PtbStatus, StatusWord } from '../status-word.ts';

/** The values of one register of one meter, or of a derived register, oldest first. */
export interface ValueList {
  /** A meter's id as the file spells it, or the id of the profile that derived the values. */
  readonly owner: string;
  readonly obis: Obis;
  /** A DLMS unit code. */
  readonly unit: number;
  readonly values: readonly ListedValue[];
}

export interface ListedValue extends Decimal {
  readonly captureTime: number;
  readonly targetTime?: number;
  readonly status: StatusWord;
  readonly ptb: PtbStatus;
}

export const NAMESPACES = { xmlns: 'http://vde.de/AR_2418-6.xsd', 'xmlns:espi': 'http://naesb.org/espi' } as const;

/** ESPI's unit codes, by DLMS code. */
export const ESPI_UNITS: ReadonlyMap<number, number> = new Map([
  [UNIT.A, 5],
  [UNIT.K, 6],
  [UNIT.deg, 9],
  [UNIT.degC, 23],
  [UNIT.s, 27],
  [UNIT.V, 29],
  [UNIT.J, 31],
  [UNIT.Hz, 33],
  [UNIT.W, 38],
  [UNIT.m3, 42],
  [UNIT.VA, 61],
  [UNIT.var, 63],
  [UNIT.VAh, 71],
  [UNIT.Wh, 72],
  [UNIT.varh, 73],
  [UNIT['m3/h'], 125],
  [UNIT['m3(n)'], 167],
  [UNIT.count, 0],
]);
