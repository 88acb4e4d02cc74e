import type { Command } from 'commander';
import type { ReceivedAlarm } from '../../peers/admin/alarms.ts';
import type { AdminSession } from '../admin-session.ts';
import { follow } from '../follow.ts';
import { examples, wholeNumber } from '../options.ts';

const PAGE = 1000;

export function define(admin: Command, session: AdminSession): void {
  admin
    .command('alarms')
    .description('list the alarms that gateways have sent, oldest first')
    .option('--after <number>', 'only alarms with a higher number', wholeNumber(0, Number.MAX_SAFE_INTEGER), 0)
    .option('--follow', 'keep printing alarms as they arrive, until Ctrl-C')
    .addHelpText('after', examples('smgw admin alarms --follow'))
    .action(async (options: { after: number; follow?: boolean }) => {
      const last = await showAfter(session, options.after);
      if (options.follow) await follow(session.terminal, last, (number) => showAfter(session, number));
      else if (last === options.after) session.terminal.note('There are no alarms.');
    });
}

/** Gives the number of the last alarm shown. */
async function showAfter(session: AdminSession, number: number): Promise<number> {
  const alarms = (await session.control('alarms', { after: number, count: PAGE })) as ReceivedAlarm[];
  for (const alarm of alarms) {
    const { datetime, event_type, message } = alarm.record;
    session.show(
      alarm,
      `${String(alarm.number).padStart(6)}  ${datetime}  ${alarm.gatewayId}  ${event_type}: ${message}`,
    );
  }
  const last = alarms.at(-1)?.number ?? number;
  return alarms.length === PAGE ? showAfter(session, last) : last;
}
