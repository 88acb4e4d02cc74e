import { attempt, Rejection } from '../../../base/rejection.ts';
import { SECOND } from '../../../base/time.ts';
import {
  type Authorization,
  provesPassword,
  readAuthorization,
  writeChallenge,
} from '../../../protocol/digest/digest.ts';
import { type HanRequest, HttpRefusal } from '../exchange.ts';
import { afterFailure, afterSuccess, type Lockout, remainingBlock } from './lockout.ts';
import { Nonces } from './nonces.ts';

export interface Account {
  readonly id: string;
  readonly username: string;
  readonly password?: string;
}

/** One TLS connection to the consumer interface. */
export interface Caller {
  /** The consumer whose certificate the client has shown, as things stand now. */
  certified(): Account | undefined;
  /** The header that was last answered with a redirect. Some clients send it again, unchanged, to the new path. */
  redirected?: { readonly header: string; readonly to: string };
  loggedIn?: boolean;
}

export type LoginEvent =
  | { readonly kind: 'accepted' | 'failed' | 'replayed'; readonly account: Account | undefined }
  | { readonly kind: 'blocked'; readonly threshold: number };

export interface LoginOptions {
  readonly realm: string;
  now(): number;
  accounts(): readonly Account[];
  threshold(): number;
  /** It outlasts a restart, or pulling the plug would lift a block. */
  readonly lockout: { read(): Lockout; write(lockout: Lockout): void };
  report(event: LoginEvent): void;
}

/** Who is at IF_GW_CON (FIA_UAU.2, FIA_UAU.5, FIA_AFL.1). */
export class Login {
  readonly #options: LoginOptions;
  readonly #nonces = new Nonces();

  constructor(options: LoginOptions) {
    this.#options = options;
  }

  /** A certificate is tried first, then Digest. Refuses with 401, or with 403 while the interface is blocked. */
  identify(request: HanRequest, caller: Caller): Account {
    const { lockout, now } = this.#options;
    const remaining = Math.ceil(remainingBlock(lockout.read(), now()) / SECOND);
    if (remaining > 0) {
      const message = `too many failed logins; try again in ${remaining} seconds`;
      throw new HttpRefusal(403, 'han.blocked', message, { 'retry-after': String(remaining) });
    }
    return caller.certified() ?? this.#byPassword(request, caller);
  }

  /** A failure is counted exactly when a password was tried, so no answer tells about a password for free. */
  #byPassword(request: HanRequest, caller: Caller): Account {
    const { realm, now, accounts } = this.#options;
    const header = request.headers.authorization ?? '';
    const follows = caller.redirected?.header === header && caller.redirected.to === request.target;
    caller.redirected = undefined;
    const fields = attempt(() => readAuthorization(Buffer.from(header, 'latin1').toString()));
    if (fields instanceof Rejection)
      throw this.#challenge(header ? fields.message : 'log in with Digest or a certificate');
    if (fields.realm !== realm || !this.#nonces.isLive(fields.nonce, now())) {
      throw this.#challenge('the challenge has expired; answer the new one');
    }
    if (fields.uri !== request.target && !follows) throw this.#challenge('the Digest header is for another path');
    const account = this.#proven(
      accounts().find(({ username }) => username === fields.username),
      fields,
      request.method,
    );
    if (!follows) this.#spend(account, fields);
    this.#clearFailures(account);
    this.#options.report({ kind: 'accepted', account });
    return account;
  }

  #proven(account: Account | undefined, fields: Authorization, method: string): Account {
    // Computed for unknown names too, which must take as long as known ones.
    const proven = provesPassword(fields, method, account?.password ?? '');
    if (proven && account?.password !== undefined) return account;
    const { lockout, now, threshold, report } = this.#options;
    const next = afterFailure(lockout.read(), account?.id ?? null, threshold(), now());
    lockout.write(next);
    report({ kind: 'failed', account });
    if (next.blockedAt !== undefined) report({ kind: 'blocked', threshold: threshold() });
    throw this.#challenge('the user name or the password is wrong');
  }

  #spend(account: Account, { nonce, nc, response }: Authorization): void {
    const verdict = this.#nonces.spend(nonce, Number.parseInt(nc, 16), response, this.#options.now());
    if (verdict === 'replayed') this.#options.report({ kind: 'replayed', account });
    if (verdict !== 'accepted') throw this.#challenge('this response is used up; answer the new challenge', true);
  }

  #clearFailures({ id }: Account): void {
    const before = this.#options.lockout.read();
    const after = afterSuccess(before, id);
    if (after.failures.length < before.failures.length) this.#options.lockout.write(after);
  }

  /** An idle nonce is not called stale, so that a browser asks its user again (FIA_UAU.6). */
  #challenge(message: string, stale = false): HttpRefusal {
    const { realm, now } = this.#options;
    const shared = { realm, nonce: this.#nonces.issue(now()), opaque: this.#nonces.opaque, stale };
    const offers = (['SHA-256', 'MD5'] as const).map((algorithm) => writeChallenge({ ...shared, algorithm }));
    return new HttpRefusal(401, 'han.unauthenticated', message, { 'www-authenticate': offers });
  }
}
