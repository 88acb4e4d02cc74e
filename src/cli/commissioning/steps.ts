import { type Command, Option } from 'commander';
import { normaliseDeviceId } from '../../base/device-id.ts';
import { DAY, parseDuration } from '../../base/time.ts';
import type { Standing } from '../../peers/admin/commissioning/standing.ts';
import type { Step } from '../../peers/admin/commissioning/steps.ts';
import { HOLDER_ROLES, METER_LINKS } from '../../protocol/commissioning/progress.ts';
import type { AdminSession } from '../admin-session.ts';
import { examples, parsedBy } from '../options.ts';
import { signIntoJob } from './jobs.ts';

const METER = '1EMU0100000001';
const JOIN = `EEMU0200000001 ${METER}`;
const CODE = '83FE-D340-7A93-9723-A5C6-39B2-6916-D505-C3B5';

interface Flags {
  readonly job?: string;
  readonly validFor?: number;
}

export function defineSteps(commissioning: Command, session: AdminSession): void {
  /** Arguments and options have the names of the step's fields. */
  const step = (name: Step['step'], description: string, example: string, ...ids: ('device' | 'meter')[]): Command => {
    const command = commissioning.command(name).description(description);
    for (const id of ids) command.argument(`<${id}>`, 'its id', parsedBy(normaliseDeviceId));
    return command
      .option('--job <file>', 'do not send it: sign it, and add it to this job for a hand-held terminal')
      .option('--valid-for <duration>', 'of a step in a job, up to 31d (default: 7d)', parsedBy(parseDuration))
      .addHelpText('after', examples(`smgw admin commissioning ${name} ${example}`.trimEnd()))
      .action(async () => {
        const { job, validFor = 7 * DAY, ...options } = command.opts<Flags>();
        const fields = { ...Object.fromEntries(ids.map((id, at) => [id, command.processedArgs[at]])), ...options };
        if (job !== undefined) return signIntoJob(session, job, { step: { step: name, ...fields }, validFor });
        const standing = (await session.control('commissioning.step', { step: { step: name, ...fields } })) as Standing;
        const { device, product, status, next } = standing;
        session.show(
          standing,
          `Done: ${name}. The ${product.kind} ${device} is ${status}.${next ? ` Next: ${next}.` : ''}`,
        );
      });
  };
  const role = (): Option => new Option('--role <role>', 'default: supplier').choices(HOLDER_ROLES);

  step('install', 'confirm that the gateway is mounted and has power', '');
  step('personalise', "replace the gateway's factory certificates, install its parties, and begin operation", '');
  step('admit', "open a device's pairing window", `${METER} --link hdlc --install-code ${CODE}`, 'device')
    .requiredOption('--install-code <code>', "the 36 hex digits on the device's label")
    .option('--window <duration>', 'from 1h to 7d (default: 1h)')
    .addOption(new Option('--link <link>', 'of a meter').choices(METER_LINKS))
    .option('--interval <duration>', 'how often a meter sends, or is asked (default: 15m)')
    .option('--consumer <id>', 'whose meter it is');
  step('hand-over', "name a meter's supplier or network operator", `${METER} --to emt`, 'device')
    .requiredOption('--to <id>', 'an emt profile, which holds its certificates')
    .addOption(role());
  step(
    'commission',
    'synchronise the clock and give a meter its metering point',
    `${METER} --metering-point DE0000000000000000000000000000001`,
    'device',
  ).requiredOption('--metering-point <id>', '33 letters and digits');
  step('join', "give a HAN device a meter's values", JOIN, 'device', 'meter');
  step('unjoin', 'end a join', JOIN, 'device', 'meter');
  step('configure', 'bill a meter for its supplier, with a TAF 1', METER, 'device')
    .addOption(new Option('--billing-period <period>', 'default: month').choices(['month', 'quarter', 'year']))
    .option('--obis <code>', 'the register to bill (default: the first that the meter sent)');
  step('schedule', "send a meter's readings, with a TAF 7", `${METER} --send 6h`, 'device')
    .addOption(role())
    .option('--every <period>', 'the time between readings (default: as short as the meter allows, from 15m)')
    .option('--send <when>', 'on-capture, period-end, on-demand or a part of the day (default: 1d)');
  step('renew-keys', 'give a wired meter a new key and certificate', METER, 'device');
  step('decommission', 'take a device, or at last the gateway, out of service', METER, 'device');
}
