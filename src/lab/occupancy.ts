import { closeSync, constants, openSync, writeSync } from 'node:fs';
import Sqlite from 'better-sqlite3';
import { requireKnownVersion } from '../base/files.ts';
import type { LabClock } from '../base/lab-clock.ts';
import { codeOf, InputError } from '../base/rejection.ts';
import { requireNothingNewer, type StoredFormats } from '../base/stored-versions.ts';
import { LAB_VERSION, type LabDirectory, readJson } from './directory.ts';

const CLOCK_FILE = 'clock.json';
const LOCK_FILE = 'gateway/lock';

const FORMATS: StoredFormats = {
  [CLOCK_FILE]: LAB_VERSION,
  'gateway/store.db': 1,
  'gateway/security-module': 1,
  'gateway/module-service.json': 1,
  'gateway/chassis.json': 1,
  'admin/admin.sqlite': 1,
  'admin/firmware/records.json': 1,
  'admin/firmware/log.jsonl': 1,
  'pki/*/authority.json': 1,
  'firmware-developer/authority.json': 1,
  'meters/*': 1,
  'device-firmware/*': 1,
  'cls/*': 1,
};

/**
 * Keeps a second gateway out of the directory, and this one out of a directory that a later release has written.
 * The system drops SQLite's lock when a process dies, however it dies.
 */
export function occupy(directory: LabDirectory): () => void {
  if (!directory.has(LOCK_FILE)) {
    requireNothingNewer(directory.path, FORMATS);
    directory.write(LOCK_FILE, '');
  }
  const lock = new Sqlite(directory.file(LOCK_FILE), { timeout: 0 });
  try {
    lock.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE');
    requireNothingNewer(directory.path, FORMATS);
  } catch (error) {
    lock.close();
    if (codeOf(error) !== 'SQLITE_BUSY') throw error;
    throw new InputError(
      'lab.running',
      `the lab in ${directory.path} is already running. Stop it, or choose another --dir`,
    );
  }
  return () => lock.close();
}

/** Where the lab's time stood when it last ran. */
export function lastInstant(directory: LabDirectory): number {
  if (!directory.has(CLOCK_FILE)) return directory.manifest.start;
  const { version, time } = readJson(directory.file(CLOCK_FILE)) as { version: number; time: number };
  requireKnownVersion(directory.file(CLOCK_FILE), version, LAB_VERSION);
  return time;
}

/** Notes each step of the clock before anything happens in it, so that even a killed lab resumes where it was. */
export function keepTime(directory: LabDirectory, clock: LabClock): () => void {
  const entry = (time: number): string => `${JSON.stringify({ version: LAB_VERSION, time }).padEnd(63)}\n`;
  directory.write(CLOCK_FILE, entry(clock.now()));
  const descriptor = openSync(directory.file(CLOCK_FILE), constants.O_WRONLY);
  const unsubscribe = clock.moved.on((time) => writeSync(descriptor, entry(time), 0));
  return () => {
    unsubscribe();
    writeSync(descriptor, entry(clock.now()), 0);
    closeSync(descriptor);
  };
}
