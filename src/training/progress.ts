import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'csv-stringify/sync';
import { z } from 'zod';
import { type Clock, systemClock } from '../base/clock.ts';
import { requireKnownVersion, writeWhole } from '../base/files.ts';
import { causeOf, InputError } from '../base/rejection.ts';
import { floorTo, formatInstant, SECOND } from '../base/time.ts';
import { readJson } from '../lab/directory.ts';
import type { Exercise } from './exercise.ts';
import type { Language } from './text.ts';

const VERSION = 1;
const PROGRESS_FILE = 'progress.json';

const count = z.int().min(0);

const standing = z.looseObject({
  state: z.enum(['new', 'started', 'passed']),
  starts: count,
  checks: count,
  /** This and `solutionSeen` count until the first pass, so reading them afterwards costs nothing. */
  hintsUsed: count,
  solutionSeen: z.boolean(),
  startedAt: z.string().optional(),
  passedAt: z.string().optional(),
});

const stored = z.looseObject({ exercises: z.record(z.string(), standing) });

export type Standing = z.output<typeof standing>;
export type ProgressRow = Standing & { readonly id: string; readonly title: string };

const UNTOUCHED: Standing = { state: 'new', starts: 0, checks: 0, hintsUsed: 0, solutionSeen: false };
const COLUMNS = ['id', 'title', ...Object.keys(standing.shape)];

/** A trainee's record, kept in `directory`. Its times are the machine's. */
export class Progress {
  readonly #file: string;
  readonly #clock: Clock;

  constructor(directory: string, clock: Clock = systemClock) {
    this.#file = join(directory, PROGRESS_FILE);
    this.#clock = clock;
  }

  of(id: string): Standing {
    return this.#read().get(id) ?? UNTOUCHED;
  }

  noteStart(id: string): void {
    this.#change(id, ({ starts }) => ({ starts: starts + 1 }));
  }

  /** `number` counts from 1. */
  noteHint(id: string, number: number): void {
    this.#change(id, ({ state, hintsUsed }) => (state === 'passed' ? {} : { hintsUsed: Math.max(hintsUsed, number) }));
  }

  noteSolution(id: string): void {
    this.#change(id, ({ state }) => (state === 'passed' ? {} : { solutionSeen: true }));
  }

  noteCheck(id: string, passed: boolean): void {
    this.#change(id, ({ checks, passedAt = this.#now() }) => ({
      checks: checks + 1,
      ...(passed && { state: 'passed', passedAt }),
    }));
  }

  /** One row for each exercise, then one for each that was worked on and is no longer among them. */
  rows(exercises: readonly Exercise[], language: Language = 'en'): ProgressRow[] {
    const standings = this.#read();
    const titles = new Map(exercises.map(({ id, title }) => [id, title[language]]));
    const ids = new Set([...titles.keys(), ...standings.keys()]);
    return [...ids].map((id) => ({ id, title: titles.get(id) ?? id, ...(standings.get(id) ?? UNTOUCHED) }));
  }

  /** The CSV has a byte order mark, for spreadsheets. */
  export(exercises: readonly Exercise[], format: 'csv' | 'json', language: Language = 'en'): string {
    const rows = this.rows(exercises, language);
    if (format === 'json') return `${JSON.stringify({ version: VERSION, exercises: rows }, null, 2)}\n`;
    return stringify(rows, {
      header: true,
      columns: COLUMNS,
      bom: true,
      escape_formulas: true,
      cast: { boolean: String },
    });
  }

  #change(id: string, change: (before: Standing) => Partial<Standing>): void {
    const standings = this.#read();
    const before = standings.get(id) ?? { ...UNTOUCHED, state: 'started', startedAt: this.#now() };
    standings.set(id, { ...before, ...change(before) });
    const content = `${JSON.stringify({ version: VERSION, exercises: Object.fromEntries(standings) }, null, 2)}\n`;
    try {
      writeWhole(this.#file, content, { durable: true });
    } catch (error) {
      throw new InputError('file.unwritable', causeOf(error), { position: { file: this.#file } });
    }
  }

  #read(): Map<string, Standing> {
    if (!existsSync(this.#file)) return new Map();
    const content = readJson(this.#file) as { version?: unknown } | null;
    requireKnownVersion(this.#file, content?.version, VERSION);
    const { data } = stored.safeParse(content);
    if (data) return new Map(Object.entries(data.exercises));
    const message = 'this record of progress is damaged. Mend it, or move it away to begin anew';
    throw new InputError('training.progress', message, { position: { file: this.#file } });
  }

  #now(): string {
    return formatInstant(floorTo(this.#clock.now(), SECOND));
  }
}
