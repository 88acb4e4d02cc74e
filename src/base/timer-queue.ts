export interface QueuedTimer {
  readonly due: number;
  readonly order: number;
  readonly task: () => void;
  /** The place in the heap, or -1 once the timer has left it. */
  index: number;
}

/** A binary heap of timers, earliest first, from which any timer can be taken out. */
export class TimerQueue {
  readonly #heap: QueuedTimer[] = [];
  #added = 0;

  get nextDue(): number {
    return this.#heap[0]?.due ?? Number.POSITIVE_INFINITY;
  }

  add(due: number, task: () => void): QueuedTimer {
    const timer = { due, order: this.#added++, task, index: this.#heap.length };
    this.#heap.push(timer);
    this.#restore(timer);
    return timer;
  }

  remove(timer: QueuedTimer): void {
    if (timer.index < 0) return;
    const last = this.#heap.pop();
    if (last && last !== timer) {
      this.#place(last, timer.index);
      this.#restore(last);
    }
    timer.index = -1;
  }

  /** Takes out the earliest timer, if it is due by `instant`. */
  takeDue(instant: number): QueuedTimer | undefined {
    const first = this.#heap[0];
    if (!first || first.due > instant) return undefined;
    this.remove(first);
    return first;
  }

  #restore(timer: QueuedTimer): void {
    for (;;) {
      const parent = timer.index > 0 ? this.#heap[(timer.index - 1) >> 1] : undefined;
      const left = this.#heap[2 * timer.index + 1];
      const right = this.#heap[2 * timer.index + 2];
      const child = left && right && earlier(right, left) ? right : left;
      if (parent && earlier(timer, parent)) this.#swap(timer, parent);
      else if (child && earlier(child, timer)) this.#swap(timer, child);
      else return;
    }
  }

  #swap(a: QueuedTimer, b: QueuedTimer): void {
    const { index } = a;
    this.#place(a, b.index);
    this.#place(b, index);
  }

  #place(timer: QueuedTimer, index: number): void {
    this.#heap[index] = timer;
    timer.index = index;
  }
}

function earlier(a: QueuedTimer, b: QueuedTimer): boolean {
  return a.due < b.due || (a.due === b.due && a.order < b.order);
}
