import type { AdministratorProfile } from '../../protocol/profiles/wan.ts';
import type { Core } from '../context.ts';

/** The administrator that gets alarms and gives the time. */
export function currentAdministrator({ configuration }: Core): AdministratorProfile | undefined {
  return configuration.all('administrator')[0];
}
