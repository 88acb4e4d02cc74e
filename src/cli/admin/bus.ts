import type { Command } from 'commander';
import {
  clearTampering,
  readBusStatus,
  readMeterInfo,
  readMeterNow,
  renewPairing,
} from '../../protocol/management/wired.ts';
import type { AdminSession } from '../admin-session.ts';
import { examples } from '../options.ts';

export function define(admin: Command, session: AdminSession): void {
  const bus = admin
    .command('bus')
    .description('look at the wired meters, and read one on demand')
    .addHelpText('after', examples('smgw admin bus status'));
  const forMeter = (name: string, description: string): Command =>
    bus
      .command(name)
      .description(description)
      .argument('<id>', "the meter's id, as printed on it")
      .addHelpText('after', examples(`smgw admin bus ${name} 1EMU0100000001`));

  bus
    .command('status')
    .description('list the wired meters with their addresses, states and the causes of failures')
    .addHelpText('after', examples('smgw admin bus status --json'))
    .action(async () => {
      const status = await session.call(readBusStatus, {});
      const { sent, repeated, damaged, unexpected } = status.frames;
      const meters = status.meters.map(({ meterId, state, address = '-', lastReadAt = '-', cause = '' }) =>
        `${meterId}  ${String(address).padEnd(7)}  ${state.padEnd(9)}  ${lastReadAt.padEnd(20)}  ${cause}`.trimEnd(),
      );
      session.show(
        status,
        ...(meters.length > 0 ? ['Meter           Address  State      Last read', ...meters] : ['No wired meter.']),
        `Frames: ${sent} sent, of them ${repeated} repeated; ${damaged} heard damaged, ${unexpected} late or doubled`,
      );
    });

  forMeter('read', 'read a meter now; the values stay in the gateway').action(async (meterId: string) => {
    const receipt = await session.call(readMeterNow, { meterId });
    session.show(receipt, `Read at ${receipt.receivedAt}: ${receipt.registers.join(', ')}`);
  });

  forMeter('info', "show a meter's device class and versions").action(async (meterId: string) => {
    const info = await session.call(readMeterInfo, { meterId });
    const { deviceClass = '-', firmware = '-', hardware = '-' } = info;
    session.show(info, `Class     ${deviceClass}`, `Firmware  ${firmware}`, `Hardware  ${hardware}`);
  });

  forMeter('clear-tampering', "clear a meter's marks of tampering").action(async (meterId: string) => {
    session.show(await session.call(clearTampering, { meterId }), 'The meter has cleared its marks of tampering.');
  });

  forMeter('renew-pairing', 'give a meter a new key and certificate').action(async (meterId: string) => {
    session.show(await session.call(renewPairing, { meterId }), 'The meter has a new key and certificate.');
  });
}
