import { z } from 'zod';
import { InputError } from '../../base/rejection.ts';
import { normalisedText, type TextField } from '../profiles/fields.ts';

export const HAN_DEVICE_KINDS = ['display', 'prepayment', 'load-switch'] as const;
export const PRODUCT_KINDS = ['gateway', 'meter', ...HAN_DEVICE_KINDS] as const;
export type ProductKind = (typeof PRODUCT_KINDS)[number];

const MAX_COMPONENTS = 16;
export const MAX_PARTS = 32;

/** Reads `1.2.0`, also as `v1.2.0`. */
export function parseVersion(text: string): string {
  const match = /^v?(\d{1,5})\.(\d{1,5})\.(\d{1,5})$/i.exec(text.trim());
  if (match) return match.slice(1).map(Number).join('.');
  throw new InputError('firmware.version-invalid', `"${text}" is not a version: write three numbers, like 1.2.0`);
}

/** Negative if `a` is the lower version. Each number counts by its value, so 1.10.0 is above 1.9.0. */
export function compareVersions(a: string, b: string): number {
  const others = b.split('.').map(Number);
  const differences = a.split('.').map((number, index) => Number(number) - (others[index] ?? 0));
  return differences.find((difference) => difference !== 0) ?? 0;
}

export const version: TextField = normalisedText('a version such as 1.2.0', parseVersion);

export const sha256: TextField = normalisedText('a SHA-256 hash of 64 hex digits', (text) => {
  const hash = text.replace(/[\s:]/g, '').toLowerCase();
  if (/^[0-9a-f]{64}$/.test(hash)) return hash;
  throw new InputError('firmware.hash-invalid', 'a SHA-256 hash has 64 hex digits');
});

const name = z.string().regex(/^[A-Za-z0-9][\w.-]{0,39}$/, 'use up to 40 letters, digits, ".", "-" and "_"');
const hardwareVersion = z.int().min(0).max(65_535);

const modelFields = {
  kind: z.enum(PRODUCT_KINDS),
  manufacturer: z
    .string()
    .toUpperCase()
    .regex(/^[A-Z]{3}$/, 'use the three letters of the maker code'),
  model: name.toUpperCase(),
};

/** What a device is, whatever firmware it runs. */
export const product = z.object({ ...modelFields, hardware: hardwareVersion });
export type Product = z.output<typeof product>;

/** An image holds no code that runs. These settings stand for what its code would do. */
export const settings = z.strictObject({
  /** Gateway: the tariff use cases that exist. Absent means all. */
  tafs: z.array(z.int().min(1).max(14)).max(14).optional(),
  /** Display and prepayment interface: the language of the screen. */
  language: z.enum(['de', 'en']).optional(),
  /** A build that verifies and then does not come up. */
  failsToStart: z.boolean().optional(),
});
export type Settings = z.output<typeof settings>;

export const manifest = z.strictObject({
  ...modelFields,
  hardware: z
    .strictObject({ min: hardwareVersion, max: hardwareVersion })
    .refine(({ min, max }) => min <= max, 'min is above max'),
  version,
  components: z
    .array(z.strictObject({ name, version, size: z.int().min(0), sha256 }))
    .min(1)
    .max(MAX_COMPONENTS),
  settings,
  /** Of firmware that travels in parts. Each part names the hash of the one before it. */
  part: z
    .strictObject({ number: z.int().min(1), of: z.int().min(2).max(MAX_PARTS), previous: sha256.optional() })
    .refine((part) => part.number <= part.of && part.number > 1 === (part.previous !== undefined), 'is inconsistent')
    .optional(),
});
export type Manifest = z.output<typeof manifest>;

type Model = Pick<Product, 'kind' | 'manufacturer' | 'model'>;

export function sameModel(a: Model, b: Model): boolean {
  return a.kind === b.kind && a.manufacturer === b.manufacturer && a.model === b.model;
}

export function describeModel({ kind, manufacturer, model }: Model): string {
  return `${kind} ${manufacturer} ${model}`;
}

/** The product that each emulated device is unless its site says otherwise. */
export function emulatedProduct(kind: ProductKind): Product {
  const models = { gateway: 'SMGW', meter: 'METER', display: 'IHD', prepayment: 'PPMID', 'load-switch': 'HCALCS' };
  return { kind, manufacturer: 'EMU', model: models[kind], hardware: 1 };
}
