import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { printable } from '../base/text.ts';
import { probesOf } from './catalogue.ts';
import { type Job, performJob } from './job.ts';
import type { Result } from './probe.ts';
import { untested } from './run.ts';

export interface PoolOptions {
  /** With 1, the jobs run in this process. */
  readonly processes: number;
  readonly signal?: AbortSignal;
  readonly finished?: (result: Result) => void;
}

/** Gives the results in the order of the jobs. */
export async function runJobs(jobs: readonly Job[], { processes, signal, finished }: PoolOptions): Promise<Result[]> {
  const results: Result[] = [];
  const waiting = jobs.entries();
  const drain = async (perform: (job: Job) => Promise<Result>): Promise<void> => {
    for (const [index, job] of waiting) {
      const result = await perform(job);
      signal?.throwIfAborted();
      results[index] = result;
      finished?.(result);
    }
  };
  const count = Math.min(processes, jobs.length);
  if (count <= 1) return drain(performJob).then(() => results);

  const scratch = mkdtempSync(join(tmpdir(), 'smgw-probes-'));
  const workers = Array.from({ length: count }, () => new Worker(scratch));
  const stopAll = (): Promise<unknown> => Promise.all(workers.map((worker) => worker.stop()));
  signal?.addEventListener('abort', stopAll);
  try {
    await Promise.all(workers.map((worker) => drain((job) => worker.perform(job))));
    return results;
  } finally {
    signal?.removeEventListener('abort', stopAll);
    await stopAll();
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** A child process. If a job kills it, that job has failed and the next gets a new one. */
class Worker {
  readonly #scratch: string;
  #child: ChildProcess | undefined;
  #complaints = '';

  constructor(scratch: string) {
    this.#scratch = scratch;
  }

  async perform(job: Job): Promise<Result> {
    const child = this.#child ?? this.#start();
    const result = await new Promise<Result | undefined>((resolve) => {
      const died = (): void => resolve(undefined);
      child.once('close', died).once('message', (message) => {
        child.off('close', died);
        resolve(message as Result);
      });
      child.send(job, () => {});
    });
    if (result) return result;
    const probe = (await probesOf(job.suite)).find(({ id }) => id === job.id);
    if (!probe) throw new Error(`there is no probe ${job.id}`);
    return { ...untested(probe, `its process ended: ${printable(this.#complaints, 1000)}`), verdict: 'fail' };
  }

  async stop(): Promise<void> {
    const child = this.#child;
    if (child?.kill('SIGKILL')) await once(child, 'close');
  }

  #start(): ChildProcess {
    const file = new URL(`worker${extname(import.meta.url)}`, import.meta.url);
    const env = { ...process.env, TMPDIR: this.#scratch, TEMP: this.#scratch };
    const child = fork(file, { env, stdio: ['ignore', 'ignore', 'pipe', 'ipc'] });
    this.#complaints = '';
    child.stderr?.on('data', (text: Buffer) => {
      this.#complaints = `${this.#complaints}${text}`.slice(-1000);
    });
    this.#child = child.once('close', () => {
      this.#child = undefined;
    });
    return child;
  }
}
