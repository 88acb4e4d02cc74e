import type { Command } from 'commander';
import { readUserFile } from '../../base/files.ts';
import { InputError, Rejection } from '../../base/rejection.ts';
import { parseDuration, SECOND } from '../../base/time.ts';
import { parseBrokerUrl, withoutLogin } from '../../fleet/broker.ts';
import { FleetDirectory } from '../../fleet/directory.ts';
import { Exchange } from '../../fleet/exchange.ts';
import { summaryOf } from '../../fleet/figures.ts';
import { type FleetInfo, INFO_FILE } from '../../fleet/outlets.ts';
import { Roll } from '../../fleet/roll.ts';
import { decodeImage, MAX_IMAGE_BYTES } from '../../protocol/firmware/image.ts';
import { examples, parsedBy } from '../options.ts';
import type { Terminal } from '../terminal.ts';
import { addBrokerFlags, type MeetingFlags } from './flags.ts';
import { DEFAULT_FLEET_NAME } from './run.ts';
import { describeProgress, describeTotals } from './text.ts';

const BROKER_PATIENCE = 5 * SECOND;
/** For the statuses that the broker has kept. */
const ROLL_CALL = 2 * SECOND;
/** For shards that were started together with `status --wait` to replace what the broker has kept of an earlier run. */
const RESTART_PATIENCE = 10 * SECOND;

interface StatusFlags extends MeetingFlags {
  readonly wait?: boolean;
  readonly patience?: number;
}

interface Contact {
  readonly exchange: Exchange;
  readonly roll: Roll;
  readonly fleet: string;
}

/** The commands that speak to all shards of a fleet through its broker. */
export function defineControl(parent: Command, terminal: Terminal): void {
  const command = (name: string, description: string, example: string): Command =>
    addBrokerFlags(parent.command(name), 'that of the fleet in --dir')
      .option('--dir <dir>', 'of a running shard')
      .description(description)
      .hook('preAction', (own) => void Object.assign(own.opts(), own.optsWithGlobals()))
      .addHelpText('after', examples(example));
  const confirm = ({ json }: MeetingFlags, text: string): void =>
    json ? terminal.json({ ok: true }) : terminal.print(text);

  command('status', 'add up the figures of all shards', 'smgw fleet status --broker mqtt://127.0.0.1:1883 --wait')
    .option('--wait', 'until every shard has ended; exit with 1 if a report is missing')
    .option(
      '--patience <duration>',
      'how long --wait gives a shard that had ended before the call to start again (default: 10s)',
      parsedBy(parseDuration),
    )
    .action((flags: StatusFlags) => meet(flags, (contact) => showStatus(contact, flags, terminal)));

  command('firmware', 'send an image to every gateway, and activate it', 'smgw fleet firmware --dir fleet update.fw')
    .argument('<file>', 'signed by the fleet\'s developer: "smgw firmware build --dir" with the directory of shard 1')
    .action((file: string, flags: MeetingFlags) => {
      const image = readUserFile(file, MAX_IMAGE_BYTES);
      const { version } = decodeImage(image).manifest;
      return meet(flags, async ({ exchange, fleet }) => {
        await exchange.send('firmware', 'all', { fleet, image: image.toString('base64') });
        confirm(flags, `The broker has firmware ${version} for the shards. "smgw fleet status" shows how far it gets.`);
      });
    });

  command('stop', 'stop every running shard', 'smgw fleet stop --dir fleet').action((flags: MeetingFlags) =>
    meet(flags, async ({ exchange, fleet }) => {
      await exchange.send('stop', 'all', { fleet });
      confirm(flags, 'The shards have been told to stop.');
    }),
  );
}

async function meet(flags: StatusFlags, act: (contact: Contact) => Promise<void>): Promise<void> {
  const info = flags.dir === undefined ? undefined : new FleetDirectory(flags.dir).load<FleetInfo>(INFO_FILE);
  const url = flags.broker === undefined ? info?.broker : parseBrokerUrl(flags.broker);
  if (url === undefined) throw new InputError('fleet.not-running', 'give --broker, or the --dir of a running fleet');
  const name = flags.name ?? info?.name ?? DEFAULT_FLEET_NAME;
  const exchange = await Exchange.open({ url, name, patience: BROKER_PATIENCE });
  try {
    const roll = await Roll.call(exchange);
    if (flags.wait) await exchange.until(() => roll.fleet !== undefined, Number.POSITIVE_INFINITY);
    await exchange.until(() => roll.isWithout('absent'), ROLL_CALL);
    if (!roll.fleet)
      throw new Rejection('fleet.unknown', `no fleet named ${name} has reported to ${withoutLogin(url)}`);
    await act({ exchange, roll, fleet: roll.fleet });
  } finally {
    await exchange.close();
  }
}

async function awaitEnd({ exchange, roll }: Contact, patience: number, terminal: Terminal): Promise<void> {
  await exchange.until(() => roll.unheard.length === 0, patience);
  await exchange.until(() => roll.hasEnded(), Number.POSITIVE_INFINITY);
  if (roll.unheard.length > 0) terminal.note(`These shards had ended before this call: ${roll.unheard.join(', ')}.`);
}

async function showStatus(contact: Contact, flags: StatusFlags, terminal: Terminal): Promise<void> {
  const { roll } = contact;
  if (flags.wait) await awaitEnd(contact, flags.patience ?? RESTART_PATIENCE, terminal);
  const totals = roll.totals();
  if (flags.wait && totals.missing > 0) terminal.refused();
  if (flags.json) {
    const shards = roll.shards.map(({ shard, phase, figures }) => {
      return { shard, phase, gateways: figures?.gateways, reports: figures?.reports };
    });
    return terminal.json({ ...summaryOf(totals), shards });
  }
  for (const { shard, phase, figures } of roll.shards) {
    terminal.print(`Shard ${shard}  ${phase.padEnd(10)}${figures ? describeProgress(figures) : ''}`.trimEnd());
  }
  terminal.print(describeTotals(totals));
}
