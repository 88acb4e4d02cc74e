import { existsSync } from 'node:fs';
import { z } from 'zod';
import type { Clock } from '../../../base/clock.ts';
import { readUserText, requireKnownVersion, writeWhole } from '../../../base/files.ts';
import { InputError } from '../../../base/rejection.ts';
import { SECOND } from '../../../base/time.ts';
import type { PairingMemory } from '../../../protocol/sym/meter-side.ts';
import type { Pairing } from '../../../protocol/sym/pairing.ts';

const VERSION = 1;

const contentSchema = z.object({
  counter: z.int().min(0),
  pairing: z.object({ meterCertificate: z.string(), meterKey: z.string(), gatewayCertificate: z.string() }).optional(),
});

type Content = z.output<typeof contentSchema>;

/** A meter's pairing and SYM counter. Without a file they last as long as this object. */
export class PairingFile implements PairingMemory {
  readonly #file: string | undefined;
  readonly #clock: Clock;
  #content: Content;

  constructor(file: string | undefined, clock: Clock) {
    this.#file = file;
    this.#clock = clock;
    this.#content = file !== undefined && existsSync(file) ? load(file) : { counter: 0 };
  }

  get pairing(): Pairing | undefined {
    return this.#content.pairing;
  }

  /** It keeps up with the time, so that a simulator whose file was lost does not look like a replay. */
  nextCounter(): number {
    const counter = Math.max(this.#content.counter + 1, Math.floor(this.#clock.now() / SECOND)) % 2 ** 32;
    this.#store({ ...this.#content, counter });
    return counter;
  }

  replace(pairing: Pairing | undefined): void {
    this.#store({ ...this.#content, pairing });
  }

  #store(content: Content): void {
    if (this.#file !== undefined) writeWhole(this.#file, `${JSON.stringify({ version: VERSION, ...content })}\n`);
    this.#content = content;
  }
}

function load(file: string): Content {
  const text = readUserText(file, 1 << 16);
  const message = 'this file is damaged. Remove it, and the gateway pairs the meter again';
  const damaged = new InputError('meter.memory', message, { position: { file } });
  let stored: unknown;
  try {
    stored = JSON.parse(text);
  } catch {
    throw damaged;
  }
  requireKnownVersion(file, z.object({ version: z.unknown() }).safeParse(stored).data?.version, VERSION);
  const content = contentSchema.safeParse(stored).data;
  if (!content) throw damaged;
  return content;
}
