import { toHex } from '../../base/bytes.ts';
import { logicalDeviceName } from '../../base/device-id.ts';
import { obisToHex } from '../../base/obis.ts';
import { ptbStatus } from '../status-word.ts';
import { writeXml, type XmlNode, xml } from '../xml/write.ts';
import {
  NAMESPACE,
  PROFILE_GENERIC_CLASS,
  REPORT_VERSION,
  type Report,
  type ReportChannel,
  type ReportEntry,
} from './report.ts';

/** The class that devices name for a captured, signed register. */
const SIGNED_REGISTER_CLASS = 32822;

/** A COSEM "profile generic" object with one column for each channel, as gateways export it. */
export function encodeReport(report: Report): string {
  // Devices name the objects of TAF 1 and 7 ...8021 and ...8027; the other use cases follow that pattern.
  const name = `01005e3180${(0x20 + report.taf).toString(16)}.${logicalDeviceName(report.sender)}`;
  const attributes = [
    xml('ns2:logical_name', name, { id: 1 }),
    list('ns1:capture_objects', report.channels.map(captureObject), 2),
    xml('ns1:buffer', [list('ns1:simple_data', report.channels.map(column))], { id: 3 }),
  ];
  return writeXml(
    xml('ns1:object', [list('ns1:attributes', attributes), heading(report)], {
      class_id: PROFILE_GENERIC_CLASS,
      class_version: 1,
      id: name,
      'xmlns:ns1': NAMESPACE.profile,
      'xmlns:ns2': NAMESPACE.extension,
      'xmlns:emu': NAMESPACE.report,
    }),
  );
}

function heading({ id, sender, profileId, taf, meteringPoint, period, cover }: Report): XmlNode {
  const fields = [
    xml('emu:report_id', id),
    xml('emu:sender', sender),
    xml('emu:profile_id', profileId),
    xml('emu:taf', taf),
    meteringPoint === undefined ? undefined : xml('emu:metering_point', meteringPoint),
    xml('emu:period_start', instant(period.from)),
    xml('emu:period_end', instant(period.to)),
    xml('emu:cover_traffic', cover),
  ];
  return xml('emu:report', fields, { version: REPORT_VERSION });
}

function captureObject({ owner, obis, unit, scaler }: ReportChannel, index: number): XmlNode {
  const fields = [
    xml('ns2:logical_name', `${obisToHex(obis)}.${logicalDeviceName(owner)}`),
    xml('ns2:class_id', SIGNED_REGISTER_CLASS),
    xml('emu:channel', [], { owner, obis, scaler, unit }),
  ];
  return xml('ns1:capture_object', fields, { id: index + 1 });
}

function column(channel: ReportChannel, index: number): XmlNode {
  const entries = channel.entries.map((entry, row) => signedEntry(channel, entry, row));
  return list('ns1:column', entries, index + 1);
}

function signedEntry({ scaler, unit }: ReportChannel, entry: ReportEntry, index: number): XmlNode {
  const fields = [
    xml('ns2:value', [xml(entry.raw < 2n ** 63n ? 'ns2:long64' : 'ns2:long64_unsigned', entry.raw)]),
    xml('ns2:scaler', scaler),
    xml('ns2:unit', unit),
    xml('ns2:status', [xml('ns2:unsigned', ptbStatus(entry.status))]),
    xml('ns2:capture_time', instant(entry.captureTime)),
    entry.signature && xml('ns2:smgw_signature', toHex(entry.signature)),
    xml('emu:target_time', instant(entry.targetTime)),
    xml('emu:status_word', entry.status),
  ];
  return xml('ns1:entry_gateway_signed', fields, { id: index + 1 });
}

function list(name: string, items: readonly XmlNode[], id?: number): XmlNode {
  return xml(name, items, { id, count: items.length });
}

function instant(time: number): string {
  return new Date(time).toISOString().replace('.000Z', 'Z');
}
