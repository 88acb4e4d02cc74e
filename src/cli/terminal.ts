import type { Readable, Writable } from 'node:stream';

/** The process as a command sees it. Tests pass their own. */
export interface Streams {
  stdin(): Readable & { readonly isTTY?: boolean };
  readonly stdout: Writable & { readonly isTTY?: boolean };
  readonly stderr: Writable & { readonly isTTY?: boolean };
  /** Resolves on Ctrl-C or SIGTERM. Until it is first called, those end the process as usual. */
  interrupted(): Promise<void>;
}

/** Results go to standard output, progress and diagnostics to standard error. */
export class Terminal {
  readonly streams: Streams;
  #refused = false;

  constructor(streams: Streams) {
    this.streams = streams;
  }

  get exitStatus(): number {
    return this.#refused ? 1 : 0;
  }

  print(line = ''): void {
    this.streams.stdout.write(`${line}\n`);
  }

  /** One line of JSON. A `bigint` becomes a decimal string. */
  json(value: unknown): void {
    this.print(JSON.stringify(value, (_key, item: unknown) => (typeof item === 'bigint' ? String(item) : item)));
  }

  note(line: string): void {
    this.streams.stderr.write(`${line}\n`);
  }

  /** Something was refused or a check failed: the command goes on, and exits with 1. */
  refused(): void {
    this.#refused = true;
  }
}
