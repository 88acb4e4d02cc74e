import { parse } from 'yaml';
import { decodeText } from '../../src/base/text.ts';
import { DAY, HOUR } from '../../src/base/time.ts';
import { readDataText } from '../../src/lab/data-file.ts';
import { profileFile } from '../../src/lab/profile-file.ts';
import { checkAgainst } from '../../src/lab/schema-errors.ts';
import { siteSchema } from '../../src/lab/site.ts';
import { readListsCsv, writeListsCsv } from '../../src/protocol/billing-xml/csv.ts';
import { readOriginalLists } from '../../src/protocol/billing-xml/read-readings.ts';
import { readSupplierTariff } from '../../src/protocol/billing-xml/read-tariff.ts';
import { type BillingDocument, writeBillingXml } from '../../src/protocol/billing-xml/write.ts';
import { installCodeOf, parseInstallCode } from '../../src/protocol/commissioning/install-code.ts';
import { readTable } from '../../src/protocol/csv/table.ts';
import { decodeReport } from '../../src/protocol/report/decode.ts';
import { encodeReport } from '../../src/protocol/report/encode.ts';
import { KeyList } from '../../src/protocol/wmbus/keys.ts';
import { readXml } from '../../src/protocol/xml/read.ts';
import { writeXml, xml } from '../../src/protocol/xml/write.ts';
import type { Targets } from './fuzz.ts';
import { mutateBytes, mutateText, mutateValue, pick } from './mutate.ts';
import { shippedFiles } from './shipped.ts';

const KEY = '000102030405060708090A0B0C0D0E0F';
const noon = Date.UTC(2026, 2, 29, 12);
const register = { owner: '1EMU0100000001', obis: '1-0:1.8.0*255', unit: 30, scaler: -1 };
const entry = { raw: 2850427n, targetTime: noon, captureTime: noon + 1250, status: 'A000000020000000' };
const billing: BillingDocument = {
  gatewayId: 'EEMU0100000001',
  meteringPoint: 'DE01',
  consumer: 'anna',
  invoicingParty: 'emt',
  tariffName: 'night',
  registrationPeriod: HOUR,
  originals: [{ ...register, values: [{ ...entry, scaler: -1, ptb: 0 }] }],
  derived: [],
};

function supplierTariff(): string {
  const stage = (number: number) =>
    xml('TariffStage', [xml('tariffNumber', number), xml('obisCode', `010001080${number}FF`)]);
  const from = (hour: number, number: number) =>
    xml('DayTimeProfile', [xml('startTime', [xml('hour', hour)]), xml('tariffNumber', number)]);
  const date = xml('specialDayDate', [xml('year', 2026), xml('month', 3), xml('day_of_month', 29)]);
  const trigger = xml('TimeTrigger', [
    xml('DayProfile', [xml('dayId', 1), from(0, 1), from(6, 2)]),
    xml('SpecialDayProfile', [date, xml('dayId', 1)]),
    xml('SeasonProfile', [xml('seasonStart', '2026-01-01T00:00:00Z'), xml('WeekProfile', [xml('monday', 1)])]),
  ]);
  const period = xml('billingPeriod', [xml('duration', (2 * DAY) / 1000), xml('start', '2026-03-29T00:00:00+01:00')]);
  const fields = [xml('tariffUseCase', 2), period, xml('defaultTariffNumber', 1), stage(1), stage(2)];
  const analysis = xml('AnalysisProfile', [...fields, xml('TariffChangeTrigger', [trigger])]);
  return writeXml(xml('UsagePoints', [xml('UsagePoint', [analysis])], { xmlns: 'http://vde.de/AR_2418-6.xsd' }));
}

/** Mutates a user's file as text, and now and then as bytes in one of the encodings that people save. */
function userFile(seeds: readonly string[], read: (bytes: Buffer) => unknown): ReturnType<Targets[string]> {
  return {
    make(random) {
      const seed = pick(random, seeds);
      if (random.next() < 0.85) return Buffer.from(mutateText(random, seed));
      return mutateBytes(random, Buffer.from(seed, pick(random, ['utf8', 'latin1', 'utf16le'])));
    },
    read,
  };
}

export const FILE_FORMATS: Targets = {
  xml: () => {
    const text =
      '<?xml version="1.0" encoding="UTF-8"?>\n<a xmlns="urn:1" xmlns:b="urn:2">\n<b:c d="1">ä &amp; &#65;</b:c><e><![CDATA[2]]></e></a>';
    return userFile([text], readXml);
  },

  report: () => {
    const channels = [{ ...register, entries: [{ ...entry, signature: Buffer.alloc(8) }] }];
    const period = { from: noon - HOUR, to: noon };
    const report = { id: 'r-1', sender: billing.gatewayId, profileId: 'p', taf: 7, period, channels, cover: false };
    return userFile([encodeReport(report)], decodeReport);
  },

  'billing-readings': () => userFile([writeBillingXml(billing)], (bytes) => readOriginalLists(readXml(bytes))),

  'billing-tariff': () => userFile([supplierTariff()], (bytes) => readSupplierTariff(readXml(bytes))),

  csv: () => {
    const german = 'Datum;Uhrzeit;Zählerstand;Einheit\n25.10.2026;02:30;1.234,5;kWh\n25.10.2026;02:30;"1.235,0";kWh\n';
    const seeds = [
      writeListsCsv(billing),
      german,
      'timestamp,value\n2026-03-29T01:00:00Z,1.5\n2026-03-29T02:00:00Z,2\n',
    ];
    return userFile(seeds, (bytes) => readListsCsv(readTable(decodeText(bytes)), { obis: register.obis, unit: 'Wh' }));
  },

  'key-list': () => {
    const seeds = [`Zähler;Key\n12345678;${KEY}\n7 ELS33 1234 5678,0x${KEY}\n`, `name=gas\nid=12345678\nkey=${KEY}\n`];
    return userFile(seeds, (bytes) => new KeyList(decodeText(bytes)));
  },

  'install-code': () => ({ make: (random) => mutateText(random, installCodeOf(KEY)), read: parseInstallCode }),

  'profile-file': () => userFile(shippedFiles(/^taf/), (bytes) => readDataText(decodeText(bytes), profileFile)),

  'site-file': () => userFile(shippedFiles(/^(?!taf).*yaml$/), (bytes) => readDataText(decodeText(bytes), siteSchema)),

  'site-values': () => {
    const sites = shippedFiles(/^(?!taf).*yaml$/).map((text) => parse(text, { merge: true }));
    return {
      make: (random) => JSON.stringify(mutateValue(random, pick(random, sites))),
      read: (json: string) => checkAgainst(siteSchema, JSON.parse(json)),
    };
  },
};
