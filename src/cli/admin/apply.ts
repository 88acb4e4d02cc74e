import type { Command } from 'commander';
import { placedIn, readProfileFile } from '../../lab/profile-file.ts';
import { changeProfiles } from '../admin-changes.ts';
import type { AdminSession } from '../admin-session.ts';
import { examples } from '../options.ts';

export function define(admin: Command, session: AdminSession): void {
  admin
    .command('apply')
    .description('install the profiles in a file, all or none')
    .argument('<file>', 'YAML or JSON')
    .addHelpText('after', examples('smgw admin apply tariffs.yaml'))
    .action(async (path: string) => {
      const file = readProfileFile(path);
      await changeProfiles(session, file.value).catch((error: unknown) => {
        throw placedIn(file, error);
      });
    });
}
