import { closeSync, mkdirSync, openSync, readSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { causeOf, codeOf, InputError, Rejection } from './rejection.ts';
import { decodeText } from './text.ts';

const NO_ROOM = ['ENOSPC', 'EDQUOT', 'EFBIG'];

const READ_FAILURES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EISDIR: 'this is a directory, not a file',
  EACCES: 'you may not read this file',
};

/** Reads a user's file, and stops reading as soon as it passes `maxBytes`. */
export function readUserFile(file: string, maxBytes: number): Buffer {
  const chunks: Buffer[] = [];
  let size = 0;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, 'r');
    for (let length = -1; length !== 0 && size <= maxBytes; size += length) {
      const chunk = Buffer.allocUnsafe(1 << 16);
      length = readSync(descriptor, chunk);
      chunks.push(chunk.subarray(0, length));
    }
  } catch (error) {
    const cause = READ_FAILURES[codeOf(error) ?? ''] ?? causeOf(error);
    throw new InputError('file.unreadable', cause, { position: { file } });
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  if (size > maxBytes) {
    throw new InputError('file.too-large', `the file is over the limit of ${maxBytes} bytes`, { position: { file } });
  }
  return Buffer.concat(chunks);
}

export function readUserText(file: string, maxBytes: number): string {
  return decodeText(readUserFile(file, maxBytes), file);
}

/** Replaces a file whole or not at all, readable by its owner only. `durable` also survives a power cut. */
export function writeWhole(file: string, content: Uint8Array | string, { durable = false } = {}): void {
  const draft = `${file}.${process.pid}.draft`;
  try {
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    writeFileSync(draft, content, { mode: 0o600, flush: durable });
  } catch (error) {
    if (!NO_ROOM.includes(codeOf(error) ?? '')) throw error;
    rmSync(draft, { force: true });
    throw new Rejection('disk.full', 'the disk is full. Make room and start again', { position: { file } });
  }
  renameSync(draft, file);
}

/** Refuses a stored format that a later release wrote, before anything touches it. */
export function requireKnownVersion(file: string, found: unknown, supported: number): void {
  if (typeof found === 'number' && Number.isInteger(found) && found >= 1 && found <= supported) return;
  const position = { file };
  if (typeof found !== 'number' || found <= supported) {
    throw new InputError('format.unknown', 'this file carries no format version that smgw knows', { position });
  }
  const message = `this is format version ${found}, and this smgw reads up to version ${supported}. Upgrade smgw; nothing was changed`;
  throw new InputError('format.too-new', message, { position });
}
