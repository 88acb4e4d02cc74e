import { outOfOrder } from '../../protocol/commissioning/progress.ts';
import { needsOf } from '../../protocol/profiles/evaluation.ts';
import type { ProfileKind } from '../../protocol/profiles/profile.ts';
import type { Check } from '../profiles/configuration.ts';
import { isPresent, type Ledger } from './ledger.ts';

const ONLY_IN_OPERATION: readonly ProfileKind[] = ['meter', 'han-device', 'evaluation', 'cls', 'proxy'];

/** Keeps a plain change of profiles from going around the steps. */
export function orderCheck(ledger: Ledger): Check {
  return ({ kind, id, after }) => {
    if (after && ONLY_IN_OPERATION.includes(kind)) ledger.requireOperation();
    if (after?.kind === 'evaluation') for (const meter of needsOf(after).meters) ledger.requireCommissioned(meter);
    if (kind === 'meter' || kind === 'han-device') {
      const record = ledger.get(id);
      const present = record !== undefined && isPresent(record);
      if (after && !present) throw outOfOrder('it is not admitted', `admit ${id}`);
      if (!after && present) throw outOfOrder('it is in service', `decommission ${id}`);
    }
    if (kind !== 'emt' || after) return;
    const held = ledger.all().find(({ holders }) => Object.values(holders).includes(id));
    if (held) throw outOfOrder(`it holds ${held.device}`, `hand-over ${held.device} to another party`);
  };
}
