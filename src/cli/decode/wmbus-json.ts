import { toHex } from '../../base/bytes.ts';
import type { Decoded } from '../../protocol/wmbus/decoder.ts';
import type { Message } from '../../protocol/wmbus/message.ts';
import type { DataRecord } from '../../protocol/wmbus/records.ts';
import type { Telegram } from '../../protocol/wmbus/telegram.ts';
import { formatNumber, formatValue, type RecordValue } from '../../protocol/wmbus/values.ts';
import { extensionOf } from '../../protocol/wmbus/vife.ts';

/**
 * One line of JSON. It is put together as text, which is several times as fast as `JSON.stringify` of a tree; whatever
 * a telegram can fill with free text still goes through that.
 */
export function telegramJson({ telegram, message, refusal }: Decoded, line: number): string {
  if (refusal || !telegram) {
    return JSON.stringify({ ok: false, error: refusal, line, deviceId: telegram?.deviceId });
  }
  if (message) return `{"ok":true,${addressFields(telegram)},${messageFields(message)}}`;
  return `{"ok":true,${addressFields(telegram)},"fragment":${telegram.afl?.fragment},"pending":true,"records":[]}`;
}

function addressFields({ address, deviceId }: Telegram): string {
  const { manufacturer, id, version, deviceType } = address;
  return `"manufacturer":${JSON.stringify(manufacturer)},"meterId":"${id}","deviceId":${JSON.stringify(deviceId)},"version":${version},"deviceType":${deviceType}`;
}

function messageFields(message: Message): string {
  let json = `"securityMode":${message.securityMode},"authenticated":${message.authenticated},"status":${message.status}`;
  if (message.counter !== undefined) json += `,"counter":${message.counter}`;
  if (message.alreadyDecrypted) json += ',"alreadyDecrypted":true';
  const markClear = message.securityMode !== 0 && !message.alreadyDecrypted;
  let separator = '';
  json += ',"records":[';
  for (const record of message.records) {
    json += `${separator}{${recordFields(record)}${markClear && !record.encrypted ? ',"encrypted":false' : ''}}`;
    separator = ',';
  }
  json += ']';
  if (message.manufacturerData) json += `,"manufacturerData":"${toHex(message.manufacturerData)}"`;
  if (message.payload) json += `,"payload":"${toHex(message.payload)}"`;
  return json;
}

function recordFields(record: DataRecord): string {
  const { difVif, storage, tariff, subunit, quantity, extensions } = record;
  const json = `"difVif":"${difVif}","storage":${storage},"tariff":${tariff},"subunit":${subunit},"function":"${record.function}","quantity":"${quantity}",${valueFields(record.value, record.unit)}`;
  if (extensions.length === 0) return json;
  return `${json},"extensions":${JSON.stringify(extensions.map((code) => extensionOf(code).name))}`;
}

function valueFields(value: RecordValue, unit: string | null): string {
  if (value.kind === 'number') return `"unit":${JSON.stringify(unit)},"value":"${formatNumber(value)}"`;
  if (!('data' in value)) return `"unit":null,"value":${JSON.stringify(formatValue(value))}`;
  const json = `"unit":null,"value":null,"kind":"${value.kind}","data":"${toHex(value.data)}"`;
  if (value.kind !== 'profile') return json;
  const values = value.values.map((number) => number && formatNumber(number));
  return `${json},"profile":${JSON.stringify({ mode: value.mode, spacing: value.spacing, unit, values })}`;
}
