import { CHANNEL_FAILED, CHANNEL_OPENED } from '../audit/events/policy.ts';
import type { Context } from '../context.ts';
import type { InterfaceState } from './views.ts';

/** When the gateway last heard from the outside, since it started. */
export interface Contacts {
  readonly meters: Map<string, number>;
  administrator: { readonly up: boolean; readonly lastContact?: number };
}

export function watchContacts({ on, meterRecords, audit, configuration, clock }: Context): Contacts {
  const contacts: Contacts = { meters: new Map(), administrator: { up: false } };
  on(meterRecords, ({ meterId, receivedAt }) => void contacts.meters.set(meterId, receivedAt));
  on(audit.occurred, ({ event, details: { destination } }) => {
    if (event !== CHANNEL_OPENED && event !== CHANNEL_FAILED) return;
    if (!destination || !JSON.stringify(configuration.all('administrator')).includes(`"${destination}"`)) return;
    const up = event === CHANNEL_OPENED;
    contacts.administrator = { up, lastContact: up ? clock.now() : contacts.administrator.lastContact };
  });
  return contacts;
}

export function interfaceStates(context: Context, contacts: Contacts, blocked: boolean): InterfaceState[] {
  const { endpoints, serialDevice, radioFeed } = context.hardware;
  const operational = context.state.mode === 'operational';
  const meters = context.configuration.all('meter').map(({ id }) => {
    const lastContact = contacts.meters.get(id);
    return { name: `IF_GW_MTR ${id}`, up: operational && lastContact !== undefined, lastContact };
  });
  return [
    { name: 'IF_GW_WAN', ...contacts.administrator },
    { name: 'IF_GW_MTR', up: operational && Boolean(endpoints.wmbus ?? endpoints.hdlc ?? serialDevice ?? radioFeed) },
    ...meters,
    { name: 'IF_GW_CLS', up: operational && endpoints.socks !== undefined },
    { name: 'IF_GW_CON', up: !blocked && endpoints.consumer !== undefined },
    { name: 'IF_GW_SRV', up: true },
  ];
}
