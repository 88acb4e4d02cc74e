import type { Address } from '../../base/address.ts';
import type { MeterSettings } from '../../peers/meters/settings.ts';
import { type MeterFlags, metersFromFlags } from './flags.ts';

export interface LineUpFlags extends MeterFlags {
  readonly file?: string;
  readonly dir?: string;
  readonly state?: string;
  readonly seed?: number;
  readonly hdlc?: Address;
  readonly serial?: string;
}

/** The meters to run, with what their source says of their surroundings. */
export interface LineUp {
  readonly meters: readonly MeterSettings[];
  readonly seed: number;
  readonly directory: string | undefined;
  readonly start?: number;
  readonly endpoints?: { readonly wmbus?: Address; readonly hdlc?: Address };
}

export function lineUp(flags: LineUpFlags): LineUp {
  const { seed = 1, state: directory } = flags;
  return { seed, directory, meters: metersFromFlags(flags, flags.hdlc || flags.serial ? 'hdlc' : 'wmbus') };
}
