import { type ChildProcess, fork } from 'node:child_process';
import { InputError, Rejection } from '../base/rejection.ts';
import { Signal } from '../base/signal.ts';
import { addUp, type Figures, ownUsage } from './figures.ts';
import { standingOf } from './standing.ts';
import type { Assignment, News, Order } from './worker/messages.ts';
import { workerEntry } from './worker-entry.ts';

/** By itself V8 lets the heap grow to four times what is alive before it collects. */
const HEAP_GROWTH = '--heap-growing-percent=75';

/** The worker processes of a shard. They end when this process does, however it ends. */
export class Crew {
  readonly news: Signal<News> = new Signal();
  /** Settles when all have ended. If one fails, the others are stopped. */
  readonly done: Promise<void>;
  readonly #listening = new Set<ChildProcess>();
  readonly #figures: Map<number, Partial<Figures>>;
  #stopping = false;

  constructor(assignments: readonly Assignment[]) {
    this.#figures = new Map(assignments.map((assignment) => [assignment.worker, standingOf(assignment)]));
    this.done = Promise.all(assignments.map((assignment) => this.#employ(assignment))).then((failures) => {
      const failure = failures.find(Boolean);
      if (failure) throw failure;
    });
  }

  /** With this process's own use of memory and processor. */
  figures(): Figures {
    return addUp([...this.#figures.values(), ownUsage()]);
  }

  followCampaign(): void {
    for (const child of this.#listening) send(child, { kind: 'firmware' });
  }

  stop(): void {
    this.#stopping = true;
    for (const child of this.#listening) send(child, { kind: 'stop' });
  }

  #employ(assignment: Assignment): Promise<Rejection | undefined> {
    const { worker } = assignment;
    const child = forkWorker();
    let failure: Rejection | undefined;
    child.on('message', (news: News) => {
      if (news.kind === 'idle') {
        this.#listening.add(child);
        send(child, this.#stopping ? { kind: 'stop' } : { kind: 'start', assignment });
      } else if (news.kind === 'figures') this.#figures.set(worker, { ...this.#figures.get(worker), ...news.figures });
      else if (news.kind === 'failed') {
        failure = new (news.input ? InputError : Rejection)(news.error.code, news.error.message, news.error);
      } else this.news.emit(news);
    });
    return new Promise((resolve) => {
      const end = (cause: string | undefined): void => {
        this.#listening.delete(child);
        if (cause !== undefined && !this.#stopping) {
          failure ??= new Rejection('fleet.worker-lost', `worker ${worker} ${cause}. The same --dir resumes the fleet`);
        }
        if (failure) this.stop();
        resolve(failure);
      };
      child.once('error', (error) => end(`could not be started: ${error.message}`));
      child.once('close', (status, signal) => end(status === 0 ? undefined : `ended with ${signal ?? status}`));
    });
  }
}

function send(child: ChildProcess, order: Order): void {
  // A worker that has just ended needs no more orders.
  child.send(order, () => {});
}

function forkWorker(): ChildProcess {
  const { main, execArgv } = workerEntry();
  return fork(main, { execArgv: [...execArgv, HEAP_GROWTH], stdio: ['ignore', 'ignore', 'inherit', 'ipc'] });
}
