import { parseObis } from '../../base/obis.ts';
import { attempt, Rejection } from '../../base/rejection.ts';
import { printable } from '../../base/text.ts';
import { parseInstant } from '../../base/time.ts';
import { childrenNamed, optionalChild, readXml, refusalAt, requiredChild, type XmlElement } from '../xml/read.ts';
import {
  NAMESPACE,
  PROFILE_GENERIC_CLASS,
  REPORT_VERSION,
  type Report,
  type ReportChannel,
  type ReportEntry,
} from './report.ts';

/** Gives the report, or a `report.*` or `xml.*` Rejection with the line. */
export function decodeReport(document: Uint8Array | string): Report {
  const root = readXml(document);
  const isProfile = root.attributes.class_id === String(PROFILE_GENERIC_CLASS);
  if (root.name !== 'object' || root.namespace !== NAMESPACE.profile || !isProfile) {
    throw invalid(root, `a report is an <object> with class_id 7 in the namespace ${NAMESPACE.profile}`);
  }
  const heading = readHeading(requiredChild(root, 'report'));
  const captured = items(requiredChild(root, 'attributes', 'capture_objects'), 'capture_object');
  const data = requiredChild(root, 'attributes', 'buffer', 'simple_data');
  const columns = items(data, 'column');
  const channels = columns.flatMap((column, index) => {
    const object = captured[index];
    return object && object.attributes.id === column.attributes.id ? [readChannel(object, column)] : [];
  });
  if (channels.length !== captured.length || channels.length !== columns.length) {
    throw invalid(data, 'each capture_object needs one column with the same id, in the same order');
  }
  return { ...heading, channels };
}

function readHeading(heading: XmlElement): Omit<Report, 'channels'> {
  const { version = '' } = heading.attributes;
  if (heading.namespace !== NAMESPACE.report || version !== String(REPORT_VERSION)) {
    const message = `this report has format version "${printable(version)}"; smgw reads version ${REPORT_VERSION} of ${NAMESPACE.report}`;
    throw refusalAt(heading, 'report.version', message);
  }
  const meteringPoint = optionalChild(heading, 'metering_point')?.text;
  return {
    id: requiredChild(heading, 'report_id').text,
    sender: requiredChild(heading, 'sender').text,
    profileId: requiredChild(heading, 'profile_id').text,
    taf: Number(matching(requiredChild(heading, 'taf'), /^\d{1,2}$/, 'the number of a tariff use case')),
    ...(meteringPoint !== undefined && { meteringPoint }),
    period: { from: instant(heading, 'period_start'), to: instant(heading, 'period_end') },
    cover: matching(requiredChild(heading, 'cover_traffic'), /^(true|false)$/, 'true or false') === 'true',
  };
}

function readChannel(captureObject: XmlElement, column: XmlElement): ReportChannel {
  const channel = requiredChild(captureObject, 'channel');
  const { owner, obis = '', scaler = '', unit = '' } = channel.attributes;
  if (owner === undefined || !/^-?\d{1,3}$/.test(scaler) || !/^\d{1,3}$/.test(unit)) {
    throw invalid(channel, '<channel> needs an owner, and a scaler and a unit of up to three digits');
  }
  const entries = items(column, 'entry_gateway_signed').map((entry) => {
    if (requiredChild(entry, 'scaler').text.trim() !== scaler || requiredChild(entry, 'unit').text.trim() !== unit) {
      throw invalid(entry, `every entry of this channel must have scaler ${scaler} and unit ${unit}`);
    }
    return readEntry(entry);
  });
  return { owner, obis: parsed(channel, obis, parseObis), unit: Number(unit), scaler: Number(scaler), entries };
}

function readEntry(entry: XmlElement): ReportEntry {
  const value = requiredChild(entry, 'value');
  const number = optionalChild(value, 'long64_unsigned') ?? requiredChild(value, 'long64');
  const signature = optionalChild(entry, 'smgw_signature');
  return {
    raw: BigInt(matching(number, /^-?\d{1,40}$/, 'a whole number')),
    targetTime: instant(entry, 'target_time'),
    captureTime: instant(entry, 'capture_time'),
    status: matching(requiredChild(entry, 'status_word'), /^[0-9a-f]{16}$/i, '16 hex digits'),
    ...(signature && { signature: Buffer.from(matching(signature, /^([0-9a-f]{2}){0,512}$/i, 'hex'), 'hex') }),
  };
}

/** The items of a list, which must be as many as its `count` says. */
function items(list: XmlElement, name: string): XmlElement[] {
  const found = childrenNamed(list, name);
  if (list.attributes.count === String(found.length)) return found;
  throw invalid(list, `<${list.name}> holds ${found.length} <${name}>, so its count must be ${found.length}`);
}

function matching(element: XmlElement, pattern: RegExp, what: string): string {
  const text = element.text.trim();
  if (pattern.test(text)) return text;
  throw invalid(element, `<${element.name}> must hold ${what}, not "${printable(text, 40)}"`);
}

function instant(parent: XmlElement, name: string): number {
  const element = requiredChild(parent, name);
  const zoned = /^[\d-]{10}T[\d:.]{8,18}(Z|[+-]\d\d:\d\d)$/;
  return parsed(element, matching(element, zoned, 'a time with its zone, like 2026-03-29T01:00:00Z'), parseInstant);
}

/** A peer's mistake is a refusal at its line, not the `InputError` that a user's would be. */
function parsed<T>(element: XmlElement, text: string, parse: (text: string) => T): T {
  const result = attempt(() => parse(text));
  if (result instanceof Rejection) throw invalid(element, printable(result.message));
  return result;
}

function invalid(element: XmlElement, message: string): Rejection {
  return refusalAt(element, 'report.invalid', message);
}
