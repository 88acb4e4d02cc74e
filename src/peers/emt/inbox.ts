import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeWhole } from '../../base/files.ts';
import { attempt, Rejection } from '../../base/rejection.ts';
import { decodeReport } from '../../protocol/report/decode.ts';
import type { ReceivedReport } from './reports.ts';

const REMEMBERED_IDS = 250_000;

/** Keeps a report, and says whether it is new. A report is told from others by its sender and id. */
export type Inbox = (received: ReceivedReport) => boolean;

export function inboxDirectory(directory: string): string {
  return join(directory, 'inbox');
}

/** `ID.cms` as received and `ID.xml` as opened. The XML is written last, so it marks a report that is whole. */
export function storedInbox(directory: string, durable: () => boolean): Inbox {
  return ({ report: { id, sender }, cms, xml }) => {
    const shared = join(inboxDirectory(directory), fileName(id));
    const taken = existsSync(`${shared}.xml`);
    if (taken && senderOf(`${shared}.xml`) === sender) return false;
    const path = taken ? `${shared}~${digest(sender)}` : shared;
    if (taken && existsSync(`${path}.xml`)) return false;
    writeWhole(`${path}.cms`, cms, { durable: durable() });
    writeWhole(`${path}.xml`, xml, { durable: durable() });
    return true;
  };
}

/** Stores nothing, and knows at least the latest 250,000 reports. */
export function countingInbox(): Inbox {
  let older = new Set<string>();
  let newer = new Set<string>();
  return ({ report: { id, sender } }) => {
    const key = digest(JSON.stringify([sender, id]));
    if (newer.has(key) || older.has(key)) return false;
    if (newer.size >= REMEMBERED_IDS) [older, newer] = [newer, new Set()];
    newer.add(key);
    return true;
  };
}

/** The id itself where that is harmless on any file system. */
function fileName(id: string): string {
  if (/^\w[\w.-]{0,179}$/.test(id)) return id;
  return `${id.slice(0, 100).replace(/[^\w-]/g, '_')}~${digest(id)}`;
}

function senderOf(file: string): string | undefined {
  const report = attempt(() => decodeReport(readFileSync(file)));
  return report instanceof Rejection ? undefined : report.sender;
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest().toString('hex', 0, 10);
}
