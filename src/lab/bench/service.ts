import { systemClock } from '../../base/clock.ts';
import { Scope } from '../../base/scope.ts';
import { Control } from '../../peers/admin/control.ts';
import type { LabDirectory } from '../directory.ts';
import { benchAction, perform } from './actions.ts';
import type { Bench } from './bench.ts';

/** Opens the bench to `smgw bench`, on loopback and behind a token. Returns the function that closes it. */
export async function serveBench(bench: Bench, directory: LabDirectory): Promise<() => Promise<void>> {
  const scope = new Scope(systemClock);
  const control = new Control();
  control.route('bench', benchAction, async (action) => {
    await perform(bench, action);
    return bench.status();
  });
  await control.open(scope, directory.file('gateway'));
  return () => scope.close();
}
