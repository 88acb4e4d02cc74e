import type { Call, Place } from './api.ts';
import type { Snapshot } from './contract/site.ts';
import type { Child } from './dom.ts';

/** What a screen works with, for as long as it is on show. */
export interface Desk {
  readonly place: Place;
  readonly call: Call;
  readonly snapshot: Snapshot;
  /** The parts of the address after the screen's name. */
  readonly path: readonly string[];
  /** Aborts when the screen is left. */
  readonly left: AbortSignal;
  /** Calls `listener` now and with each new snapshot. The next one waits for what it returns. */
  watch(listener: (snapshot: Snapshot) => unknown): void;
  /** Shows the outcome of an action. */
  tell(outcome: Child): void;
  /** Takes a snapshot at once. */
  refresh(): void;
  /** Turns every desk to another lab. */
  moveTo(place: Place): void;
}

export type Screen = (desk: Desk) => Child;

const DEFAULT_DIRECTORY = 'smgw-lab';

/** The line for a shell that does the same to this lab. */
export function commandLine({ snapshot: { directory } }: Desk, words: readonly string[]): string {
  const place =
    directory === DEFAULT_DIRECTORY || ['decode', 'train'].includes(words[0] ?? '') ? [] : ['--dir', directory];
  return ['smgw', ...words, ...place].map(quoted).join(' ');
}

function quoted(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}
