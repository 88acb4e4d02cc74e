import { z } from 'zod';
import { requireKnownVersion } from '../../base/files.ts';
import { InputError } from '../../base/rejection.ts';
import { CABLINGS, Chassis, type Condition, FLASH_AREAS } from '../../gateway/system/chassis.ts';
import { type LabDirectory, readJson } from '../directory.ts';

const CHASSIS_FILE = 'gateway/chassis.json';
const CHASSIS_VERSION = 1;

/** Ten per cent. A poor crystal is off by 100 ppm. */
export const MOST_DRIFT_PPM = 100_000;

const condition: z.ZodType<Condition> = z.object({
  cabling: z.enum(CABLINGS),
  sealIntact: z.boolean(),
  rtc: z.object({
    offset: z.int(),
    since: z.number(),
    driftPpm: z.number().min(-MOST_DRIFT_PPM).max(MOST_DRIFT_PPM),
    stopped: z.boolean(),
  }),
  flashLost: z.partialRecord(z.enum(FLASH_AREAS), z.number().min(0).max(1)),
  firmwareFault: z.enum(['spare-slot', 'both-slots']).optional(),
});

/** A chassis that is found as it was left when the lab is resumed. */
export function storedChassis(directory: LabDirectory): Chassis {
  const chassis = new Chassis(directory.has(CHASSIS_FILE) ? readCondition(directory.file(CHASSIS_FILE)) : undefined);
  chassis.changed.on(() =>
    directory.write(CHASSIS_FILE, `${JSON.stringify({ version: CHASSIS_VERSION, ...chassis.condition }, null, 2)}\n`),
  );
  return chassis;
}

function readCondition(file: string): Condition {
  const stored = readJson(file) as { version?: unknown } | null;
  requireKnownVersion(file, stored?.version, CHASSIS_VERSION);
  const { data } = condition.safeParse(stored);
  if (data) return data;
  throw new InputError('lab.damaged', 'this file of the lab is damaged; delete it', { position: { file } });
}
