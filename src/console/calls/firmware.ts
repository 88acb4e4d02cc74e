import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { readUserFile } from '../../base/files.ts';
import { InputError, Rejection } from '../../base/rejection.ts';
import { loadDeveloper, testSigners } from '../../lab/firmware/developer.ts';
import { isOpen } from '../../peers/admin/firmware/campaign.ts';
import { STANDINGS } from '../../peers/admin/firmware/certified-products.ts';
import type { InventoryEntry } from '../../peers/admin/firmware/inventory.ts';
import { MAX_IMAGE_BYTES } from '../../protocol/firmware/image.ts';
import { TEST_IMAGES, type TestImageName, testImages } from '../../protocol/firmware/test-images.ts';
import { deviceId } from '../../protocol/profiles/fields.ts';
import type { FirmwareCalls } from '../browser/contract/devices.ts';
import type { Workplace } from '../workplace.ts';
import { byNumber, type Routes, route } from './route.ts';

const SHOWN = { campaigns: 50, devicesOfCampaign: 20 };

const oneDevice = z.object({ device: deviceId });
const choice = oneDevice.extend({
  name: z.string().optional(),
  file: z.string().optional(),
});

export const FIRMWARE_ROUTES: Routes<FirmwareCalls> = {
  'firmware.read': route(oneDevice, (at, { device }) => readBack(at, device)),

  'firmware.handouts': handoutsOf,

  'firmware.products': ({ lab }) => lab.upgrades.products.list(),

  'firmware.standing': route(z.object({ hash: z.string().min(4), standing: z.enum(STANDINGS) }), async (at, input) => {
    await at.run(at.lab.upgrades.setStanding(input.hash, input.standing));
  }),

  'firmware.campaigns': ({ lab }) =>
    lab.upgrades.campaigns
      .slice(-SHOWN.campaigns)
      .reverse()
      .map((campaign) => ({
        ...campaign,
        devices: campaign.devices.slice(0, SHOWN.devicesOfCampaign).map((one) => ({ ...one, open: isOpen(one) })),
      })),

  'firmware.certify': route(choice, async (at, chosen) => at.lab.upgrades.certify(await imageFor(at, chosen))),

  'firmware.send': route(choice.extend({ unchecked: z.boolean() }), async (at, { unchecked, ...chosen }) => {
    const request = { images: [await imageFor(at, chosen)], devices: [chosen.device], unchecked };
    const { campaign, refused } = at.lab.upgrades.submit(request);
    if (!campaign) throw new Rejection(refused[0]?.code ?? 'firmware.refused', refused[0]?.message ?? 'it was refused');
    await settle(at);
    return { id: campaign.id };
  }),

  'firmware.activate': route(byNumber, (at, { id }) => {
    at.lab.upgrades.activate(id, 'now');
    return settle(at);
  }),

  'firmware.cancel': route(byNumber, async (at, { id }) => void (await at.run(at.lab.upgrades.cancel(id)))),
};

/** A paused clock would not start what is due at once. */
async function settle({ lab }: Workplace): Promise<void> {
  if (lab.clock.speed === 'paused') await lab.clock.settle();
}

function handoutsOf({ handouts }: Workplace): string[] {
  return handouts ? readdirSync(handouts).flatMap((name) => (name.endsWith('.fw') ? join(handouts, name) : [])) : [];
}

function readBack(at: Workplace, device: string): Promise<InventoryEntry> {
  return at.run(at.lab.upgrades.readBack(at.lab.directory.gatewayId, device));
}

async function imageFor(at: Workplace, { device, name, file }: z.output<typeof choice>): Promise<Buffer> {
  const { product } = at.lab.upgrades.inventory.get(device) ?? (await readBack(at, device));
  if (file !== undefined) return Buffer.from(file, 'base64');
  const handout = handoutsOf(at).find((path) => path === name);
  if (handout) return readUserFile(handout, MAX_IMAGE_BYTES);
  const test = (Object.keys(TEST_IMAGES) as TestImageName[]).find((known) => known === name);
  if (test === undefined) throw new InputError('console.no-image', 'choose a test image or a file');
  const key = JSON.stringify(product);
  const images = at.testImages.get(key) ?? testImages(product, testSigners(loadDeveloper(at.lab.directory.path)));
  at.testImages.set(key, images);
  return images[test];
}
