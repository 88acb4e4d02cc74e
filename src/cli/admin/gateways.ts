import type { Command } from 'commander';
import { formatAddress, parseAddress } from '../../base/address.ts';
import type { GatewaySummary } from '../../peers/admin/control-routes.ts';
import { readCertificateFile } from '../admin-files.ts';
import type { AdminSession } from '../admin-session.ts';
import { examples, parsedBy } from '../options.ts';

export function define(admin: Command, session: AdminSession): void {
  admin
    .command('gateways')
    .description("list the gateways in this administrator's care")
    .addHelpText('after', examples('smgw admin gateways'))
    .action(async () => {
      session.list(
        (await session.control('gateways')) as GatewaySummary[],
        { GATEWAY: ({ id }) => id, 'WAKE-UP': ({ wakeup }) => wakeup, CHANNEL: ({ channel }) => channel },
        'No gateway is enrolled.',
      );
    });

  const address = parsedBy((text) => formatAddress(parseAddress(text)));
  admin
    .command('enrol')
    .description('take a gateway into care, by its three certificates')
    .requiredOption('--wakeup <address>', 'where it listens for wake-up packets', address)
    .requiredOption('--tls <file>', 'its TLS certificate')
    .requiredOption('--sig <file>', 'its signature certificate')
    .requiredOption('--enc <file>', 'its encryption certificate')
    .addHelpText(
      'after',
      examples('smgw admin enrol --wakeup 127.0.0.1:7100 --tls tls.crt --sig sig.crt --enc enc.crt'),
    )
    .action(async ({ wakeup, tls, sig, enc }: Record<'wakeup' | 'tls' | 'sig' | 'enc', string>) => {
      const certificates = {
        tls: readCertificateFile(tls),
        sig: readCertificateFile(sig),
        enc: readCertificateFile(enc),
      };
      const { id } = (await session.control('enrol', { wakeup, certificates })) as { id: string };
      session.show({ ok: true, id }, `Enrolled ${id}.`);
    });

  admin
    .command('wake')
    .description('wake the gateway, unless its MANAGEMENT channel is open, and wait for the channel')
    .addHelpText('after', examples('smgw admin wake'))
    .action(async () => {
      const { id } = (await session.control('wake')) as { id: string };
      session.show({ ok: true, id }, `The channel to ${id} is open.`);
    });
}
