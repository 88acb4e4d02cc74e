import { Presets, SingleBar } from 'cli-progress';
import { stopwatch } from '../../base/clock.ts';
import { SECOND } from '../../base/time.ts';
import type { Figures } from '../../fleet/figures.ts';
import type { Audience, FleetInfo } from '../../fleet/outlets.ts';
import type { Run } from '../../fleet/worker/messages.ts';
import type { Terminal } from '../terminal.ts';
import { describeProgress } from './text.ts';

/** Between two lines, where standard error is not a terminal. */
const LINE_PERIOD = 5 * SECOND;

/** A shard's progress on standard error: a bar on a terminal, and a line now and then in a log. */
export class Progress implements Audience {
  readonly #terminal: Terminal;
  readonly #directory: string;
  #bar: SingleBar | undefined;
  #lastLine = stopwatch();

  constructor(terminal: Terminal, directory: string) {
    this.#terminal = terminal;
    this.#directory = directory;
  }

  note(text: string): void {
    this.clear();
    this.#terminal.note(text);
  }

  ready({ broker, metrics, gatewayList }: FleetInfo): void {
    this.note(`The fleet is running. Ctrl-C stops it.`);
    this.note(`  Gateways  ${this.#directory}/${gatewayList}\n  Metrics   ${metrics}\n  Broker    ${broker}`);
  }

  progress(figures: Figures, run: Run | undefined): void {
    const text = describeProgress(figures);
    const { stderr: stream } = this.#terminal.streams;
    if (stream.isTTY) {
      if (!this.#bar) {
        const options = { stream, format: '{bar} {text}', barsize: 12, clearOnComplete: true };
        this.#bar = new SingleBar(options, Presets.shades_classic);
        this.#bar.start(1, 0, { text });
      }
      this.#bar.update(shareDone(figures, run), { text });
    } else if (stopwatch() - this.#lastLine >= LINE_PERIOD) {
      this.#lastLine = stopwatch();
      this.#terminal.note(text);
    }
  }

  clear(): void {
    this.#bar?.stop();
    this.#bar = undefined;
  }
}

function shareDone({ gateways, manufactured, states, time }: Figures, run: Run | undefined): number {
  if (!run || manufactured < gateways) return manufactured / gateways;
  if (run.end === undefined) return (states.operational ?? 0) / gateways;
  return Math.min(Math.max(time - run.plan.start, 0) / (run.end - run.plan.start + 1), 1);
}
