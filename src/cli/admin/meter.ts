import { type Command, Option } from 'commander';
import { normaliseDeviceId } from '../../base/device-id.ts';
import { meterWithSeries, readProfiles, seriesFor } from '../../peers/admin/meter-profiles.ts';
import { checked } from '../../protocol/cosem/resource.ts';
import { meterProfile } from '../../protocol/profiles/meter.ts';
import { changeProfiles } from '../admin-changes.ts';
import type { AdminSession } from '../admin-session.ts';
import { examples, parsedBy } from '../options.ts';

const ADD_EXAMPLE = 'smgw admin meter add --id 7ELS3312345678 --link wmbus --key 000102030405060708090A0B0C0D0E0F';

export function define(admin: Command, session: AdminSession): void {
  const meter = admin
    .command('meter')
    .description('pair, list and remove meters')
    .addHelpText('after', examples(ADD_EXAMPLE));
  const id = (): Option =>
    new Option('--id <id>', 'as printed on the meter').argParser(parsedBy(normaliseDeviceId)).makeOptionMandatory();

  meter
    .command('add')
    .description(
      'pair a meter, or replace its profile. If nothing evaluates it yet, its readings go to the market participant',
    )
    .addOption(id())
    .addOption(new Option('--link <link>', 'wireless or wired').choices(['wmbus', 'hdlc']).makeOptionMandatory())
    .requiredOption('--key <hex>', "the meter's master key, 32 hex digits")
    .option('--consumer <id>', 'whose meter it is')
    .option('--name <text>', 'a name for people')
    .option('--interval <duration>', 'how often it sends, or is asked (default: 15m)')
    .option('--obis <codes...>', 'the registers to take (default: all)')
    .option('--no-series', 'only pair it; install no evaluation profile')
    .addHelpText('after', examples(ADD_EXAMPLE))
    .action(async ({ series, ...fields }: { series: boolean }) => {
      const profile = checked(meterProfile, { kind: 'meter', ...fields });
      await changeProfiles(session, [profile, ...(series ? await seriesFor(session, profile) : [])]);
    });

  meter
    .command('list')
    .description('list the paired meters')
    .addHelpText('after', examples('smgw admin meter list'))
    .action(async () => {
      const columns = ['id', 'link', 'interval', 'consumer', 'name'].map((field) => [
        field.toUpperCase(),
        (profile: Record<string, unknown>) => String(profile[field] ?? ''),
      ]);
      session.list(await readProfiles(session, 'meter'), Object.fromEntries(columns), 'No meter is paired.');
    });

  meter
    .command('remove')
    .description('remove a meter and its key, and the series that "meter add" installed for it')
    .addOption(id())
    .addHelpText('after', examples('smgw admin meter remove --id 7ELS3312345678'))
    .action(async ({ id: meterId }: { id: string }) => {
      await changeProfiles(session, [], await meterWithSeries(session, meterId));
    });
}
