import { connectChannel, disconnectChannels, listChannels } from '../../protocol/management/proxy.ts';
import type { Part } from '../context.ts';
import { answerBox } from './from-box.ts';
import { connectOnCommand, connectOnEvents } from './from-gateway.ts';
import { checkProxyChange } from './rules.ts';
import { Switchboard } from './switchboard.ts';

/** IF_GW_CLS: transparent channels between control boxes in the HAN and market participants in the WAN. */
export const clsProxy: Part = {
  name: 'cls',
  async start(context) {
    const { configuration, door, scope } = context;
    const switchboard = new Switchboard(context);
    scope.defer(configuration.addCheck(checkProxyChange));
    context.serve(listChannels, () => ({ channels: switchboard.list() }));
    context.serve(connectChannel, ({ profile }) => connectOnCommand(context, switchboard, profile));
    context.serve(disconnectChannels, ({ profile }) => ({
      closed: switchboard.close(profile, 'the administrator closed it'),
    }));
    connectOnEvents(context, switchboard);
    await door.listen('socks', (connection) => scope.spawn(answerBox(context, switchboard, connection)));
  },
};
