import { logicalDeviceName } from '../../base/device-id.ts';
import { writeXml, type XmlNode, xml } from '../../protocol/xml/write.ts';
import type { UsagePoint } from '../metering/consumer-data.ts';

/** The COSEM logical name of a usage point. Devices use ...8021 for TAF 1 and ...8027 for TAF 7. */
export function usagePointName({ id, profile }: UsagePoint): string {
  return `01005e3180${(0x20 + profile.taf).toString(16)}.${logicalDeviceName(id)}`;
}

export function displayName({ id, profile }: UsagePoint): string {
  return profile.name ?? id;
}

/** Clients need 33 characters, so a profile that names no metering point gets them from its first meter. */
export function meteringPointOf({ profile, meters }: UsagePoint): string {
  return profile.meteringPoint ?? `DE${(meters[0] ?? '').padStart(31, '0')}`;
}

/** The rules of a usage point as XML, for the gateway to sign. */
export function profileDocument(point: UsagePoint): string {
  const attributes = { xmlns: 'urn:smgw-emulator:evaluation-profile-1', id: usagePointName(point) };
  return writeXml(xml('evaluation_profile', fieldsOf(point.profile), attributes));
}

/** Names are attribute values, since a profile may choose them: the events of TAF 5. */
function fieldsOf(record: object): XmlNode[] {
  return Object.entries(record).flatMap(([name, value]) =>
    [value ?? []].flat().map((item) => xml('field', typeof item === 'object' ? fieldsOf(item) : item, { name })),
  );
}
