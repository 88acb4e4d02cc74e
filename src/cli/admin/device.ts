import type { Command } from 'commander';
import { readStatus, restart, runSelfTest } from '../../protocol/management/device.ts';
import type { AdminSession } from '../admin-session.ts';
import { examples } from '../options.ts';

export function define(admin: Command, session: AdminSession): void {
  admin
    .command('status')
    .description("show the gateway's state, firmware version and time")
    .addHelpText('after', examples('smgw admin status --json'))
    .action(async () => {
      const status = await session.call(readStatus, {});
      session.show(
        status,
        `Gateway   ${status.gatewayId}`,
        `State     ${status.state}${status.causes.length > 0 ? ` (${status.causes.join(', ')})` : ''}`,
        `Firmware  ${status.firmware}`,
        `Time      ${status.time}${status.timeValid ? '' : ' (not valid)'}`,
      );
    });

  admin
    .command('self-test')
    .description('have the gateway check its firmware and all stored data')
    .addHelpText('after', examples('smgw admin self-test'))
    .action(async () => {
      const result = await session.call(runSelfTest, {});
      const lines = result.checks.map(
        ({ name, passed, detail }) => `${passed ? 'passed' : 'FAILED'}  ${name}${detail ? `: ${detail}` : ''}`,
      );
      session.show(result, ...lines);
      if (!result.passed) session.terminal.refused();
    });

  admin
    .command('restart')
    .description('restart the gateway; its configuration and data stay')
    .addHelpText('after', examples('smgw admin restart'))
    .action(async () => {
      await session.call(restart, {});
      session.show({ ok: true }, 'The gateway is restarting.');
    });
}
