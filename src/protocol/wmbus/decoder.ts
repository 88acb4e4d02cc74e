import { attempt, Rejection } from '../../base/rejection.ts';
import type { Annotation } from './cursor.ts';
import { FragmentJoiner } from './fragments.ts';
import { type FrameFormat, guessFormat, offsetInFrame, stripCrcs } from './frame.ts';
import { parseLine } from './lines.ts';
import { type Message, openTelegram } from './message.ts';
import type { MasterKey } from './security.ts';
import { isFragment, readTelegram, type Telegram } from './telegram.ts';

export interface DecoderOptions {
  keyFor(telegram: Telegram): MasterKey | undefined;
  /** Guessed for each frame if not given. */
  readonly format?: FrameFormat;
}

/** As much as could be read of one frame. A fragment that waits for others has neither a message nor a refusal. */
export interface Decoded {
  readonly format: FrameFormat;
  readonly telegram?: Telegram;
  readonly message?: Message;
  /** Its offset counts in the frame as it was given, link CRCs included; for fragments, in the joined message. */
  readonly refusal?: Rejection;
}

/** Takes a receiver's lines through every layer, for inspection. A gateway uses `verifyTelegram` instead. */
export class TelegramDecoder {
  readonly #options: DecoderOptions;
  readonly #joiner = new FragmentJoiner();

  constructor(options: DecoderOptions) {
    this.#options = options;
  }

  /** The ids of the meters whose messages still lack fragments. */
  get unfinished(): string[] {
    return this.#joiner.unfinished;
  }

  /** A blank line or a comment gives `undefined`. */
  decodeLine(text: string, annotations?: Annotation[]): Decoded | undefined {
    const line = attempt(() => parseLine(text));
    if (line instanceof Rejection) return { format: 'none', refusal: line };
    if (!line) return undefined;
    const stated = line.format ?? this.#options.format;
    const format = stated ?? guessFormat(line.bytes);
    const decoded = this.#decode(line.bytes, format, annotations);
    if (stated || format !== 'b' || !decoded.refusal) return decoded;

    // The last two bytes of a telegram without CRCs may look like format B's by chance.
    const retold: Annotation[] = [];
    const bare = this.#decode(line.bytes, 'none', retold);
    if (!bare.message) return decoded;
    annotations?.splice(0, annotations.length, ...retold);
    return bare;
  }

  #decode(frame: Buffer, format: FrameFormat, annotations: Annotation[] | undefined): Decoded {
    let telegram: Telegram | undefined;
    let offsetsLackCrcs = false;
    try {
      const bytes = stripCrcs(frame, format);
      offsetsLackCrcs = true;
      telegram = readTelegram(bytes, annotations);
      const whole = this.#joiner.add(telegram);
      if (!whole) return { format, telegram };
      offsetsLackCrcs = !isFragment(telegram);
      telegram = whole;
      return { format, telegram, message: openTelegram(whole, this.#options.keyFor(whole), annotations) };
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      return { format, telegram, refusal: offsetsLackCrcs ? placedInFrame(error, format) : error };
    }
  }
}

function placedInFrame(refusal: Rejection, format: FrameFormat): Rejection {
  if (format === 'none' || refusal.offset === undefined) return refusal;
  return new Rejection(refusal.code, refusal.message, { offset: offsetInFrame(refusal.offset, format) });
}
