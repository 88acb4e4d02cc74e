import { existsSync } from 'node:fs';
import { z } from 'zod';
import { readUserText, requireKnownVersion, writeWhole } from '../../base/files.ts';
import { parseJson } from '../../base/json.ts';
import { InputError } from '../../base/rejection.ts';

const VERSION = 1;

const memorySchema = z.object({
  firmware: z.string().optional(),
  supply: z
    .object({
      connected: z.boolean(),
      importLimit: z.number().optional(),
      exportLimit: z.number().optional(),
      since: z.number(),
      withheld: z.object({ imported: z.number(), exported: z.number() }),
    })
    .optional(),
});

/** What was done to a meter from outside. Everything else follows from the seed and the time. */
export type MeterMemory = z.output<typeof memorySchema>;

export function loadMemory(file: string | undefined): MeterMemory {
  if (file === undefined || !existsSync(file)) return {};
  const stored = parseJson(readUserText(file, 1 << 16));
  requireKnownVersion(file, z.object({ version: z.unknown() }).safeParse(stored).data?.version, VERSION);
  const memory = memorySchema.safeParse(stored).data;
  if (memory) return memory;
  throw new InputError('meter.memory', 'this file is damaged. Remove it to reset the meter', { position: { file } });
}

export function saveMemory(file: string | undefined, memory: MeterMemory): void {
  if (file !== undefined) writeWhole(file, `${JSON.stringify({ version: VERSION, ...memory })}\n`);
}
