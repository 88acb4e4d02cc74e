import { toHex } from '../../base/bytes.ts';
import { rescale } from '../../base/decimal.ts';
import { obisGroups, obisToHex } from '../../base/obis.ts';
import { SECOND } from '../../base/time.ts';
import { writeXml, type XmlNode, xml } from '../xml/write.ts';
import { ESPI_UNITS, type ListedValue, NAMESPACES, type ValueList } from './value-list.ts';

/** A consumer's data under one evaluation profile. */
export interface BillingDocument {
  readonly gatewayId: string;
  readonly meteringPoint: string;
  readonly consumer: string;
  readonly invoicingParty: string;
  readonly tariffName: string;
  /** DER. */
  readonly signatureCertificate?: Buffer;
  readonly registrationPeriod: number;
  readonly originals: readonly ValueList[];
  readonly derived: readonly ValueList[];
}

/** ESPI's service kinds by OBIS group A: heat, gas, cold and hot water. Electricity is 0. */
const SERVICE_KINDS: Readonly<Record<number, number>> = { 6: 5, 7: 1, 8: 2, 9: 2 };

/** The document in the form that VDE-AR-E 2418-6 gives to a gateway's data for TRuDI. */
export function writeBillingXml(document: BillingDocument): string {
  const { originals, derived, signatureCertificate: certificate } = document;
  const [medium] = obisGroups(originals[0]?.obis ?? '1-0:1.8.0');
  const usagePoint = xml('UsagePoint', [
    xml('espi:ServiceCategory', [xml('espi:kind', SERVICE_KINDS[medium] ?? 0)]),
    xml('usagePointId', document.meteringPoint),
    xml('Customer', [xml('customerId', document.consumer)]),
    xml('InvoicingParty', [xml('invoicingPartyId', document.invoicingParty)]),
    xml('SMGW', [certificate && xml('certId', 1), xml('smgwId', document.gatewayId)]),
    certificate && xml('Certificate', [xml('certId', 1), xml('certType', 1), xml('certContent', toHex(certificate))]),
    xml('tariffName', document.tariffName),
    ...originals.map((list) => meterReading(list, list.owner, document.registrationPeriod)),
    ...derived.map((list) => meterReading(list, originals.at(-1)?.owner)),
  ]);
  return writeXml(xml('UsagePoints', [usagePoint], NAMESPACES));
}

function meterReading({ owner, obis, unit, values }: ValueList, meter: string | undefined, period?: number): XmlNode {
  const name = `${obisToHex(obis)}.${owner}.sm`;
  const scaler = values.reduce((finest, value) => Math.min(finest, value.scaler), values[0]?.scaler ?? 0);
  const [from = 0, to = 0] = [values[0], values.at(-1)].map((value) => value?.targetTime ?? value?.captureTime);
  return xml('MeterReading', [
    meter === undefined ? undefined : xml('Meter', [xml('meterId', meter)]),
    xml('meterReadingId', name),
    xml('ReadingType', [
      xml('espi:powerOfTenMultiplier', 0),
      xml('espi:uom', ESPI_UNITS.get(unit) ?? 0),
      xml('scaler', scaler),
      xml('obisCode', obisToHex(obis)),
      xml('qualifiedLogicalName', name),
      period === undefined ? undefined : xml('measurementPeriod', period / SECOND),
    ]),
    xml('IntervalBlock', [interval('interval', from, to), ...values.map((value) => intervalReading(value, scaler))]),
  ]);
}

function intervalReading(value: ListedValue, scaler: number): XmlNode {
  return xml('IntervalReading', [
    xml('espi:value', rescale(value, scaler)),
    interval('timePeriod', value.captureTime, value.captureTime),
    value.targetTime === undefined ? undefined : xml('targetTime', dateTime(value.targetTime)),
    xml('statusFNN', value.status),
    xml('statusPTB', value.ptb),
  ]);
}

function interval(name: string, from: number, to: number): XmlNode {
  return xml(name, [xml('duration', Math.ceil((to - from) / SECOND)), xml('start', dateTime(from))]);
}

export function dateTime(instant: number): string {
  return new Date(instant).toISOString().replace('.000Z', 'Z');
}
