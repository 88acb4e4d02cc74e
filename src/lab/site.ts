import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { z } from 'zod';
import { toHex } from '../base/bytes.ts';
import { packageFile } from '../base/package.ts';
import { InputError } from '../base/rejection.ts';
import { meterSchema } from '../peers/meters/settings.ts';
import { busSettingsSchema } from '../protocol/hdlc/bus-settings.ts';
import { address, aesKey, deviceId, identifier, label } from '../protocol/profiles/fields.ts';
import { profile } from '../protocol/profiles/profile.ts';
import { password, username } from '../protocol/profiles/users.ts';
import { type DataFile, readDataFile } from './data-file.ts';
import { siteDevices } from './firmware/site.ts';
import { fileHeader } from './profile-file.ts';
import { checkAgainst } from './schema-errors.ts';
import { disturbanceSchema } from './wire/disturbance.ts';

export const DEFAULT_SITE = 'household';

/** The ids under which the lab's own parties appear in profiles. */
export const LAB_PARTY = { administrator: 'admin', emt: 'emt', technician: 'technician' } as const;

const place = address.optional();

const gateway = z.strictObject({
  id: deviceId.refine((id) => id.startsWith('E'), "a gateway's id starts with E").default('EEMU0100000001'),
  endpoints: z
    .strictObject({
      wakeup: place,
      wmbus: place,
      hdlc: place,
      socks: place,
      consumer: place,
      technician: place,
      devices: place,
      controlBox: place,
      console: place,
    })
    .prefault({})
    .describe('where the lab listens; unless given, on loopback'),
  dials: z
    .strictObject({
      management: place,
      adminService: place,
      ntp: place,
      infoReport: place,
      clsWan: place,
      terminal: place,
    })
    .prefault({})
    .describe('where the gateway expects its WAN peers'),
  serialDevice: z
    .string()
    .min(1)
    .optional()
    .describe('an RS-485 adapter for the wired meters, which shares the bus with the hdlc endpoint'),
  bus: busSettingsSchema.optional().describe('the choices on the wired bus that no public text fixes'),
  radioFeed: z
    .strictObject({
      url: z.url({ protocol: /^mqtts?$/, error: 'expected a URL such as mqtt://127.0.0.1:1883' }),
      topic: z.string().min(1),
    })
    .optional()
    .describe('an MQTT topic on which a receiver publishes telegrams'),
});

const simulatedMeter = z
  .strictObject({ ...meterSchema.shape, key: aesKey.optional().describe('unless given, made afresh for every lab') })
  .transform((meter): z.input<typeof meterSchema> => ({ ...meter, key: meter.key ?? toHex(randomBytes(16)) }))
  .pipe(meterSchema);

const consumer = z
  .strictObject({
    id: identifier,
    name: label.optional(),
    username: username.optional().describe('unless given, the id'),
    password: password.optional().describe('unless given, made afresh for every lab'),
    meters: z.array(deviceId).default([]),
  })
  .transform((user) => ({
    ...user,
    username: user.username ?? user.id,
    password: user.password ?? randomBytes(9).toString('hex'),
  }));

/** A world around one gateway. Parsing fills in the keys and passwords that were left out. */
export const siteSchema = z
  .strictObject({
    ...fileHeader,
    name: label.optional(),
    gateway: gateway.prefault({}),
    factoryFresh: z
      .boolean()
      .default(false)
      .describe('whether the gateway and its devices still have to be commissioned'),
    meters: z.array(simulatedMeter).max(500).default([]).describe('simulated, and paired unless listed in unpaired'),
    unpaired: z.array(deviceId).default([]).describe('meters that the gateway gets no profile for, such as neighbours'),
    consumers: z.array(consumer).max(500).default([]),
    technician: z.boolean().default(true),
    links: z.array(disturbanceSchema).max(100).default([]).describe("what befalls the gateway's traffic"),
    devices: siteDevices,
    controlBox: z
      .strictObject({ id: identifier.default('control-box'), consumer: identifier, meter: deviceId })
      .optional(),
    profiles: z.array(profile).max(2000).default([]).describe("these replace the lab's own of the same kind and id"),
  })
  .superRefine(
    (site, context) => {
      const refuse = (message: string, ...path: (string | number)[]): void =>
        context.addIssue({ code: 'custom', message, path });
      const known = (ids: readonly string[], id: string, ...path: (string | number)[]): void => {
        if (!ids.includes(id))
          refuse(`the site has no ${id}; it has ${ids.slice(0, 20).join(', ') || 'none'}`, ...path);
      };
      const meters = site.meters.map(({ id }) => id);
      const consumers = site.consumers.map(({ id }) => id);
      for (const [list, ids] of Object.entries({ meters, consumers })) {
        for (const [i, id] of ids.entries()) if (ids.indexOf(id) < i) refuse(`${id} is given twice`, list, i, 'id');
      }
      for (const [i, id] of site.unpaired.entries()) known(meters, id, 'unpaired', i);
      for (const [i, user] of site.consumers.entries()) {
        for (const [j, id] of user.meters.entries()) {
          known(meters, id, 'consumers', i, 'meters', j);
          const owner = site.consumers.find((other) => other.meters.includes(id));
          if (owner !== user) refuse(`${id} already belongs to ${owner?.id}`, 'consumers', i, 'meters', j);
        }
      }
      if (!site.controlBox) return;
      known(consumers, site.controlBox.consumer, 'controlBox', 'consumer');
      known(meters, site.controlBox.meter, 'controlBox', 'meter');
    },
    { when: ({ issues }) => issues.length === 0 },
  );

export type Site = z.output<typeof siteSchema>;

/** A site as people write it. */
export type WrittenSite = z.input<typeof siteSchema>;

/** Reads a site that ships with smgw, a user's file, or one written in code. */
export function readSite(source: string | WrittenSite): DataFile<Site> {
  if (typeof source !== 'string') return { value: checkAgainst(siteSchema, source), locate: (field) => ({ field }) };
  const shipped = shippedSites();
  if (shipped.includes(source.toLowerCase()))
    return readDataFile(packageFile(`profiles/${source.toLowerCase()}.yaml`), siteSchema);
  if (existsSync(source) || /[./\\]/.test(source)) return readDataFile(source, siteSchema);
  throw new InputError('site.unknown', `there is no site "${source}": name a file, or one of ${shipped.join(', ')}`);
}

function shippedSites(): string[] {
  const files = readdirSync(packageFile('profiles')).filter((file) => /^(?!taf).*\.yaml$/.test(file));
  return files.map((file) => file.replace('.yaml', ''));
}
