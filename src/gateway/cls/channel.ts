import type { Clock, Timer } from '../../base/clock.ts';
import { MINUTE } from '../../base/time.ts';
import { relay } from '../../protocol/socks/streams.ts';
import type { Channel } from '../network/channel.ts';

/** The silence allowed once one direction has ended. */
const HALF_CLOSED_IDLE = MINUTE;

export interface Legs {
  readonly han: Channel;
  readonly wan: Channel;
}

export interface ProxyLimits {
  readonly endsAt: number;
  /** 0 is no limit. */
  readonly idleTimeout: number;
  /** Whether one direction goes on after the other has ended. */
  readonly keepAlive: boolean;
}

/** The two TLS sessions of a transparent channel, joined. Nothing looks at what passes. */
export class ProxyChannel {
  /** Resolves with the cause, once both legs are closed. */
  readonly closed: Promise<string>;
  readonly #clock: Clock;
  readonly #legs: readonly Channel[];
  readonly #limits: ProxyLimits;
  readonly #lifetime: Timer;
  #watch: Timer | undefined;
  #lastActive: number;
  #cause: string | undefined;
  #closing = false;

  constructor(clock: Clock, { han, wan }: Legs, limits: ProxyLimits) {
    this.#clock = clock;
    this.#legs = [han, wan];
    this.#limits = limits;
    this.#lastActive = clock.now();
    this.#lifetime = clock.at(limits.endsAt, () => this.close('its time was up'));
    if (limits.idleTimeout > 0) this.#closeWhenIdle(limits.idleTimeout);
    this.#follow(han, 'the control box');
    this.#follow(wan, 'the market participant');
    this.closed = relay(han.socket, wan.socket).then(() => {
      this.#stopTimers();
      return this.#cause ?? 'a peer had already gone';
    });
  }

  get closing(): boolean {
    return this.#closing;
  }

  /** Nothing more is taken from either peer, and both get a close_notify. */
  close(cause: string): void {
    this.#cause ??= cause;
    this.#stopTimers();
    for (const leg of this.#legs) {
      leg.socket.resume();
      leg.close();
    }
  }

  #follow({ socket }: Channel, peer: string): void {
    const { keepAlive, idleTimeout } = this.#limits;
    const touch = (): void => {
      this.#lastActive = this.#clock.now();
    };
    const ended = (): void => {
      this.#cause ??= `${peer} ended it`;
      touch();
      if (this.#closing) return;
      this.#closeWhenIdle(keepAlive ? Math.min(idleTimeout || HALF_CLOSED_IDLE, HALF_CLOSED_IDLE) : 0);
    };
    if (socket.readableEnded) ended();
    socket.on('data', touch).once('end', ended);
    socket.once('close', () => {
      this.#cause ??= `the connection to ${peer} broke off`;
    });
  }

  #closeWhenIdle(limit: number): void {
    this.#watch?.cancel();
    this.#watch = this.#clock.at(this.#lastActive + limit, () => {
      if (this.#clock.now() >= this.#lastActive + limit) this.close('it was idle');
      else this.#closeWhenIdle(limit);
    });
  }

  #stopTimers(): void {
    this.#closing = true;
    this.#lifetime.cancel();
    this.#watch?.cancel();
  }
}
