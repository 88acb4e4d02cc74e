import { Rejection } from '../../../base/rejection.ts';
import { seal } from '../../../protocol/cms/message.ts';
import { MEDIA_TYPE } from '../../../protocol/cosem/media-type.ts';
import { MAX_DEVICES_PER_GATEWAY, UPDATES_PATH } from '../../../protocol/management/firmware.ts';
import type { Context } from '../../context.ts';
import { adminServiceChannel, pauseAfter } from './download.ts';
import { type Entry, type Ledger, toUpdate } from './ledger.ts';

/** Tells the administrator, signed and encrypted, of every update that has changed since it last acknowledged one. */
export function reportUpdates(context: Context, ledger: Ledger): void {
  const counters = context.store.table<number>('firmware');
  const unreported = (): Entry[] => {
    const reported = counters.get('reported') ?? 0;
    const entries = ledger.all().filter(({ sequence }) => sequence > reported);
    return entries.sort((a, b) => a.sequence - b.sequence).slice(0, MAX_DEVICES_PER_GATEWAY);
  };

  let busy = false;
  const report = async (): Promise<void> => {
    busy = true;
    for (let failures = 0, entries = unreported(); entries.length > 0; entries = unreported()) {
      try {
        await send(context, entries);
        if (context.scope.closed) return;
        counters.put('reported', entries.at(-1)?.sequence ?? 0);
        failures = 0;
      } catch (error) {
        if (!(error instanceof Rejection)) throw error;
        await pauseAfter(context.clock, ++failures);
      }
    }
    busy = false;
  };
  context.on(ledger.changed, () => busy || context.scope.spawn(report()));
  context.scope.spawn(report());
}

async function send(context: Context, entries: readonly Entry[]): Promise<void> {
  const { identity } = context;
  const channel = adminServiceChannel(context);
  const { certificates, cipher } = channel.profile;
  identity.validate(certificates.enc, { purpose: 'enc' });
  const content = JSON.stringify({ updates: entries.map(toUpdate) });
  const body = await seal(content, { signer: identity.signer, recipient: identity.party(certificates.enc), cipher });
  try {
    const headers = { 'content-type': MEDIA_TYPE.json };
    const { status } = await channel.send({ verb: 'POST', target: UPDATES_PATH, headers, body });
    // An administrator without this resource asks for the state instead.
    if (status >= 300 && status !== 404) throw new Rejection('http.status', `the report got HTTP status ${status}`);
  } finally {
    channel.close();
  }
}
