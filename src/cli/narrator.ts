import { SingleBar } from 'cli-progress';
import { stopwatch } from '../base/clock.ts';
import type { Happening } from '../base/happening.ts';
import type { LabClock } from '../base/lab-clock.ts';
import { printable } from '../base/text.ts';
import { formatDuration, formatInstant, SECOND } from '../base/time.ts';
import type { Terminal } from './terminal.ts';

/** Lines per real second; more than anyone reads are counted instead. */
const MOST_LINES = 40;

/** Tells what happens in readable lines. With `--json` they go to standard error. */
export class Narrator {
  readonly #terminal: Terminal;
  readonly #json: boolean;
  #bar: SingleBar | undefined;
  #hurrying = false;
  #second = { since: 0, lines: 0 };

  constructor(terminal: Terminal, { json = false }: { readonly json?: boolean } = {}) {
    this.#terminal = terminal;
    this.#json = json;
  }

  say(line = ''): void {
    if (this.#bar) this.#terminal.streams.stderr.write('\r\x1b[K');
    if (this.#json) this.#terminal.note(line);
    else this.#terminal.print(line);
  }

  tell({ at, party, kind, text, tone }: Happening): void {
    if (this.#hurrying && tone === 'detail' && kind !== 'report.verified') return;
    if (stopwatch() - this.#second.since > SECOND) this.#turnSecond();
    if (++this.#second.lines > MOST_LINES) return;
    const time = formatInstant(at).replace('T', ' ');
    this.say(`${time}  ${party.padEnd(7)} ${tone === 'refusal' ? '!' : ' '} ${printable(text, 2000)}`);
  }

  /** Leaves routine traffic out while `work` runs. */
  async briefly<T>(work: () => Promise<T>): Promise<T> {
    this.#hurrying = true;
    try {
      return await work();
    } finally {
      this.#hurrying = false;
      this.#turnSecond();
    }
  }

  /** The same, with a progress bar towards `until` where standard error is a terminal. */
  async fastForward(clock: LabClock, until: number, work: () => Promise<unknown>): Promise<void> {
    const from = clock.now();
    const { stderr: stream } = this.#terminal.streams;
    const format = `{bar} {percentage}% of ${formatDuration(until - from)}, {time}`;
    const options = {
      stream,
      format,
      clearOnComplete: true,
      forceRedraw: true,
      linewrap: true,
      barCompleteChar: '█',
      barIncompleteChar: '░',
    };
    this.#bar = stream.isTTY ? new SingleBar(options) : undefined;
    this.#bar?.start(until - from, 0, { time: formatInstant(from) });
    const unsubscribe = clock.moved.on((now) => this.#bar?.update(now - from, { time: formatInstant(now) }));
    try {
      await this.briefly(work);
    } finally {
      unsubscribe();
      this.#bar?.stop();
      this.#bar = undefined;
    }
  }

  #turnSecond(): void {
    if (this.#second.lines > MOST_LINES) this.say(`… and ${this.#second.lines - MOST_LINES} more`);
    this.#second = { since: stopwatch(), lines: 0 };
  }
}
