import { parseDeviceId } from '../../base/device-id.ts';
import type { Obis } from '../../base/obis.ts';
import { UNIT } from '../../base/units.ts';

export type MediumName = 'electricity' | 'heat' | 'gas' | 'water' | 'hot-water';

/** What a meter measures. Loads count in milliwatt hours or millilitres. */
export interface Medium {
  readonly name: MediumName;
  /** The main register. */
  readonly obis: Obis;
  readonly unit: number;
  readonly scaler: number;
  /** Milliwatt hours or millilitres in one step of the register. */
  readonly resolution: number;
  /** The register rolls over after this many digits. */
  readonly digits: number;
  /** What a household takes in a year, in kWh or m³. */
  readonly annual: number;
}

/** Milliwatt hours in a kWh, and millilitres in a m³. */
export const MILLI_UNITS = 1e6;

const VOLUME = { unit: UNIT.m3, scaler: -3, resolution: 1000, digits: 8 } as const;

/** By the sector digit of DIN 43863-5. */
const MEDIA: Readonly<Record<number, Medium>> = {
  1: {
    name: 'electricity',
    obis: '1-0:1.8.0*255',
    unit: UNIT.Wh,
    scaler: -1,
    resolution: 100,
    digits: 12,
    annual: 3200,
  },
  6: {
    name: 'heat',
    obis: '6-0:1.0.0*255',
    unit: UNIT.Wh,
    scaler: 0,
    resolution: 1000,
    digits: 12,
    annual: 9000,
  },
  7: { name: 'gas', obis: '7-0:3.1.0*255', ...VOLUME, annual: 1400 },
  8: { name: 'water', obis: '8-0:1.0.0*255', ...VOLUME, annual: 95 },
  9: { name: 'hot-water', obis: '9-0:1.0.0*255', ...VOLUME, annual: 30 },
};

export function mediumOf(id: string): Medium | undefined {
  return MEDIA[parseDeviceId(id).sector];
}
