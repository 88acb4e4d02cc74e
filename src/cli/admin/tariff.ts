import type { Command } from 'commander';
import { raiseTariffEvent, sendOnDemand } from '../../protocol/management/tariff.ts';
import type { AdminSession } from '../admin-session.ts';
import { examples } from '../options.ts';

export function define(admin: Command, session: AdminSession): void {
  const tariff = admin
    .command('tariff')
    .description('switch a TAF 5, or have values sent to their recipients')
    .addHelpText('after', examples('smgw admin tariff event event-stages peak'));

  tariff
    .command('event')
    .description('switch the stage of a TAF 5 at the next target time')
    .argument('<profile>', "the evaluation profile's id")
    .argument('<event>', 'one of its events')
    .option('--from <time>', 'not before this time')
    .option('--expires <time>', 'drop the order if it cannot take effect by then')
    .addHelpText('after', examples('smgw admin tariff event event-stages peak --from 2026-03-02T17:00+01:00'))
    .action(async (profile: string, event: string, { from, expires }: { from?: string; expires?: string }) => {
      const result = await session.call(raiseTariffEvent, { profile, event, from, expires });
      session.show(result, `Stage ${result.stage} is in force from ${result.from}.`);
    });

  tariff
    .command('send')
    .description("send a day's or the current values to a profile's recipients")
    .argument('<profile>', "the evaluation profile's id")
    .option('--day <date>', 'the values at the start of this day, up to six weeks back (TAF 6)')
    .addHelpText('after', examples('smgw admin tariff send on-demand --day 2026-03-01'))
    .action(async (profile: string, { day }: { day?: string }) => {
      const result = await session.call(sendOnDemand, { profile, day });
      session.show(result, `A report is on its way to ${result.recipients.join(', ')}.`);
    });
}
