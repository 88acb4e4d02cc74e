import type { Clock } from '../../base/clock.ts';
import { formatDuration } from '../../base/time.ts';
import type { Reception } from '../../protocol/hdlc/frame-reader.ts';
import type { Checklist } from './checklist.ts';

/** Watches a wired bus for answers that are damaged, late, lost or doubled. */
export class LineWatch {
  readonly #list: Checklist;
  readonly #clock: Clock;
  readonly #limit: number;
  /** The command that still waits for its answer. */
  #open: { readonly bytes: Buffer; readonly at: number } | undefined;
  #broadcast = false;
  #lastAnswer: Buffer | undefined;
  #repeated = false;
  #unanswered: Buffer[] = [];
  #answers = 0;
  #slowest = 0;

  /** `limit` is how long a gateway waits for an answer. */
  constructor(list: Checklist, clock: Clock, limit: number) {
    this.#list = list;
    this.#clock = clock;
    this.#limit = limit;
  }

  sent(bytes: Buffer, broadcast: boolean): void {
    this.#repeated = this.#open?.bytes.equals(bytes) ?? false;
    if (this.#repeated) this.#unanswered.push(bytes);
    this.#broadcast = broadcast;
    this.#open = broadcast ? undefined : { bytes, at: this.#clock.now() };
  }

  heard({ bytes, frame, refusal, offset }: Reception): void {
    const open = this.#open;
    // Claims may collide, and some RS-485 adapters echo what they send.
    if (this.#broadcast || open?.bytes.equals(bytes)) return;
    if (refusal) {
      const evidence = { bytes, offset: (refusal.offset ?? offset) - offset };
      this.#list.fail(/^hdlc\.[fh]cs$/.test(refusal.code) ? 'bad-crc' : 'malformed', refusal.message, evidence);
    } else if (this.#lastAnswer?.equals(bytes) && (!open || (frame.type === 'I' && !this.#repeated))) {
      this.#list.fail('doubled', `a frame of type ${frame.type} came twice for one poll`, { bytes });
      return;
    } else if (open) this.#time(this.#clock.now() - open.at, bytes);
    this.#open = undefined;
    this.#lastAnswer = bytes;
  }

  /** The meter was down, so its silence was no loss on the line. */
  excuseSilence(): void {
    this.#unanswered = [];
    this.#open = undefined;
  }

  conclude(): void {
    const [bytes] = this.#unanswered;
    const commands = this.#answers + this.#unanswered.length;
    if (bytes) this.#list.fail('lost', `${this.#unanswered.length} of ${commands} commands got no answer`, { bytes });
    if (this.#answers === 0) return;
    this.#list.pass('timing', `${this.#answers} answers, the slowest after ${formatDuration(this.#slowest)}`);
  }

  #time(latency: number, bytes: Buffer): void {
    this.#answers++;
    this.#slowest = Math.max(this.#slowest, latency);
    if (latency <= this.#limit) return;
    this.#list.fail(
      'late',
      `an answer took ${formatDuration(latency)}; a gateway waits ${formatDuration(this.#limit)}`,
      { bytes },
    );
  }
}
