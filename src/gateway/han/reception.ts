import type { HttpHandler } from '../../base/http-server.ts';
import type { Connection } from '../../base/network.ts';
import { attempt, Rejection } from '../../base/rejection.ts';
import { formatDuration } from '../../base/time.ts';
import { requirePinned } from '../../pki/validation.ts';
import type { ConsumerProfile, TechnicianProfile } from '../../protocol/profiles/users.ts';
import { INTERFACE_BLOCKED, LOGIN_ACCEPTED, LOGIN_FAILED, LOGIN_REPLAYED } from '../audit/events/han.ts';
import type { Context } from '../context.ts';
import type { Channel } from '../network/channel.ts';
import type { Table } from '../store/store.ts';
import { type Lockout, NO_FAILURES, remainingBlock } from './access/lockout.ts';
import type { Account, Caller, LoginEvent } from './access/login.ts';
import { IDLE_LIMIT } from './access/nonces.ts';
import { consumerView, technicianView } from './binding.ts';
import { ConsumerInterface } from './consumer-interface.ts';
import { type Contacts, interfaceStates } from './contacts.ts';
import { type HanRequest, type HanResponse, HttpRefusal, hanRequest } from './exchange.ts';
import { SelfTests } from './self-tests.ts';
import { serveTechnician } from './service-interface.ts';
import type { TechnicianView } from './views.ts';

/** Closing an idle channel makes a certificate's holder prove it again (FIA_UAU.6). */
const LIMITS = { idleTimeout: formatDuration(IDLE_LIMIT), maxSession: '48h' };
/** A body is read before its sender has logged in. The largest that a client sends is a form of a few fields. */
const MAX_BODY_BYTES = 16_384;

/** Takes the connections of consumers and technicians through TLS to their interfaces. */
export class Reception {
  readonly #context: Context;
  readonly #contacts: Contacts;
  readonly #lockouts: Table<Lockout>;
  readonly #selfTests: SelfTests;
  readonly #consumers: ConsumerInterface;

  constructor(context: Context, contacts: Contacts) {
    const { configuration, clock } = context;
    this.#context = context;
    this.#contacts = contacts;
    this.#lockouts = context.store.table('lockout');
    this.#selfTests = new SelfTests(context);
    this.#consumers = new ConsumerInterface({
      realm: context.gatewayId.toLowerCase(),
      now: () => clock.now(),
      accounts: () => configuration.all('consumer').map(accountOf),
      threshold: () => configuration.settings.lockoutThreshold,
      dialects: () => configuration.settings.hanDialects,
      lockout: { read: () => this.#lockout(), write: (lockout) => this.#lockouts.put('consumer', lockout) },
      report: (event) => this.#record(event),
      viewOf: (account) => consumerView(context, this.#selfTests, account),
    });
  }

  async receive(endpoint: 'consumer' | 'technician', connection: Connection): Promise<void> {
    const channel = await this.#secure(endpoint, connection);
    if (!channel) return;
    const { peerCertificate } = channel;
    const caller: Caller = { certified: () => this.#consumerWith(peerCertificate) };
    const serve = (request: HanRequest): Promise<HanResponse> =>
      endpoint === 'consumer'
        ? this.#consumers.serve(request, caller)
        : serveTechnician(request, () => this.#technicianView(peerCertificate));
    const handle: HttpHandler = async (request) => {
      channel.touch();
      const { status, headers = {}, body = '' } = await serve(hanRequest(request));
      if (caller.loggedIn) this.#context.door.keep(connection);
      return { status, headers, body: Buffer.from(body) };
    };
    await this.#context.hardware.http.serve(channel.socket, handle, MAX_BODY_BYTES);
  }

  /** The door has logged a failed handshake. A consumer whose certificate is unknown may still have a password. */
  async #secure(endpoint: 'consumer' | 'technician', connection: Connection): Promise<Channel | undefined> {
    const admission =
      endpoint === 'consumer'
        ? { clientCertificate: 'optional' as const, judge: () => {} }
        : { judge: (certificate: string) => this.#holder(this.#context.configuration.all('technician'), certificate) };
    try {
      return await this.#context.door.secure(connection, { endpoint, limits: LIMITS, ...admission });
    } catch (error) {
      connection.destroy();
      if (error instanceof Rejection) return undefined;
      throw error;
    }
  }

  #consumerWith(certificate: string | undefined): Account | undefined {
    if (certificate === undefined) return undefined;
    const holder = attempt(() => this.#holder(this.#context.configuration.all('consumer'), certificate));
    return holder instanceof Rejection ? undefined : accountOf(holder);
  }

  #technicianView(certificate = ''): TechnicianView {
    const context = this.#context;
    const holder = attempt(() => this.#holder(context.configuration.all('technician'), certificate));
    if (holder instanceof Rejection) throw new HttpRefusal(403, holder.code, holder.message);
    const blocked = remainingBlock(this.#lockout(), context.clock.now()) > 0;
    return technicianView(context, this.#selfTests, holder.id, () => interfaceStates(context, this.#contacts, blocked));
  }

  /** Asked for every request, so that a certificate that is withdrawn or expires ends an open session's access. */
  #holder<User extends ConsumerProfile | TechnicianProfile>(users: readonly User[], certificate: string): User {
    const encoded = (pem = ''): string | undefined => pem.split('-----')[2]?.replace(/\s/g, '');
    const user = users.find((candidate) => encoded(candidate.certificate) === encoded(certificate));
    requirePinned(certificate, user?.certificate ?? [], { at: this.#context.identity.certificateTime });
    return user as User;
  }

  #lockout(): Lockout {
    return this.#lockouts.get('consumer') ?? NO_FAILURES;
  }

  /** An unknown user name is not written down: it may be a password in the wrong field. */
  #record(event: LoginEvent): void {
    const { audit } = this.#context;
    if (event.kind === 'blocked') {
      const message = `IF_GW_CON is blocked for 5 minutes after ${event.threshold} failed logins`;
      audit.record(INTERFACE_BLOCKED, { message });
    } else if (event.kind === 'accepted') {
      audit.record(LOGIN_ACCEPTED, { subject: event.account?.id, message: 'a login by Digest was accepted' });
    } else if (event.kind === 'replayed') {
      audit.record(LOGIN_REPLAYED, { subject: event.account?.id, message: 'a Digest response was sent a second time' });
    } else {
      audit.record(LOGIN_FAILED, {
        subject: event.account?.id ?? 'unknown user',
        consumers: [event.account?.id],
        message: `a login failed: ${event.account ? 'the password is wrong' : 'the user name is unknown'}`,
        german: 'Eine Anmeldung ist fehlgeschlagen: Das Passwort war falsch.',
      });
    }
  }
}

function accountOf({ id, username = id, password }: ConsumerProfile): Account {
  return { id, username, password };
}
