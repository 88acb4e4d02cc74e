import { join } from 'node:path';
import { z } from 'zod';
import { normaliseDeviceId } from '../../../base/device-id.ts';
import type { Announce } from '../../../base/happening.ts';
import { attempt, Rejection } from '../../../base/rejection.ts';
import type { Trust } from '../../../pki/validation.ts';
import { readInput } from '../../../protocol/cosem/resource.ts';
import { MAX_PARTS } from '../../../protocol/firmware/manifest.ts';
import { DOWNLOAD_BLOCK_BYTES, IMAGES_PATH, UPDATES_PATH, updates } from '../../../protocol/management/firmware.ts';
import { deviceId, identifier, instant } from '../../../protocol/profiles/fields.ts';
import type { Administrator } from '../administrator.ts';
import type { ServiceResponse } from '../service.ts';
import { summarise } from './campaign.ts';
import { STANDINGS } from './certified-products.ts';
import { inventoryEntry } from './inventory.ts';
import { UpgradeManagement } from './upgrade-management.ts';

/** Of a request this small, devices that the inventory lacks are first looked for behind the gateway. */
const MOST_DEVICES_LOOKED_UP = 8;

const image = z.string().transform((text) => Buffer.from(text, 'base64'));
const gatewayId = deviceId.optional();
const activation = z.union([z.literal('now'), instant]);
const anything = z.object({});
const oneCampaign = z.object({ id: z.int() });

const submission = z.object({
  gatewayId,
  images: z.array(image).min(1).max(MAX_PARTS),
  /** Absent means the gateway itself. */
  devices: z.array(z.string()).optional(),
  supplier: identifier.optional(),
  unchecked: z.boolean().optional(),
  activation: activation.optional(),
});

/** Makes an administrator an upgrade management system. `trust` names the firmware developers that it knows. */
export function serveUpgrades(admin: Administrator, options: { trust: Trust; announce?: Announce }): UpgradeManagement {
  const upgrades = new UpgradeManagement({
    ...options,
    clock: admin.scope.clock,
    call: (gateway, operation, input) => admin.call(gateway, operation, input),
    directory: admin.directory && join(admin.directory, 'firmware'),
  });
  admin.scope.defer(() => upgrades.close());
  admin.scope.defer(admin.refused.on((refusal) => upgrades.noteRefusal(refusal)));

  admin.service.route({
    verb: 'GET',
    path: `${IMAGES_PATH}/{hash}`,
    handle: ({ params, headers }) => serveRange(upgrades.archive.image(params.hash ?? ''), headers.range),
  });
  admin.service.route({
    verb: 'POST',
    path: UPDATES_PATH,
    async handle(request) {
      upgrades.report(request.gatewayId, readInput(updates, {}, await admin.openRequest(request)).updates);
      return {};
    },
  });
  addRecordRoutes(admin, upgrades);
  addCampaignRoutes(admin, upgrades);
  return upgrades;
}

/** RFC 9110, 14. A longer range is cut short, and `Content-Range` says so. */
function serveRange(bytes: Buffer | undefined, range: string | undefined): ServiceResponse {
  if (!bytes) throw new Rejection('firmware.not-found', 'the administrator has no image with this hash');
  const headers = { 'content-type': 'application/octet-stream' };
  const [, first, last] = /^bytes=(\d{1,9})-(\d{0,9})$/.exec(range ?? '') ?? [];
  if (first === undefined) return { status: 200, headers, body: bytes };
  const start = Number(first);
  const end = Math.min(last ? Number(last) + 1 : bytes.length, start + DOWNLOAD_BLOCK_BYTES, bytes.length);
  if (start >= end) return { status: 416, headers: { 'content-range': `bytes */${bytes.length}` } };
  const contentRange = `bytes ${start}-${end - 1}/${bytes.length}`;
  return { status: 206, headers: { ...headers, 'content-range': contentRange }, body: bytes.subarray(start, end) };
}

function addRecordRoutes({ control, gateways }: Administrator, upgrades: UpgradeManagement): void {
  const standing = z.object({ hash: z.string().min(4).max(64), standing: z.enum(STANDINGS) });
  control.route('firmware.certify', z.object({ image }), (input) => upgrades.certify(input.image));
  control.route('firmware.products', anything, () => upgrades.products.list());
  control.route('firmware.standing', standing, (input) => upgrades.setStanding(input.hash, input.standing));
  control.route('firmware.enrol', z.object({ entries: z.array(inventoryEntry) }), ({ entries }) =>
    upgrades.enrol(entries),
  );
  control.route('firmware.inventory', anything, () =>
    [...upgrades.inventory.values()].map((entry) => ({ ...entry, suspended: upgrades.products.suspends(entry) })),
  );
  control.route('firmware.read', z.object({ gatewayId, device: deviceId }), ({ gatewayId, device }) =>
    upgrades.readBack(gateways.choose(gatewayId ?? upgrades.inventory.get(device)?.gateway), device),
  );
  const page = z.object({ party: identifier.optional(), last: z.int().min(1), after: z.int().min(0).default(0) });
  control.route('firmware.log', page, ({ party, last, after }) =>
    upgrades.archive
      .events()
      .filter(({ alerted }) => party === undefined || alerted?.includes(party))
      .map((event, index) => ({ number: index + 1, ...event }))
      .slice(after)
      .slice(-last),
  );
}

function addCampaignRoutes(admin: Administrator, upgrades: UpgradeManagement): void {
  const { control, gateways } = admin;
  control.route('firmware.send', submission, async ({ gatewayId, activation, ...request }) => {
    const devices = request.devices ?? [gateways.choose(gatewayId)];
    const gateway = attempt(() => gateways.choose(gatewayId));
    if (typeof gateway === 'string' && devices.length <= MOST_DEVICES_LOOKED_UP)
      await lookUp(upgrades, gateway, devices);
    const { campaign, refused } = upgrades.submit({ ...request, devices }, activation);
    return { campaign: campaign && summarise(campaign), refused };
  });
  control.route('firmware.campaigns', anything, () => upgrades.campaigns.map(summarise));
  control.route('firmware.campaign', oneCampaign, ({ id }) => summarise(upgrades.campaign(id)));
  control.route('firmware.devices', oneCampaign, ({ id }) => upgrades.campaign(id).devices);
  control.route('firmware.activate', oneCampaign.extend({ activation }), (input) =>
    summarise(upgrades.activate(input.id, input.activation)),
  );
  control.route('firmware.cancel', oneCampaign, async ({ id }) => summarise(await upgrades.cancel(id)));
}

async function lookUp(upgrades: UpgradeManagement, gateway: string, devices: readonly string[]): Promise<void> {
  for (const written of devices) {
    try {
      const device = normaliseDeviceId(written);
      if (!upgrades.inventory.has(device)) await upgrades.readBack(gateway, device);
    } catch (error) {
      // The request's answer lists this device as unknown.
      if (!(error instanceof Rejection)) throw error;
    }
  }
}
