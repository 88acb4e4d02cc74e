import { z } from 'zod';
import { HAN_DEVICE_KINDS, product, version } from '../../protocol/firmware/manifest.ts';
import { FACTORY_VERSION } from '../../protocol/firmware/test-images.ts';
import { deviceId } from '../../protocol/profiles/fields.ts';

const device = z.strictObject({
  id: deviceId,
  kind: z.enum(HAN_DEVICE_KINDS),
  model: product.shape.model.optional(),
  hardware: product.shape.hardware.default(1),
  version: version.default(FACTORY_VERSION).describe('of the firmware from the factory'),
});

export type SiteDevice = z.output<typeof device>;

export const siteDevices = z
  .array(device)
  .max(64)
  .refine((devices) => new Set(devices.map(({ id }) => id)).size === devices.length, 'an id is given twice')
  .default([])
  .describe('displays, prepayment interfaces and load switches in the HAN; beyond the Security Target');
