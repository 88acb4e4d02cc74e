import { Rejection } from '../../base/rejection.ts';
import { type FrameContent, MAX_INFORMATION } from './frame.ts';

export const MAX_MESSAGE = 65_536;

/** One end of a link's data transfer: sequence numbers modulo 8, a window of one frame, and segmentation. */
export class Window {
  /** V(S): the number of the frame that is outstanding, or else of the next. */
  #send = 0;
  /** V(R). */
  #receive = 0;
  #outstanding = false;
  readonly #waiting: Pick<FrameContent, 'information' | 'segmented'>[] = [];
  #segments: Buffer[] = [];
  #gathered = 0;

  get hasOutput(): boolean {
    return this.#waiting.length > 0;
  }

  /** Whether the other end has begun a message and not finished it. */
  get midMessage(): boolean {
    return this.#segments.length > 0;
  }

  queue(message: Buffer): void {
    for (let at = 0; at < message.length; at += MAX_INFORMATION) {
      const end = at + MAX_INFORMATION;
      this.#waiting.push({ information: message.subarray(at, end), segmented: end < message.length });
    }
  }

  /** The frame to send now: the same I frame until it is acknowledged, or RR if there is none. */
  next(): FrameContent {
    const [segment] = this.#waiting;
    if (!segment) return { type: 'RR', pollFinal: true, receiveSequence: this.#receive };
    this.#outstanding = true;
    return { type: 'I', pollFinal: true, sendSequence: this.#send, receiveSequence: this.#receive, ...segment };
  }

  /** Whether `frame` follows on the last one sent, as opposed to repeating an earlier answer. */
  follows(frame: FrameContent): boolean {
    const acknowledges = frame.receiveSequence === (this.#send + Number(this.#outstanding)) % 8;
    return acknowledges && (frame.type !== 'I' || frame.sendSequence === this.#receive);
  }

  /** Takes an I or supervisory frame, and gives the message that it completes. A repeated frame gives nothing. */
  take(frame: FrameContent): Buffer | undefined {
    if (this.#outstanding && frame.receiveSequence === (this.#send + 1) % 8) {
      this.#send = frame.receiveSequence;
      this.#outstanding = false;
      this.#waiting.shift();
    }
    if (frame.type !== 'I' || frame.sendSequence !== this.#receive) return undefined;
    this.#receive = (this.#receive + 1) % 8;
    return frame.information && this.#gather(frame.information, frame.segmented ?? false);
  }

  #gather(segment: Buffer, more: boolean): Buffer | undefined {
    if (!more && !this.midMessage) return segment;
    this.#segments.push(segment);
    this.#gathered += segment.length;
    if (this.#gathered > MAX_MESSAGE) {
      throw new Rejection('hdlc.too-large', `a segmented message is over the limit of ${MAX_MESSAGE} bytes`);
    }
    if (more) return undefined;
    const message = Buffer.concat(this.#segments);
    this.#segments = [];
    this.#gathered = 0;
    return message;
  }
}
