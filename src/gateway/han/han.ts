import type { Context, Part } from '../context.ts';
import { recordEndsOfBlocks } from './access/block-end.ts';
import { watchContacts } from './contacts.ts';
import type { Reception } from './reception.ts';

/**
 * IF_GW_CON and IF_GW_SRV. They stay open in a secure state, so that the logs can be read (ST table 7.1). Until the
 * first client comes, they are two listening sockets: the code behind them is not even loaded.
 */
export const han: Part = {
  name: 'han',
  essential: true,
  async start(context: Context) {
    const { door, scope, clock } = context;
    const contacts = watchContacts(context);
    recordEndsOfBlocks(context);
    let reception: Promise<Reception> | undefined;
    for (const endpoint of ['consumer', 'technician'] as const) {
      await door.listen(endpoint, (connection) => {
        reception ??= clock.hold(import('./reception.ts')).then(({ Reception }) => new Reception(context, contacts));
        scope.spawn(reception.then((ready) => ready.receive(endpoint, connection)));
      });
    }
  },
};
