import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { bundle } from './bundle.ts';

const PROGRAM = bundle('bench/faults/device-process.ts');
/** For anything that a gateway should do at once, on a busy machine. */
const PATIENCE = 60_000;

export interface Reading {
  readonly meterId: string;
  readonly receivedAt: number;
  readonly raw: number;
}

export interface LogLine {
  readonly log: string;
  readonly event_type: string;
  readonly message: string;
}

interface Answers {
  status: { mode: string; causes: string[]; findings: string[]; queued: number; sent: number };
  logs: LogLine[];
  memory: { live: number; rss: number };
}

/** A gateway's process, seen from outside. It ends when this process does. */
export class Device {
  /** What it has said was committed. */
  readonly readings: Reading[] = [];
  readonly records: LogLine[] = [];
  /** The counter of the last telegram that it had taken, as it found it at boot. */
  restored: number | undefined;
  /** Its standard error. */
  complaints = '';
  readonly loaded: Promise<unknown>;
  readonly #events = new EventEmitter();
  readonly #child;
  readonly #ended: Promise<unknown[]>;

  /** `launcher` is a command that runs the rest of its arguments, such as `nsenter`. */
  constructor(directory: string, launcher: readonly string[] = []) {
    const node = [process.execPath, '--expose-gc', PROGRAM];
    const [command = '', ...rest] = [...launcher, ...node, directory];
    this.#child = spawn(command, rest);
    this.#ended = once(this.#child, 'close');
    this.#child.stdin.on('error', () => {});
    this.#child.stderr.on('data', (text) => (this.complaints += text));
    createInterface({ input: this.#child.stdout }).on('line', (line) => {
      const { kind, value } = JSON.parse(line);
      if (kind === 'reading') this.readings.push(value);
      else if (kind === 'record') this.records.push(value);
      else if (kind === 'restored') this.restored = value;
      else this.#events.emit(kind, value);
    });
    this.loaded = Promise.race([once(this.#events, 'loaded'), this.#ended]);
  }

  async boot(): Promise<{ refusal?: string }> {
    await this.loaded;
    return this.#order('booted');
  }

  ask<Question extends keyof Answers>(question: Question): Promise<Answers[Question]> {
    return this.#order(question);
  }

  async kill(): Promise<void> {
    this.#child.kill('SIGKILL');
    await this.#ended;
  }

  /** Switches it off, and gives its exit status. */
  async stop(): Promise<unknown> {
    this.#child.stdin.end();
    const deadline = setTimeout(() => this.#child.kill('SIGKILL'), PATIENCE);
    const [status] = await this.#ended;
    clearTimeout(deadline);
    return status;
  }

  async #order<T>(word: string): Promise<T> {
    const answered = once(this.#events, word, { signal: AbortSignal.timeout(PATIENCE) });
    this.#child.stdin.write(`${word}\n`);
    const died = this.#ended.then(() => Promise.reject(new Error(`the gateway has ended: ${this.complaints}`)));
    return (await Promise.race([answered, died]))[0];
  }
}

export async function until(what: string, holds: () => unknown): Promise<void> {
  for (const deadline = Date.now() + PATIENCE; !(await holds()); await sleep(20)) {
    if (Date.now() > deadline) throw new Error(`waited in vain until ${what}`);
  }
}
