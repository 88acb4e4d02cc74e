import { toHex } from '../base/bytes.ts';
import type { Clock } from '../base/clock.ts';
import { formatInstant } from '../base/time.ts';
import type { LogEntry } from '../protocol/management/logs.ts';

/** What a report keeps of one exhibit, in bytes or characters, and of one step's log records. */
const LONGEST_EXHIBIT = 2048;
const MOST_RECORDS = 12;

/** What came back. */
export interface Finding {
  /** Whether it is what was expected. */
  readonly met: boolean;
  /** In words that are true whether or not it was met. */
  readonly got: string;
  /** Bytes or text, by what they are: `{ sent: telegram }`. */
  readonly exhibits?: Readonly<Record<string, Uint8Array | string | undefined>>;
  readonly records?: readonly LogEntry[];
}

export interface Exhibit {
  readonly label: string;
  readonly encoding: 'hex' | 'text';
  readonly content: string;
  /** Before it was cut. */
  readonly length: number;
}

export interface Step {
  readonly kind: 'permitted' | 'forbidden' | 'control' | 'record';
  /** Whether what was expected is that nothing comes back. */
  readonly silence: boolean;
  /** What a silence, and the control case that belongs to it, looked at. */
  readonly watched?: string;
  readonly element?: string;
  /** The lab's time. */
  readonly at: string;
  readonly tried: string;
  readonly expected: string;
  readonly got: string;
  readonly met: boolean;
  readonly exhibits: readonly Exhibit[];
  readonly records: readonly LogEntry[];
}

/** One means of observation. A silence counts only if the same means has been shown to see something. */
export interface Watch {
  /** Something forbidden whose only sign is that nothing comes or nothing is found. */
  silence(tried: string, expected: string, finding: Finding): void;
  /** A case in which there is something to see. */
  control(tried: string, expected: string, finding: Finding): void;
}

/** A probe's notebook. */
export class Steps {
  readonly #taken: Step[] = [];
  readonly #clock: Pick<Clock, 'now'>;
  readonly #onMiss: () => void;
  #element: string | undefined;

  constructor(clock: Pick<Clock, 'now'>, onMiss: () => void = () => {}) {
    this.#clock = clock;
    this.#onMiss = onMiss;
  }

  get taken(): readonly Step[] {
    return this.#taken;
  }

  /** Names the element, such as `FPT_RPL.1.2`, that the following steps are about. */
  element(name: string): void {
    this.#element = name;
  }

  /** Something that the gateway must do or allow. */
  permitted(tried: string, expected: string, finding: Finding): void {
    this.#note({ kind: 'permitted', silence: false, tried, expected }, finding);
  }

  /** Something that the gateway must refuse, and whose refusal can be seen. */
  forbidden(tried: string, expected: string, finding: Finding): void {
    this.#note({ kind: 'forbidden', silence: false, tried, expected }, finding);
  }

  /** Watches of the same name are one. */
  watch(watched: string): Watch {
    return {
      silence: (tried, expected, finding) =>
        this.#note({ kind: 'forbidden', silence: true, watched, tried, expected }, finding),
      control: (tried, expected, finding) =>
        this.#note({ kind: 'control', silence: false, watched, tried, expected }, finding),
    };
  }

  /** Shows that what the other steps rest on is in place. It backs no silence; that is for a `watch`. */
  control(tried: string, expected: string, finding: Finding): void {
    this.#note({ kind: 'control', silence: false, tried, expected }, finding);
  }

  /** Notes what is under test. It neither tries anything nor serves as a control. */
  record(tried: string, expected: string, finding: Finding): void {
    this.#note({ kind: 'record', silence: false, tried, expected }, finding);
  }

  #note(step: Pick<Step, 'kind' | 'silence' | 'watched' | 'tried' | 'expected'>, finding: Finding): void {
    const { met, got, exhibits = {}, records = [] } = finding;
    this.#taken.push({
      ...step,
      element: this.#element,
      at: formatInstant(this.#clock.now()),
      got,
      met,
      exhibits: Object.entries(exhibits).flatMap(([label, content]) =>
        content?.length ? exhibit(label, content) : [],
      ),
      records: records.slice(-MOST_RECORDS),
    });
    if (!met) this.#onMiss();
  }
}

/** Why these steps are not a pass, if they are not. */
export function shortcoming(steps: readonly Step[]): string | undefined {
  const missed = steps.find(({ met }) => !met);
  if (missed) return `${missed.tried}. Expected: ${missed.expected}. Found: ${missed.got}`;
  if (steps.every(({ kind }) => kind === 'control' || kind === 'record')) return 'the probe tried nothing';
  const proven = new Set(steps.filter(({ kind }) => kind === 'control').map(({ watched }) => watched));
  const unproven = steps.find(({ silence, watched }) => silence && !proven.has(watched));
  return unproven && `${unproven.tried}: a silence proves nothing without a control case for ${unproven.watched}`;
}

function exhibit(label: string, content: Uint8Array | string): Exhibit {
  const { length } = content;
  return typeof content === 'string'
    ? { label, length, encoding: 'text', content: content.slice(0, LONGEST_EXHIBIT) }
    : { label, length, encoding: 'hex', content: toHex(content.subarray(0, LONGEST_EXHIBIT)) };
}
