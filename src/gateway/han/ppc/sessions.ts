import { createHmac, randomBytes } from 'node:crypto';
import { sameSecret } from '../../../base/bytes.ts';
import { IDLE_LIMIT } from '../access/nonces.ts';

export interface PpcSession {
  readonly cookie: string;
  readonly token: string;
  lastUsed: number;
}

/** One session for each consumer. A new login takes the old one's place, since some clients never log out. */
export class PpcSessions {
  readonly #byConsumer = new Map<string, PpcSession>();

  open(consumer: string, now: number): PpcSession {
    const session = { cookie: randomBytes(16).toString('hex'), token: randomBytes(16).toString('hex'), lastUsed: now };
    this.#byConsumer.set(consumer, session);
    return session;
  }

  /** One client sends no token; its Digest header and the cookie have to do. */
  resume(consumer: string, cookies: readonly string[], token: string | null, now: number): PpcSession | undefined {
    const session = this.#byConsumer.get(consumer);
    if (!session || now - session.lastUsed >= IDLE_LIMIT) return undefined;
    const same = (given: string, own: string): boolean => sameSecret(Buffer.from(given), Buffer.from(own));
    if (!cookies.some((cookie) => same(cookie, session.cookie))) return undefined;
    if (token !== null && !same(token, session.token)) return undefined;
    session.lastUsed = now;
    return session;
  }

  close(consumer: string): void {
    this.#byConsumer.delete(consumer);
  }
}

/** The opaque `mid` of a meter, which changes with every session. */
export function meterHandle({ cookie }: PpcSession, meter: string): string {
  return createHmac('sha256', cookie).update(meter).digest('hex').slice(0, 32);
}
