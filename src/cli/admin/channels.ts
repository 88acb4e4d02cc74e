import type { Command } from 'commander';
import { connectChannel, disconnectChannels, listChannels } from '../../protocol/management/proxy.ts';
import type { AdminSession } from '../admin-session.ts';
import { examples } from '../options.ts';

export function define(admin: Command, session: AdminSession): void {
  const channel = admin
    .command('channel')
    .description('list, open and close the channels between control boxes and market participants')
    .addHelpText('after', examples('smgw admin channel list'));

  channel
    .command('list')
    .description('list the channels that are open')
    .addHelpText('after', examples('smgw admin channel list --json'))
    .action(async () => {
      const { channels } = await session.call(listChannels, {});
      session.list(
        channels,
        {
          PROFILE: ({ profile }) => profile,
          BOX: ({ cls }) => cls,
          EMT: ({ emt }) => emt,
          SCENARIO: ({ scenario }) => scenario,
          SINCE: ({ since }) => since,
        },
        'No channel is open.',
      );
    });

  channel
    .command('open')
    .description('have the gateway dial the control box and the market participant (HKS4)')
    .argument('<profile>', 'a proxy profile with scenario HKS4 or alsoOnCommand')
    .addHelpText('after', examples('smgw admin channel open emt'))
    .action(async (profile: string) => {
      const status = await session.call(connectChannel, { profile });
      session.show(status, `The channel from ${status.cls} to ${status.emt} has been open since ${status.since}.`);
    });

  channel
    .command('close')
    .description("close a proxy profile's channels; in HKS3 the box may open another")
    .argument('<profile>', 'a proxy profile')
    .addHelpText('after', examples('smgw admin channel close emt'))
    .action(async (profile: string) => {
      const result = await session.call(disconnectChannels, { profile });
      session.show(result, `Closed ${result.closed} ${result.closed === 1 ? 'channel' : 'channels'} of ${profile}.`);
    });
}
