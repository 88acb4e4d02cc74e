import type { Random } from '../../base/random.ts';
import { attempt, Rejection } from '../../base/rejection.ts';
import { decodeParticipants, encodeParticipants, freeAddresses, type Participant, SLOTS } from './assignment.ts';
import { type BusSettings, type Channel, channelOf, routed, routeOf, STATION } from './bus-settings.ts';
import type { Frame, FrameContent } from './frame.ts';
import { Window } from './window.ts';

/** What a meter is to do about a frame. */
export type Reaction =
  /** Answer a broadcast after `delay` milliseconds. */
  | { readonly kind: 'claim'; readonly reply: Frame; readonly delay: number }
  /** The link was set up anew on `channel`, or is gone. What ran over the old one has ended. */
  | { readonly kind: 'reset'; readonly reply: Frame; readonly channel?: Channel }
  | { readonly kind: 'refuse'; readonly reply: Frame }
  /** Work on `message`, if there is one, and send `answer()` if `polled`. */
  | { readonly kind: 'transfer'; readonly message?: Buffer; readonly polled: boolean };

/** A meter's end of the bus, in normal response mode, with one link at a time. */
export class SecondaryStation {
  readonly #settings: BusSettings;
  readonly #random: Random;
  readonly #serverId: () => string;
  #address: number | undefined;
  #link: { readonly selector: number; readonly window: Window } | undefined;

  /** `serverId` gives the id in hex. */
  constructor(settings: BusSettings, random: Random, serverId: () => string) {
    this.#settings = settings;
    this.#random = random;
    this.#serverId = serverId;
  }

  get address(): number | undefined {
    return this.#address;
  }

  get hasOutput(): boolean {
    return this.#link?.window.hasOutput ?? false;
  }

  receive(frame: Frame): Reaction | undefined {
    const route = routeOf(this.#settings, frame);
    if (route?.from !== STATION.master) return undefined;
    if (route.to === STATION.broadcast) return this.#hearBroadcast(frame, route.selector);
    return route.to === this.#address ? this.#obey(frame, route.selector) : undefined;
  }

  queue(message: Buffer): void {
    this.#link?.window.queue(message);
  }

  /** The response to the last poll. */
  answer(): Frame | undefined {
    return this.#link && this.#reply(this.#link.selector, this.#link.window.next());
  }

  /** Ends the link. The master learns of it by DM at its next command. */
  disconnect(): void {
    this.#link = undefined;
  }

  /** As after a power cut. */
  forget(): void {
    this.#address = undefined;
    this.#link = undefined;
  }

  #obey(frame: Frame, selector: number): Reaction | undefined {
    const reply = (type: 'UA' | 'DM' | 'FRMR'): Frame => this.#reply(selector, { type, pollFinal: true });
    const channel = channelOf(this.#settings, selector);
    if (frame.type === 'SNRM' && channel) {
      this.#link = { selector, window: new Window() };
      return { kind: 'reset', reply: reply('UA'), channel };
    }
    const link = this.#link;
    if (link?.selector !== selector) return frame.pollFinal ? { kind: 'refuse', reply: reply('DM') } : undefined;
    if (frame.type === 'UI') return undefined;
    const message = attempt(() => link.window.take(frame));
    if (frame.receiveSequence !== undefined && !(message instanceof Rejection)) {
      return { kind: 'transfer', message, polled: frame.pollFinal };
    }
    this.#link = undefined;
    return { kind: 'reset', reply: reply(frame.type === 'DISC' ? 'UA' : 'FRMR') };
  }

  #hearBroadcast(frame: Frame, selector: number): Reaction | undefined {
    const { assign, rollCall } = this.#settings.selectors;
    const listed = attempt(() => decodeParticipants(frame.information));
    if (frame.type !== 'UI' || listed instanceof Rejection) return undefined;
    const serverId = this.#serverId();
    const own = listed.find((participant) => participant.serverId === serverId);
    if (selector === rollCall && own && own.address === this.#address) return this.#claim(selector, own);
    if (selector !== assign) return undefined;
    if (!own || own.address !== this.#address) this.#link = undefined;
    const free = freeAddresses(listed);
    this.#address = own?.address ?? free[this.#random.integer(0, free.length - 1)];
    if (own || this.#address === undefined) return undefined;
    return this.#claim(selector, { address: this.#address, slot: this.#random.integer(1, SLOTS), serverId });
  }

  #claim(selector: number, own: Participant): Reaction {
    const reply = this.#reply(selector, { type: 'UI', pollFinal: true, information: encodeParticipants([own]) });
    return { kind: 'claim', reply, delay: own.slot * this.#settings.slotTime };
  }

  #reply(selector: number, content: FrameContent): Frame {
    return routed(this.#settings, { to: STATION.master, from: this.#address ?? 0, selector }, content);
  }
}
