import { existsSync } from 'node:fs';
import type { z } from 'zod';
import { formatDeviceId, parseDeviceId } from '../../base/device-id.ts';
import { InputError } from '../../base/rejection.ts';
import {
  type FaultSettings,
  faultSchema,
  LOAD_MODELS,
  type MeterSettings,
  meterSchema,
} from '../../peers/meters/settings.ts';
import { type BusSettings, busSettingsSchema } from '../../protocol/hdlc/bus-settings.ts';

export const MAX_METERS = 10_000;

/** The key of the examples in OMS volume 2, annex N. */
export const EXAMPLE_KEY = '000102030405060708090A0B0C0D0E0F';

/** The flags that say how a load is made or read, under the names that they have in a site file. */
export const LOAD_FLAGS = ['annual', 'pv', 'column', 'unit', 'values', 'stamps', 'zone', 'decimal'] as const;

export type MeterFlags = {
  readonly [Flag in 'id' | 'key' | 'interval' | 'load' | (typeof LOAD_FLAGS)[number]]?: string;
} & {
  readonly link?: MeterSettings['link'];
  readonly count?: number;
};

/** One meter, or `count` of them with rising serial numbers. */
export function metersFromFlags(flags: MeterFlags, usualLink: MeterSettings['link']): MeterSettings[] {
  const { link = usualLink, key = EXAMPLE_KEY, interval = '10s', count = 1 } = flags;
  const { id = link === 'hdlc' ? '1EMU0100000001' : '7EMU0100000001' } = flags;
  const first = checked(meterSchema, { id, link, key, interval, load: loadFromFlags(flags) });
  const parts = parseDeviceId(first.id);
  if (parts.serial + count > 1e8)
    throw new InputError('flag.invalid', `${count} serial numbers do not fit after ${first.id}`);
  return Array.from({ length: count }, (_, index) => ({
    ...first,
    id: formatDeviceId({ ...parts, serial: parts.serial + index }),
  }));
}

function loadFromFlags(flags: MeterFlags): Record<string, unknown> {
  const { load = 'household' } = flags;
  const isModel = LOAD_MODELS.some((model) => model === load);
  if (!isModel && !existsSync(load)) {
    throw new InputError(
      'flag.invalid',
      `--load takes ${LOAD_MODELS.join(', ')} or a CSV file, and there is no file ${load}`,
    );
  }
  const given = LOAD_FLAGS.flatMap((name) => {
    const text = flags[name];
    return text === undefined ? [] : [[name, name === 'column' ? text : numberOrText(text)]];
  });
  return { [isModel ? 'model' : 'csv']: load, ...Object.fromEntries(given) };
}

/** Reads `late,delay=2s,rate=0.2`. */
export function parseFault(text: string): FaultSettings {
  const [kind = '', ...pairs] = text.split(',');
  return checked(faultSchema, { kind: kind.trim().toLowerCase(), ...Object.fromEntries(pairs.map(parsePair)) });
}

/** Reads `baudRate=115200,selectors.tls=2`. */
export function parseBusSettings(text: string): BusSettings {
  const pairs = text.split(',').map(parsePair);
  const selectors = pairs.flatMap(([name, value]) =>
    name.startsWith('selectors.') ? [[name.slice('selectors.'.length), value]] : [],
  );
  const others = pairs.filter(([name]) => !name.startsWith('selectors.'));
  return checked(busSettingsSchema, { selectors: Object.fromEntries(selectors), ...Object.fromEntries(others) });
}

function parsePair(text: string): [string, string | number] {
  const [, name, value] = /^\s*([\w.]+)\s*=(.+)$/.exec(text) ?? [];
  if (name === undefined || value === undefined)
    throw new InputError('flag.invalid', `"${text}" is not of the form name=value`);
  return [name, numberOrText(value.trim())];
}

function numberOrText(text: string): string | number {
  return /^\d+(\.\d+)?$/.test(text) ? Number(text) : text;
}

function checked<Schema extends z.ZodType>(schema: Schema, value: unknown): z.output<Schema> {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const field = issue?.path.filter((part) => typeof part === 'string').join('.');
  throw new InputError('flag.invalid', [field, issue?.message].filter(Boolean).join(': '));
}
