import { after, type Timer } from '../../../base/clock.ts';
import type { HttpRequest, HttpResponse } from '../../../base/http-client.ts';
import { attempt, Rejection } from '../../../base/rejection.ts';
import { HOUR, parseDuration, SECOND } from '../../../base/time.ts';
import type { AdministratorProfile } from '../../../protocol/profiles/wan.ts';
import type { Context } from '../../context.ts';
import type { Channel } from '../../network/channel.ts';
import type { Interpreter } from './interpreter.ts';

/** Without keep-alive, how long a channel waits for the first command or a further one. */
const LINGER = 5 * SECOND;

/** In a secure state, the pause before the next channel. */
const REDIAL = 5 * SECOND;

interface Session {
  readonly channel: Channel;
  /** As it was when the channel was dialled. */
  readonly profile: AdministratorProfile;
  /** How many are being answered. */
  commands: number;
  linger?: Timer;
}

/**
 * The MANAGEMENT channel to one administrator: the gateway dials, and is then the HTTP server. In a secure state it
 * dials unasked and stays, because a gateway whose clock is wrong would take every wake-up for stale.
 */
export class Line {
  readonly #context: Context;
  readonly #administratorId: string;
  readonly #interpreter: Interpreter;
  #session: Session | undefined;
  #dialling = false;
  #planned: Timer | undefined;

  constructor(context: Context, administratorId: string, interpreter: Interpreter) {
    this.#context = context;
    this.#administratorId = administratorId;
    this.#interpreter = interpreter;
  }

  call(failures = 0): void {
    const profile = this.#profile;
    if (!profile || this.#dialling || this.#session?.channel.socket.writable) return;
    this.#planned?.cancel();
    this.#context.scope.spawn(this.#dial(profile, failures));
  }

  /** Follows a change of the configuration or of the gateway's state. */
  review(): void {
    const session = this.#session;
    if (session && session.commands === 0 && this.#isOutdated(session)) session.channel.close();
    if (this.#standing) this.#plan(REDIAL);
  }

  get #profile(): AdministratorProfile | undefined {
    return this.#context.configuration.get('administrator', this.#administratorId);
  }

  get #standing(): boolean {
    return this.#context.state.mode === 'secure';
  }

  #plan(delay: number, failures = 0): void {
    this.#planned?.cancel();
    this.#planned = after(this.#context.clock, delay, () => this.call(failures));
  }

  async #dial(profile: AdministratorProfile, failures: number): Promise<void> {
    const { retries, retryWait } = profile.channel;
    const limits = this.#standing ? { ...profile.channel, idleTimeout: '0s' } : profile.channel;
    this.#dialling = true;
    try {
      const channel = await this.#context.door.dialWan(
        { ...profile, channel: limits },
        'management',
        profile.management,
      );
      await this.#serve({ channel, profile, commands: 0 });
    } catch (error) {
      // The door has logged the cause.
      if (!(error instanceof Rejection)) throw error;
      if (failures < retries) this.#plan(parseDuration(retryWait), failures + 1);
      else if (this.#standing) this.#plan(Math.max(parseDuration(retryWait), HOUR));
    } finally {
      this.#dialling = false;
    }
  }

  async #serve(session: Session): Promise<void> {
    const { clock, hardware } = this.#context;
    const { socket } = session.channel;
    this.#session = session;
    socket.once('close', () => {
      session.linger?.cancel();
      if (this.#session !== session) return;
      this.#session = undefined;
      if (this.#standing) this.#plan(REDIAL);
    });
    this.#rest(session);
    // The answer does not hold the clock: a command may have to wait for it, as for a meter that is silent.
    await clock.hold(hardware.http.serve(socket, (request) => this.#answer(session, request)));
  }

  async #answer(session: Session, request: HttpRequest): Promise<HttpResponse> {
    session.commands++;
    session.channel.touch();
    session.linger?.cancel();
    try {
      const profile = this.#profile;
      const answer = await this.#interpreter.answer(request, profile ? [profile] : []);
      // The command may have changed the very profile of this channel, and its answer still has to get through.
      return this.#isOutdated(session) ? { ...answer, headers: { ...answer.headers, connection: 'close' } } : answer;
    } finally {
      session.commands--;
      this.#rest(session);
    }
  }

  #rest(session: Session): void {
    session.channel.touch();
    if (session.profile.channel.keepAlive || this.#standing) return;
    session.linger?.cancel();
    session.linger = after(this.#context.clock, LINGER, session.channel.close);
  }

  #isOutdated({ profile }: Session): boolean {
    if (JSON.stringify(profile) !== JSON.stringify(this.#profile)) return true;
    const { identity } = this.#context;
    return attempt(() => identity.validate(profile.certificates.tls, { purpose: 'tls' })) instanceof Rejection;
  }
}
