import { outOfOrder } from '../../protocol/commissioning/progress.ts';
import { confirmInstallation, enterOperation } from '../../protocol/management/commissioning.ts';
import { KEY_PURPOSES } from '../../protocol/management/keys.ts';
import type { Context } from '../context.ts';
import type { FactoryState, Ledger } from './ledger.ts';

/** ST 1.5.11, from the first power-up to normal operation. Taking a step again changes nothing. */
export async function serveLifeCycle(context: Context, ledger: Ledger, factory: FactoryState): Promise<void> {
  const { identity, module, state } = context;
  if (ledger.phase === 'integration') ledger.enter('installation');
  // The power may have failed between the store's step and the module's.
  if (ledger.phase === 'operation' && state.mode === 'operational') await module.advancePhase('operation');

  context.serve(confirmInstallation, (_input, { identity: subject }) => {
    if (ledger.phase === 'installation') ledger.enter('personalisation', subject);
    ledger.requireInstalled();
    return ledger.progress;
  });

  context.serve(enterOperation, async (_input, { identity: subject }) => {
    ledger.requireInstalled();
    const left = KEY_PURPOSES.filter((purpose) => factory.keyIds.includes(identity.keys[purpose].keyId));
    if (left.length > 0) throw outOfOrder(`factory certificates are in use for ${left.join(', ')}`, 'personalise');
    if (ledger.phase === 'personalisation') ledger.enter('operation', subject);
    await module.advancePhase('operation');
    return ledger.progress;
  });
}
