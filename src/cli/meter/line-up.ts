import { z } from 'zod';
import type { Address } from '../../base/address.ts';
import { InputError } from '../../base/rejection.ts';
import { readDataFile } from '../../lab/data-file.ts';
import { LabDirectory } from '../../lab/directory.ts';
import { type MeterSettings, meterSchema } from '../../peers/meters/settings.ts';
import { MAX_METERS, type MeterFlags, metersFromFlags } from './flags.ts';
import type { LinkFlags } from './links.ts';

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
  /** The lab whose meters these are. */
  readonly lab?: LabDirectory;
  /** Flags take precedence over these. */
  readonly links?: Pick<LinkFlags, 'wmbus' | 'hdlc' | 'bus'>;
}

const fileSchema = z.object({ meters: z.array(meterSchema).min(1).max(MAX_METERS) });

export function lineUp(flags: LineUpFlags): LineUp {
  const { dir, file, seed = 1, state: directory } = flags;
  if (file !== undefined) return { seed, directory, meters: readDataFile(file, fileSchema).value.meters };
  if (dir === undefined)
    return { seed, directory, meters: metersFromFlags(flags, flags.hdlc || flags.serial ? 'hdlc' : 'wmbus') };
  const lab = LabDirectory.open(dir);
  if (lab.site.meters.length === 0) throw new InputError('meter.none', `the site of the lab in ${dir} has no meters`);
  return {
    lab,
    meters: lab.site.meters,
    seed: flags.seed ?? lab.manifest.seed,
    directory: directory ?? lab.file('meters'),
    start: lab.manifest.start,
    links: { wmbus: lab.address('wmbus'), hdlc: lab.address('hdlc'), bus: lab.site.gateway.bus },
  };
}
