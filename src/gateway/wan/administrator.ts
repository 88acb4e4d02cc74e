import type { AdministratorProfile } from '../../protocol/profiles/wan.ts';
import type { Core } from '../context.ts';
import { currentHandover } from './management/handover.ts';

/** The administrator that gets alarms and gives the time: during a change of administrator, still the outgoing one. */
export function currentAdministrator(core: Core): AdministratorProfile | undefined {
  const administrators = core.configuration.all('administrator');
  const outgoing = administrators.length > 1 ? currentHandover(core)?.from : undefined;
  return administrators.find(({ id }) => id === outgoing) ?? administrators[0];
}
