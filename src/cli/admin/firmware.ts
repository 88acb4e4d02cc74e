import type { Command } from 'commander';
import { readUserText } from '../../base/files.ts';
import { describeModel } from '../../protocol/firmware/manifest.ts';
import { installRevocations, readFirmware, type Update } from '../../protocol/management/firmware.ts';
import type { AdminSession } from '../admin-session.ts';
import { defineCampaigns } from '../firmware/campaigns.ts';
import { defineRecords } from '../firmware/records.ts';
import { examples } from '../options.ts';

export function define(admin: Command, session: AdminSession): void {
  const firmware = admin
    .command('firmware')
    .description('update gateways, meters and HAN devices')
    .addHelpText(
      'after',
      examples(
        'smgw admin firmware certify images/B.fw',
        'smgw admin firmware send images/B.fw --wait',
        'smgw admin firmware activate 1 --wait',
      ),
    );

  firmware
    .command('status')
    .description('ask the gateway for its firmware, its buffer and its updates')
    .addHelpText('after', examples('smgw admin firmware status'))
    .action(async () => {
      const status = await session.call(readFirmware, {});
      session.show(
        status,
        `${status.device}  ${describeModel(status.product)}, hardware ${status.product.hardware}`,
        `firmware   ${status.version} in slot ${status.slot}, SHA-256 ${status.hash}`,
        ...status.components.map(({ name, version }) => `component  ${name} ${version}`),
        ...status.buffer.map(({ model, size }) => `buffered   ${size} bytes for the ${describeModel(model)}`),
        ...status.updates.map(describeUpdate),
      );
    });

  firmware
    .command('revocations')
    .description("give the gateway a later revocation list of its firmware's developer")
    .argument('<file>', 'the CRL, as PEM')
    .addHelpText('after', examples('smgw admin firmware revocations developer.crl'))
    .action(async (file: string) => {
      await session.call(installRevocations, { crl: readUserText(file, 1 << 18) });
      session.show({ ok: true }, 'The revocation list is installed.');
    });

  defineCampaigns(firmware, session);
  defineRecords(firmware, session);
}

function describeUpdate({ device, state, received, size, activateAt, failure }: Update): string {
  const facts = [
    state === 'downloading' && `${received ?? 0} of ${size} bytes`,
    activateAt && `activation at ${activateAt}`,
    failure && `${failure.message} (${failure.code})`,
  ];
  return [`update     ${device} ${state}`, ...facts.filter(Boolean)].join(', ');
}
