import { closeSync, openSync, readdirSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { requireKnownVersion } from './files.ts';

const HEAD_BYTES = 64;
const SQLITE_MAGIC = 'SQLite format 3\0';
const USER_VERSION_OFFSET = 60;

/** The newest version that this smgw reads of each file. A `*` stands for every entry of a directory. */
export type StoredFormats = Readonly<Record<string, number>>;

/**
 * Refuses a directory in which a later release wrote any file, before the first party opens its own and writes.
 * A missing or damaged file passes: that is for its reader to report.
 *
 * Closing a file drops the process's locks on it, so none of these databases may be open in this process.
 */
export function requireNothingNewer(directory: string, formats: StoredFormats): void {
  for (const [pattern, supported] of Object.entries(formats)) {
    for (const file of pattern.split('/').reduce(descend, [directory])) {
      const found = versionIn(headOf(file));
      if (found > supported) requireKnownVersion(file, found, supported);
    }
  }
}

function descend(parents: readonly string[], step: string): string[] {
  return parents.flatMap((parent) => (step === '*' ? entriesOf(parent) : [step]).map((name) => join(parent, name)));
}

function entriesOf(directory: string): string[] {
  try {
    return readdirSync(directory);
  } catch {
    return [];
  }
}

function headOf(file: string): Buffer {
  const head = Buffer.alloc(HEAD_BYTES);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, 'r');
    readSync(descriptor, head);
  } catch {
    // A head of zeros has no version.
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  return head;
}

/** smgw writes `version` as the first field of its JSON. */
function versionIn(head: Buffer): number {
  const text = head.toString('latin1');
  if (text.startsWith(SQLITE_MAGIC)) return head.readInt32BE(USER_VERSION_OFFSET);
  return Number(/^\s*\{\s*"version"\s*:\s*(\d+)/.exec(text)?.[1] ?? 0);
}
