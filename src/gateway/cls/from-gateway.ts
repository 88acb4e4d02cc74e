import { after, every, sleep } from '../../base/clock.ts';
import { Rejection } from '../../base/rejection.ts';
import type { Scope } from '../../base/scope.ts';
import { parseDuration, SECOND } from '../../base/time.ts';
import type { ChannelStatus } from '../../protocol/management/proxy.ts';
import type { ProxyProfile } from '../../protocol/profiles/proxy.ts';
import { CLS_FAILED } from '../audit/events/cls.ts';
import type { Context } from '../context.ts';
import type { Channel } from '../network/channel.ts';
import { dialBox, dialEmt, type Permit, permitFor } from './legs.ts';
import { inForce } from './rules.ts';
import type { Switchboard } from './switchboard.ts';

/** HKS4: the administrator asks for a channel on a market participant's behalf. One that is open already will do. */
export async function connectOnCommand(context: Context, switchboard: Switchboard, id: string): Promise<ChannelStatus> {
  const permit = permitFor(context, id);
  if (permit.proxy.scenario !== 'HKS4' && !permit.proxy.alsoOnCommand) {
    throw new Rejection(
      'cls.scenario',
      `proxy profile ${id} is for ${permit.proxy.scenario}; the administrator opens those for HKS4 or with alsoOnCommand`,
    );
  }
  return connect(context, switchboard, permit, 'HKS4');
}

/** HKS5: opens channels on their profiles' timers and events, and follows changes of the profiles. */
export function connectOnEvents(context: Context, switchboard: Switchboard): void {
  let plans: Scope | undefined;
  const plan = (): void => {
    void plans?.close();
    const profiles = context.configuration.all('proxy').filter(({ scenario }) => scenario === 'HKS5');
    if (profiles.length === 0) return;
    plans = context.scope.child();
    for (const profile of profiles) planStarts(context, plans, switchboard, profile);
  };
  context.on(context.configuration.changed, (changes) => changes.some(({ kind }) => kind === 'proxy') && plan());
  plan();
}

function planStarts(context: Context, scope: Scope, switchboard: Switchboard, profile: ProxyProfile): void {
  const { clock } = scope;
  const { start, channel } = profile;
  let trying = false;
  const persist = async (retries: number): Promise<void> => {
    if (!inForce(profile, clock.now())) return;
    try {
      await connect(context, switchboard, permitFor(context, profile.id), 'HKS5');
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      if (retries > 0) await sleep(clock, parseDuration(channel.retryWait)).then(() => persist(retries - 1));
    }
  };
  const begin = (): void => {
    if (trying) return;
    trying = true;
    // The pause takes the work out of the event's transaction, and paces a profile that its own events start.
    after(clock, SECOND, () =>
      scope.spawn(
        persist(channel.retries).finally(() => {
          trying = false;
        }),
      ),
    );
  };
  if (start?.every) every(clock, parseDuration(start.every), begin);
  if (start?.event) scope.defer(context.audit.occurred.on(({ event }) => event.type === start.event && begin()));
}

/** TR-03109-1, 3.4.3: in HKS4 the leg in the HAN comes first, in HKS5 the one in the WAN. */
async function connect(
  context: Context,
  switchboard: Switchboard,
  permit: Permit,
  scenario: 'HKS4' | 'HKS5',
): Promise<ChannelStatus> {
  const { id, cls, emt } = permit.proxy;
  const open = switchboard.list().find((other) => other.profile === id && other.scenario !== 'HKS3');
  if (open) return open;
  const since = context.clock.now();
  let han: Channel | undefined;
  let wan: Channel | undefined;
  try {
    if (scenario === 'HKS4') han = await dialBox(context, permit);
    wan = await dialEmt(context, permit);
    han ??= await dialBox(context, permit);
    return switchboard.join(permit, { han, wan }, { scenario, since });
  } catch (error) {
    han?.close();
    wan?.close();
    if (error instanceof Rejection && !context.scope.closed) {
      const message = `channel ${id} (${scenario}) was not opened: ${error.describe()}`;
      context.audit.record(CLS_FAILED, { subject: cls, destination: emt, cause: error.code, message });
    }
    throw error;
  }
}
