import type { Timer } from '../../../base/clock.ts';
import { Rejection } from '../../../base/rejection.ts';
import { DAY, formatInstant } from '../../../base/time.ts';
import { HANDOVER } from '../../audit/events/management.ts';
import type { Context, Core } from '../../context.ts';
import type { Change, Check } from '../../profiles/configuration.ts';
import type { Table } from '../../store/store.ts';

const OVERLAP = 14 * DAY;

/** A change of administrator, which lasts from the installation of a second profile until one of the two is removed. */
export interface Handover {
  readonly from: string;
  readonly to: string;
  readonly until: number;
  /** Whether the successor has sent a command, and so shown that it can take over. */
  readonly confirmed: boolean;
}

const handovers = ({ store }: Pick<Core, 'store'>): Table<Handover> => store.table('handover');

export function currentHandover(core: Pick<Core, 'store'>): Handover | undefined {
  return handovers(core).get('current');
}

/** ST 7.4: one administrator, or two for at most 14 days. Returns the function to tell of each authentic command. */
export function superviseHandover(context: Context): (administratorId: string) => void {
  const { configuration, clock, scope } = context;
  let handover = currentHandover(context);
  let deadline: Timer | undefined;
  const watch = (): void => {
    const current = currentHandover(context);
    handover = current;
    deadline?.cancel();
    if (current) deadline = clock.at(current.until, () => conclude(context));
  };

  scope.defer(configuration.addCheck(oneOrTwoAdministrators));
  context.on(configuration.changing, (changes) => follow(context, changes));
  context.on(configuration.changed, watch);
  watch();

  return (administratorId) => {
    if (handover?.to !== administratorId || handover.confirmed) return;
    handover = { ...handover, confirmed: true };
    handovers(context).put('current', handover);
  };
}

const oneOrTwoAdministrators: Check = ({ kind }, proposed) => {
  if (kind !== 'administrator') return;
  const [first, second, third] = proposed.filter((profile) => profile.kind === 'administrator');
  if (!first)
    throw new Rejection('administrator.conflict', "it is the only administrator; install the successor's first");
  if (third) throw new Rejection('administrator.conflict', 'there would be three administrators; two is the most');
  if (first.certificates.sig === second?.certificates.sig) {
    const position = { field: 'certificates.sig' };
    throw new Rejection('administrator.conflict', 'both administrators would have the same signature key', {
      position,
    });
  }
};

/** Runs inside the transaction of a change of profiles. */
function follow(context: Context, changes: readonly Change[]): void {
  const comings = changes.filter(({ kind, before, after }) => kind === 'administrator' && !(before && after));
  if (comings.length === 0) return;
  const ids = context.configuration.all('administrator').map(({ id }) => id);
  const to = comings.findLast(({ after }) => after)?.id;
  const from = ids.find((id) => id !== to);
  if (from === undefined || to === undefined) {
    handovers(context).delete('current');
    record(context, `${ids[0]} is now the only administrator`, `Einziger Gateway-Administrator ist jetzt ${ids[0]}.`);
    return;
  }
  const until = context.clock.now() + OVERLAP;
  handovers(context).put('current', { from, to, until, confirmed: false });
  const end = formatInstant(until);
  record(
    context,
    `${from} hands the gateway over to ${to}; both are administrators until ${end} at the latest`,
    `Der Gateway-Administrator wechselt von ${from} zu ${to}, spätestens am ${end}.`,
  );
}

/** A successor that never got in is dropped instead, so that the gateway keeps an administrator who can reach it. */
function conclude(context: Context): void {
  const handover = currentHandover(context);
  if (!handover) return;
  const id = handover.confirmed ? handover.from : handover.to;
  context.configuration.apply({ remove: [{ kind: 'administrator', id }] }, context.gatewayId);
}

function record({ audit, configuration }: Context, message: string, german: string): void {
  audit.record(HANDOVER, { message, german, consumers: configuration.all('consumer').map(({ id }) => id) });
}
