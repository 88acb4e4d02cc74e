import type { Credential } from '../../pki/keys.ts';
import { selfSignedCredential } from '../../pki/self-signed.ts';
import { HanClient, type Reply } from '../actors/han.ts';
import type { Rig } from '../rig.ts';
import { LAB_START } from '../site.ts';
import type { Finding } from '../steps.ts';

// Who comes to the gateway in the home network, and with what.

export const STATUS_PATH = '/smgw/srv/status';

export function newCredential(name: string): Credential {
  return selfSignedCredential('han', { name, role: 'CON', now: LAB_START });
}

export function byPassword(lab: Rig, username: string, password: string): HanClient {
  return new HanClient(lab, 'consumer', { username, password });
}

/** The first page of the portal, for whoever holds this certificate. */
export function visit(lab: Rig, endpoint: 'consumer' | 'technician', credential?: Credential): Promise<Reply> {
  return new HanClient(lab, endpoint, { credential }).send('/');
}

export async function guessAnnasPassword(lab: Rig, times: number): Promise<number[]> {
  const client = byPassword(lab, 'anna', 'not her password');
  const statuses: number[] = [];
  while (statuses.length < times) statuses.push((await client.send('/')).status);
  return statuses;
}

/** Met if the portal's page is the one of this user. */
export function pageOf(user: string, { status, text, request }: Reply): Finding {
  const shown = status === 200 ? /[A-Z0-9]{14} · ([\w.@-]+)/.exec(text)?.[1] : undefined;
  const got = shown ? `the page of ${shown}` : `HTTP status ${status}`;
  return { met: shown === user, got, exhibits: { request } };
}
