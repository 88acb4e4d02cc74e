import { toHex } from '../../base/bytes.ts';
import { formatDecimal } from '../../base/decimal.ts';
import { formatInstant, SECOND } from '../../base/time.ts';
import { unitSymbol } from '../../base/units.ts';
import { describeAttention } from './attention.ts';
import type { ListEntry, MessageBody, SmlMessage, SmlTime } from './messages.ts';
import { entryOfTree, objectAt } from './objects.ts';
import { meterIdOf } from './server-id.ts';
import { fnnFlags, isFnnStatus } from './status-word.ts';

/** A file as `smgw decode sml --json` shows it. */
export function fileJson(messages: readonly SmlMessage[]): object {
  const serverId = serverIdIn(messages);
  return {
    serverId: serverId && toHex(serverId),
    meterId: serverId && meterIdOf(serverId),
    messages: messages.map(({ body }) => body.kind),
    entries: messages.flatMap(({ body }) => entriesIn(body)).map((entry) => entryJson(entry, serverId)),
  };
}

export function fileLines(messages: readonly SmlMessage[]): string[] {
  const serverId = serverIdIn(messages);
  return messages.flatMap(({ transactionId, body }) => [
    `  ${body.kind.padEnd(23)} ${[`transaction ${toHex(transactionId)}`, ...particulars(body)].join(', ')}`,
    ...entriesIn(body).map((entry) => `    ${entryLine(entry, serverId)}`),
  ]);
}

function serverIdIn(messages: readonly SmlMessage[]): Buffer | undefined {
  return messages.flatMap(({ body }) => ('serverId' in body && body.serverId ? [body.serverId] : [])).at(-1);
}

function entriesIn(body: MessageBody): readonly ListEntry[] {
  if (body.kind === 'get-list-response') return body.entries;
  if (!('tree' in body)) return [];
  const obis = objectAt(body.path);
  return obis ? [entryOfTree(obis, body.tree)] : [];
}

function entryJson(entry: ListEntry, serverId: Buffer | undefined): object {
  const { obis, unit, scaler, value, valueAsEncoded, status, time } = entry;
  const content = Buffer.isBuffer(value) ? { hex: toHex(value) } : { raw: value === undefined ? value : BigInt(value) };
  return {
    obis,
    unit,
    scaler,
    ...content,
    rawAsEncoded: valueAsEncoded,
    status,
    flags: flagsOf(entry, serverId),
    time,
  };
}

function flagsOf({ status }: ListEntry, serverId: Buffer | undefined): string[] | undefined {
  return serverId && status !== undefined && isFnnStatus(serverId, status) ? fnnFlags(status) : undefined;
}

function entryLine(entry: ListEntry, serverId: Buffer | undefined): string {
  const { obis, status, valueAsEncoded } = entry;
  const flags = flagsOf(entry, serverId)?.join(' ') ?? 'not an FNN status word';
  const notes = [
    status === undefined ? '' : `  status ${status.toString(16).toUpperCase()} (${flags})`,
    valueAsEncoded === undefined ? '' : `  sent as ${valueAsEncoded}, a known fault of this DZG series`,
  ];
  return `${obis.padEnd(21)} ${valueText(entry)}${notes.join('')}`;
}

function valueText({ value, scaler = 0, unit }: ListEntry): string {
  if (typeof value === 'bigint') return `${formatDecimal({ raw: value, scaler })}${unit ? ` ${unitSymbol(unit)}` : ''}`;
  if (!Buffer.isBuffer(value)) return String(value ?? 'no value');
  const text = value.toString('latin1');
  return /^[ -~]+$/.test(text) ? `${toHex(value)} "${text}"` : toHex(value);
}

function particulars(body: MessageBody): string[] {
  switch (body.kind) {
    case 'open-request':
      return [`file ${toHex(body.fileId)}`, `client ${toHex(body.clientId)}`];
    case 'open-response':
      return [`file ${toHex(body.fileId)}`, serverText(body.serverId), ...timeText(body.referenceTime)];
    case 'get-list-response':
      return timeText(body.sensorTime);
    case 'get-parameter-request':
      return [`path ${objectAt(body.path) ?? body.path.map(toHex).join(' / ')}`];
    case 'attention':
      return [describeAttention(body)];
    case 'other':
      return [`tag ${body.tag.toString(16).toUpperCase().padStart(4, '0')}, ${body.content.length} bytes`];
    default:
      return [];
  }
}

function serverText(serverId: Buffer): string {
  const meterId = meterIdOf(serverId);
  return `server ${toHex(serverId)}${meterId ? ` (${meterId})` : ''}`;
}

function timeText(time: SmlTime | undefined): string[] {
  if (!time) return [];
  const calendar = time.kind === 'timestamp' && time.seconds >= 0 && time.seconds < 2 ** 32;
  return [calendar ? formatInstant(time.seconds * SECOND) : `second ${time.seconds}`];
}
