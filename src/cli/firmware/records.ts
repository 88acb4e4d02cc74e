import type { Command } from 'commander';
import { normaliseDeviceId } from '../../base/device-id.ts';
import { readUserFile } from '../../base/files.ts';
import type { UpgradeEvent } from '../../peers/admin/firmware/archive.ts';
import type { CertifiedProduct, Standing } from '../../peers/admin/firmware/certified-products.ts';
import type { InventoryEntry } from '../../peers/admin/firmware/inventory.ts';
import type { DeviceReading } from '../../peers/admin/firmware/upgrade-management.ts';
import { hashOf, MAX_IMAGE_BYTES } from '../../protocol/firmware/image.ts';
import { describeModel } from '../../protocol/firmware/manifest.ts';
import type { AdminSession } from '../admin-session.ts';
import { examples, parsedBy, wholeNumber } from '../options.ts';
import { readInventory } from './device-files.ts';

const CHANGES: readonly [command: string, Standing, description: string][] = [
  ['suspend', 'suspended', 'stop sending an image for now, and mark the devices that run it as suspended'],
  ['reinstate', 'certified', 'lift the suspension of an image'],
  ['remove', 'removed', 'take an image off the certified products list for good'],
];

export function defineRecords(firmware: Command, session: AdminSession): void {
  defineProducts(firmware, session);
  defineInventory(firmware, session);
  firmware
    .command('log')
    .description("the administrator's log of attempts and results, oldest first")
    .option('--party <name>', 'only the alerts for this market participant')
    .option('--last <count>', 'how many records', wholeNumber(1, 100_000), 1000)
    .addHelpText('after', examples('smgw admin firmware log --party emt'))
    .action(async (options: object) => {
      session.list(
        (await session.control('firmware.log', options)) as UpgradeEvent[],
        {
          time: ({ datetime }) => datetime,
          event: ({ event_type }) => event_type,
          outcome: ({ outcome }) => outcome,
          message: ({ message, code }) => (code ? `${message} (${code})` : message),
        },
        'Nothing is logged.',
      );
    });
}

function defineProducts(firmware: Command, session: AdminSession): void {
  const show = (entry: unknown): void => list([entry as CertifiedProduct]);
  const list = (entries: readonly CertifiedProduct[]): void =>
    session.list(
      entries,
      {
        hash: ({ hash }) => hash.slice(0, 16),
        model: describeModel,
        hardware: ({ hardware }) => `${hardware.min}-${hardware.max}`,
        version: ({ version, part }) => (part ? `${version} (${part.number}/${part.of})` : version),
        standing: ({ standing }) => standing,
      },
      'No image is certified.',
    );

  firmware
    .command('certify')
    .description('put images on the certified products list')
    .argument('<file...>', 'signed by a known developer')
    .addHelpText('after', examples('smgw admin firmware certify images/B.fw'))
    .action(async (files: string[]) => {
      const entries: CertifiedProduct[] = [];
      for (const file of files) {
        const image = readUserFile(file, MAX_IMAGE_BYTES).toString('base64');
        entries.push((await session.control('firmware.certify', { image })) as CertifiedProduct);
      }
      list(entries);
    });

  firmware
    .command('products')
    .description('show the certified products list')
    .addHelpText('after', examples('smgw admin firmware products'))
    .action(async () => list((await session.control('firmware.products')) as CertifiedProduct[]));

  for (const [name, standing, description] of CHANGES) {
    firmware
      .command(name)
      .description(description)
      .argument('<image>', 'its file, its hash, or the first digits of that')
      .addHelpText('after', examples(`smgw admin firmware ${name} 3f9a61c2`))
      .action(async (image: string) => {
        const hash = /^[0-9a-f]+$/i.test(image) ? image : hashOf(readUserFile(image, MAX_IMAGE_BYTES));
        show(await session.control('firmware.standing', { hash, standing }));
      });
  }
}

function defineInventory(firmware: Command, session: AdminSession): void {
  const list = (entries: readonly (InventoryEntry & { suspended?: boolean })[]): void =>
    session.list(
      entries,
      {
        device: ({ device }) => device,
        gateway: ({ gateway }) => gateway ?? '',
        model: ({ product }) => describeModel(product),
        hardware: ({ product }) => String(product.hardware),
        version: ({ version, suspended }) => (suspended ? `${version} (suspended)` : version),
      },
      'The inventory is empty.',
    );

  firmware
    .command('inventory')
    .description("show each device's model and firmware, as last known")
    .option('--import <file>', 'first add the devices of a CSV file')
    .addHelpText('after', examples('smgw admin firmware inventory --import devices.csv'))
    .action(async (options: { import?: string }) => {
      if (options.import) await session.control('firmware.enrol', { entries: readInventory(options.import) });
      list((await session.control('firmware.inventory')) as InventoryEntry[]);
    });

  firmware
    .command('read')
    .description('ask a device for its model and firmware, and update the inventory')
    .argument('<device>', 'its id', parsedBy(normaliseDeviceId))
    .addHelpText('after', examples('smgw admin firmware read 1EMU0100000001'))
    .action(async (device: string) => {
      const reading = (await session.control('firmware.read', { device })) as DeviceReading;
      list([reading]);
      for (const { at, event, hash, code } of reading.log ?? []) {
        session.terminal.note(`${at}  ${event} ${hash.slice(0, 12)}${code ? ` (${code})` : ''}`);
      }
    });
}
