import { join } from 'node:path';
import type { Command } from 'commander';
import { parseDecimal, rescale } from '../../base/decimal.ts';
import { codeOf, InputError } from '../../base/rejection.ts';
import { parseDuration } from '../../base/time.ts';
import { callControl } from '../../peers/admin/control-client.ts';
import type { ReportSummary } from '../../peers/emt/report-summary.ts';
import { describeValue } from '../../peers/emt/summary.ts';
import { acknowledgement, describeSupply, MAX_WATTS, type Order } from '../../protocol/control/messages.ts';
import { examples, parsedBy } from '../options.ts';
import type { Terminal } from '../terminal.ts';

interface Options {
  readonly dir: string;
  readonly json?: boolean;
  readonly box?: string;
  readonly validFor?: number;
  readonly day?: string;
}

export function defineHeadEnd(emt: Command, terminal: Terminal): void {
  emt
    .command('read')
    .description("ask, through the administrator, for a profile's current values, and show the report that arrives")
    .argument('<profile>', 'an evaluation profile, as "smgw emt inbox" names it')
    .option('--day <date>', 'the values at the start of a past day instead (TAF 6)')
    .addHelpText('after', examples('smgw emt read electricity'))
    .action(async (profile: string, _options, command: Command) => {
      const { dir, day, json } = command.optsWithGlobals<Options>();
      const report = (await call(dir, 'read', { profile, day })) as ReportSummary;
      if (json) terminal.json(report);
      else for (const value of report.latest) terminal.print(`${value.time}  ${describeValue(value)}`);
    });

  for (const action of ['disconnect', 'reconnect'] as const) {
    orderCommand(emt, action)
      .description(`have the control box ${action} the supply, and wait for its acknowledgement`)
      .addHelpText('after', examples(`smgw emt ${action}`))
      .action((_options, command: Command) => send(command, terminal, { action }));
  }

  orderCommand(emt, 'limit')
    .description('have the control box limit the power, and wait for its acknowledgement')
    .argument('<power>', 'such as 4200, 4200W or 4.2kW; "off" lifts the limit')
    .option('--export', 'limit what is fed in, not what is drawn')
    .addHelpText('after', examples('smgw emt limit 4.2kW', 'smgw emt limit 0 --export', 'smgw emt limit off'))
    .action((power: string, options: { export?: boolean }, command: Command) =>
      send(command, terminal, {
        action: 'limit',
        direction: options.export ? 'export' : 'import',
        watts: parsePower(power),
      }),
    );
}

function orderCommand(emt: Command, name: string): Command {
  return emt
    .command(name)
    .option('--box <id>', 'which control box, if there are several')
    .option('--valid-for <duration>', 'when the command lapses, up to 5m (default: 90s)', parsedBy(parseDuration));
}

async function send(command: Command, terminal: Terminal, order: Order): Promise<void> {
  const { dir, box, validFor, json } = command.optsWithGlobals<Options>();
  const { box: id, at, supply } = acknowledgement.parse(await call(dir, 'order', { order, box, validFor }));
  if (json) terminal.json({ ok: true, box: id, at, supply });
  else terminal.print(`${id} acknowledged at ${at}: ${describeSupply(supply)}.`);
}

function call(directory: string, name: string, input: object): Promise<unknown> {
  return callControl(join(directory, 'emt'), name, input).catch((error: unknown) => {
    if (codeOf(error) !== 'admin.not-running') throw error;
    const remedy = 'Start "smgw lab" or "smgw emt" first, with the same --dir';
    throw new InputError('emt.not-running', `no market participant is running in ${directory}. ${remedy}`);
  });
}

/** Whole watts. `4.200` and `4,200kW` are refused, since the mark may group thousands. */
function parsePower(text: string): number | undefined {
  if (/^\s*(off|none)\s*$/i.test(text)) return undefined;
  const [, amount, kilo] =
    /^\s*(\d{1,9})\s*w?\s*$/i.exec(text) ?? /^\s*(\d{1,6}(?:[.,]\d{1,2})?)\s*(k)w\s*$/i.exec(text) ?? [];
  const watts = amount && Number(rescale(parseDecimal(amount.replace(',', '.')), kilo ? -3 : 0));
  if (typeof watts === 'number' && watts <= MAX_WATTS) return watts;
  const allowed = 'write whole watts (4200), kilowatts with up to two decimals (4.2kW), or off; the most is 100 MW';
  throw new InputError('power.invalid', `"${text}" is not a power: ${allowed}`);
}
