import type { Clock } from '../base/clock.ts';
import type { Profile } from '../protocol/profiles/profile.ts';
import type { SecurityModule } from '../security-module/security-module.ts';
import { createAudit } from './audit/audit.ts';
import { type IdentityRecord, identityTable } from './identity.ts';
import { Configuration } from './profiles/configuration.ts';
import { openStore } from './store/sealed-store.ts';

/** What the factory writes into a gateway (ST 1.5.9.2). After that, only the administrator configures it. */
export interface InitialConfiguration extends IdentityRecord {
  /** At least the administrator's. */
  readonly profiles: readonly Profile[];
  /** What parts find in the table `factory`, by name: plain JSON or one `Buffer` each. */
  readonly factory: Readonly<Record<string, unknown>>;
}

/** Makes a gateway's store. `module` is unlocked and holds the keys that `initial` names. */
export async function personalise(
  file: string,
  module: SecurityModule,
  clock: Clock,
  initial: InitialConfiguration,
): Promise<void> {
  const { profiles, factory, ...identity } = initial;
  const store = await openStore({ file, module, create: true, durable: () => false });
  try {
    store.transaction(() => {
      identityTable(store).put('own', identity);
      for (const [name, value] of Object.entries(factory)) store.table('factory').put(name, value);
      new Configuration(store, createAudit(store, clock, identity.gatewayId)).apply(
        { install: profiles },
        'initial configuration',
      );
    });
    await store.anchor();
  } finally {
    store.close();
  }
}
