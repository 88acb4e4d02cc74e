import { after, type Clock } from '../../base/clock.ts';
import { formatInstant } from '../../base/time.ts';
import type { AuditEvent, EventDetails, Repeats } from './event.ts';

/** Past this many subjects and causes of one event in a window, the rest share one count. */
const MOST_KINDS = 32;

interface Tally {
  seen: number;
  unwritten: number;
  last: EventDetails;
}

interface Window {
  readonly event: AuditEvent;
  readonly since: number;
  readonly tallies: Map<string, Tally>;
}

type WriteCount = (event: AuditEvent, details: EventDetails, count: number) => void;

/** Counts repeated events instead of repeating them, so that a flood cannot wash out a log. */
export class RepeatCounter {
  readonly #windows = new Map<string, Window>();
  readonly #clock: Clock;
  readonly #write: WriteCount;

  constructor(clock: Clock, write: WriteCount) {
    this.#clock = clock;
    this.#write = write;
  }

  /** Whether this occurrence gets a record of its own. */
  admits(event: AuditEvent, repeats: Repeats, details: EventDetails): boolean {
    const { tallies } = this.#windows.get(event.type) ?? this.#open(event, repeats);
    const kind = `${details.subject}|${details.destination}|${details.cause}|${details.consumers}`;
    const key = tallies.has(kind) || tallies.size < MOST_KINDS ? kind : '';
    const tally = tallies.get(key) ?? { seen: 0, unwritten: 0, last: details };
    tallies.set(key, tally);
    tally.last = details;
    if (++tally.seen <= repeats.burst) return true;
    tally.unwritten++;
    return false;
  }

  /** Writes what has been counted so far. */
  flush(): void {
    for (const window of this.#windows.values()) this.#summarise(window);
  }

  #open(event: AuditEvent, { window: length }: Repeats): Window {
    const window = { event, since: this.#clock.now(), tallies: new Map() };
    this.#windows.set(event.type, window);
    after(this.#clock, length, () => {
      this.#windows.delete(event.type);
      this.#summarise(window);
    });
    return window;
  }

  #summarise({ event, since, tallies }: Window): void {
    for (const tally of tallies.values()) {
      const { unwritten, last } = tally;
      if (unwritten === 0) continue;
      tally.unwritten = 0;
      const message = `${unwritten} more since ${formatInstant(since)}, the last: ${last.message}`;
      const german = last.german && `${unwritten} weitere seit ${formatInstant(since)}, zuletzt: ${last.german}`;
      this.#write(event, { ...last, message, german }, unwritten);
    }
  }
}
