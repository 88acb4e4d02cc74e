import { HttpClient, type HttpRequest, type HttpResponse } from '../../base/http-client.ts';
import { codeOf } from '../../base/rejection.ts';
import type { WanProfile } from '../../protocol/profiles/wan.ts';
import type { Context } from '../context.ts';
import type { Channel } from '../network/channel.ts';

interface Open {
  readonly channel: Channel;
  readonly client: HttpClient;
}

/** INFO-REPORT to a market participant, or ADMIN-SERVICE: dialled on demand, and kept as long as the profile says. */
export class HttpChannel {
  readonly profile: WanProfile;
  readonly #context: Context;
  #open: Promise<Open> | undefined;

  constructor(context: Context, profile: WanProfile) {
    this.#context = context;
    this.profile = profile;
  }

  /** A kept channel may have died unnoticed, so a request that fails on one goes again on a new one. */
  async send(request: HttpRequest): Promise<HttpResponse> {
    const reused = this.#open !== undefined;
    try {
      this.#open ??= this.#dial();
      const { channel, client } = await this.#open;
      channel.touch();
      return await client.send(request);
    } catch (error) {
      this.close();
      const dead = codeOf(error) === 'http.closed' || codeOf(error) === 'http.broken';
      if (reused && dead) return this.send(request);
      throw error;
    }
  }

  /** Call this when there is nothing more to send for now. */
  rest(): void {
    if (!this.profile.channel.keepAlive) this.close();
  }

  close(): void {
    this.#open?.then(
      ({ channel }) => channel.close(),
      () => {},
    );
    this.#open = undefined;
  }

  async #dial(): Promise<Open> {
    const { profile } = this;
    const { door, clock } = this.#context;
    const [name, addresses] =
      profile.kind === 'emt' ? ['infoReport', profile.addresses] : ['adminService', [profile.adminService]];
    let failure: unknown;
    for (const address of addresses) {
      try {
        const channel = await door.dialWan(profile, name, address);
        return { channel, client: new HttpClient(channel.socket, { clock, host: address }) };
      } catch (error) {
        failure = error;
      }
    }
    throw failure;
  }
}
