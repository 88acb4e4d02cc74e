import { type Command, Option } from 'commander';
import { parseDeviceId } from '../../base/device-id.ts';
import { attempt, Rejection } from '../../base/rejection.ts';
import { type Notification, type NotificationResult, notification } from '../../peers/admin/commissioning/records.ts';
import { type Duty, STATUSES, type Standing, type Status } from '../../peers/admin/commissioning/standing.ts';
import { checked } from '../../protocol/cosem/resource.ts';
import { emulatedProduct, PRODUCT_KINDS, type ProductKind } from '../../protocol/firmware/manifest.ts';
import { FACTORY_VERSION } from '../../protocol/firmware/test-images.ts';
import type { AdminSession } from '../admin-session.ts';
import { readInventory } from '../firmware/device-files.ts';
import { examples, wholeNumber } from '../options.ts';

interface ProductFlags {
  readonly kind?: ProductKind;
  readonly model?: string;
  readonly hardware: number;
  readonly firmware: string;
}

export function defineInventory(commissioning: Command, session: AdminSession): void {
  commissioning
    .command('notify')
    .description('enter devices in the inventory as pending; their firmware must be certified')
    .argument('<file|device>', 'a CSV file with device, kind, manufacturer, model, hardware and version; or one id')
    .addOption(
      new Option('--kind <kind>', 'of one device (default: meter or gateway, by its id)').choices(PRODUCT_KINDS),
    )
    .option('--model <name>', 'of one device (default: the emulated one)')
    .option('--hardware <version>', 'of one device', wholeNumber(0, 65_535), 1)
    .option('--firmware <version>', 'of one device', FACTORY_VERSION)
    .addHelpText('after', examples('smgw admin commissioning notify smgw-lab/delivery.csv'))
    .action(async (source: string, flags: ProductFlags) => {
      const devices = notificationsOf(source, flags);
      const result = (await session.control('commissioning.notify', { devices })) as NotificationResult;
      const refusals = result.refused.map(({ device, code, message }) => `${device}: ${message} (${code})`);
      session.show(result, ...refusals, `${result.accepted.length} pending, ${refusals.length} refused.`);
      if (refusals.length > 0) session.terminal.refused();
    });

  commissioning
    .command('inventory')
    .description("show each device's status and its next step")
    .addOption(new Option('--status <status>', 'only these').choices(STATUSES))
    .option('--refresh', 'first ask the gateway how far it has come')
    .addHelpText('after', examples('smgw admin commissioning inventory --status pending'))
    .action(async ({ status, refresh }: { status?: Status; refresh?: boolean }) => {
      if (refresh) await session.control('commissioning.refresh');
      const all = (await session.control('commissioning.inventory')) as Standing[];
      session.list(
        all.filter((entry) => status === undefined || entry.status === status),
        {
          DEVICE: ({ device }) => device,
          KIND: ({ product }) => product.kind,
          STATUS: (entry) => entry.status,
          GATEWAY: ({ gateway }) => gateway ?? '',
          'METERING POINT': ({ installation }) => installation?.progress?.meteringPoint ?? '',
          NEXT: ({ next }) => next ?? '',
        },
        status ? `No device is ${status}.` : 'The inventory is empty.',
      );
    });

  commissioning
    .command('duties')
    .description('list what is still owed within 7 days of a commissioning; exits with 1 if something is overdue')
    .option('--overdue', 'only what is overdue')
    .addHelpText('after', examples('smgw admin commissioning duties --overdue'))
    .action(async ({ overdue }: { overdue?: boolean }) => {
      const duties = (await session.control('commissioning.duties')) as Duty[];
      session.list(
        duties.filter((duty) => duty.overdue || !overdue),
        {
          DEVICE: ({ device }) => device,
          DUTY: ({ duty }) => duty,
          DUE: (duty) => (duty.overdue ? `${duty.due} (overdue)` : duty.due),
          STEP: ({ step }) => step,
        },
        overdue ? 'Nothing is overdue.' : 'Nothing is owed.',
      );
      if (duties.some((duty) => duty.overdue)) session.terminal.refused();
    });
}

function notificationsOf(source: string, flags: ProductFlags): Notification[] {
  const id = attempt(() => parseDeviceId(source));
  if (id instanceof Rejection) return readInventory(source);
  const usual = emulatedProduct(flags.kind ?? (id.sector === 14 ? 'gateway' : 'meter'));
  const product = { ...usual, manufacturer: id.maker, model: flags.model ?? usual.model, hardware: flags.hardware };
  return [checked(notification, { device: source, product, version: flags.firmware })];
}
