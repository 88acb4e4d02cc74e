import type { Command } from 'commander';
import type { AdminSession } from '../admin-session.ts';
import { examples } from '../options.ts';

export function define(admin: Command, session: AdminSession): void {
  admin
    .command('serve')
    .description("run the lab's administrator alone, on the machine's clock, until Ctrl-C")
    .option(
      '--successor <directory>',
      'run a second administrator there instead, to practise a change of administrator',
    )
    .addHelpText('after', examples('smgw admin serve --dir smgw-lab', 'smgw admin serve --successor next-gwa'))
    .action(async ({ successor }: { successor?: string }) => {
      // The other subcommands need neither servers nor a database, and start faster without.
      const { serveAdministrator } = await import('../admin-serve.ts');
      await serveAdministrator(session, successor);
    });
}
