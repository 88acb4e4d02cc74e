import { execFileSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { formatDecimal } from '../../../src/base/decimal.ts';
import { packageFile } from '../../../src/base/package.ts';
import { DAY, HOUR, MINUTE } from '../../../src/base/time.ts';
import { CONSUMER_DATA } from '../../../src/gateway/metering/consumer-data.ts';
import { PARTS } from '../../../src/gateway/parts.ts';
import { markDoubtful } from '../../../src/gateway/system/time/memory.ts';
import { readProfileFile } from '../../../src/lab/profile-file.ts';
import { hasGenuineEntries } from '../../../src/protocol/billing-xml/inner-signature.ts';
import { applyProfiles } from '../../../src/protocol/management/profiles.ts';
import { raiseTariffEvent, sendOnDemand } from '../../../src/protocol/management/tariff.ts';
import { hasFlag } from '../../../src/protocol/status-word.ts';
import { smgw } from '../../support/cli.ts';
import { ANNEX_TELEGRAM, START, testLab } from '../../support/lab.ts';
import { program, sharedData } from '../../support/outside.ts';
import { scratchDirectory } from '../../support/scratch.ts';
import { byCode, ENERGY, METER, OTHER_METER } from './rig.ts';

const DAY_AND_NIGHT = {
  taf: 2,
  switches: [
    { at: '06:00', stage: 1 },
    { at: '22:00', stage: 2 },
  ],
};

const evaluation = (fields) => ({ kind: 'evaluation', id: 'test', meters: [METER], recipients: ['emt'], ...fields });
const meter = (id: string, fields = {}) => ({
  kind: 'meter',
  id,
  link: 'wmbus',
  key: '11'.repeat(16),
  consumer: 'anna',
  ...fields,
});

/** A lab whose meter data the test makes up, as an LMN part would hand it over. */
async function meteredLab(profiles, options = {}) {
  const inside = { context: undefined };
  const peephole = { name: 'peephole', start: (context) => void Object.assign(inside, { context }) };
  const site = {
    consumers: [{ id: 'anna' }, { id: 'bert' }],
    profiles: [meter(METER), meter(OTHER_METER), ...profiles],
  };
  const lab = await testLab({ site, assembly: { parts: [...PARTS, peephole] }, ...options });
  const received = [];
  lab.emt.received.on((report) => received.push({ ...report, at: lab.clock.now() }));
  const hear = (raw: number, meterId = METER) => {
    const { store, meterRecords, clock } = inside.context;
    const values = [{ obis: ENERGY, unit: 30, raw: BigInt(raw), scaler: 0 }];
    store.transaction(() =>
      meterRecords.emit({ meterId, receivedAt: clock.now(), values, status: { kind: 'fnn', bits: 4 } }),
    );
  };
  const until = (minutes: number) => lab.clock.advance(START + minutes * MINUTE - lab.clock.now());
  return {
    lab,
    received,
    inside,
    hear,
    until,
    async read(minutes: number, raw: number, meterId = METER) {
      await until(minutes);
      hear(raw, meterId);
      await lab.clock.settle();
    },
    apply: (...changed) => lab.call(applyProfiles, { profiles: changed }),
    points: (consumer = 'anna') => inside.context.services.get(CONSUMER_DATA).usagePoints(consumer),
    log: () => inside.context.audit.read('consumer/anna', {}).records,
  };
}

const running = (point) => byCode(point.latest('derived').map(({ obis, values: [value] }) => ({ obis, ...value })));

test('the OMS telegram, sent once at an arbitrary moment, arrives exactly and marked as off the grid', async () => {
  const lab = await testLab({ site: 'oms-annex' });
  const received = [];
  lab.emt.received.on(({ report }) => received.push(report));
  await lab.clock.advance(8 * MINUTE + 1234);
  await lab.radio(ANNEX_TELEGRAM);
  const { scaler, entries } = received[0].channels.find(({ obis }) => obis === '7-0:3.1.0*255');
  expect(formatDecimal({ raw: entries[0].raw, scaler })).toBe('28504.27');
  expect(hasFlag(entries[0].status, 'noValueInWindow')).toBe(true);
  await lab.clock.advance(HOUR);
  expect(received).toHaveLength(1);
});

test('every example profile installs in the household and reaches its recipient', { timeout: 60_000 }, async () => {
  const lab = await testLab({ start: Date.parse('2026-01-31T22:00+01:00') });
  const files = readdirSync(packageFile('profiles')).filter((file) => /^taf\d/.test(file));
  const seen = new Set();
  lab.emt.received.on(
    ({ report }) =>
      report.channels.length > 0 &&
      !['electricity', 'gas', 'day-and-night'].includes(report.profileId) &&
      seen.add(report.taf),
  );
  await lab.call(applyProfiles, {
    profiles: files.flatMap((file) => readProfileFile(packageFile(`profiles/${file}`)).value),
  });
  await lab.clock.advance(3 * HOUR);
  await lab.call(sendOnDemand, { profile: 'on-demand', day: '2026-02-01' });
  await lab.clock.settle();
  expect(seen).toEqual(new Set([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 14]));
});

test('a series shows its gaps, carries an inner signature and appears in the consumer log', async () => {
  const { read, received, inside, log, points } = await meteredLab([evaluation({ taf: 7, send: '1h' })]);
  for (const minute of [0, 15, 45, 60]) await read(minute, 1000 + minute);
  const [channel] = received[0].report.channels;
  expect(channel.entries.map(({ raw, status }) => [raw, hasFlag(status, 'notForBilling')])).toEqual([
    [1000n, false],
    [1015n, false],
    [1015n, true],
    [1045n, false],
    [1060n, false],
  ]);
  const { certificate } = inside.context.identity.keys.sig;
  expect(hasGenuineEntries(channel, certificate)).toBe(true);
  expect(
    hasGenuineEntries(
      { ...channel, entries: channel.entries.with(0, { ...channel.entries[0], raw: 999n }) },
      certificate,
    ),
  ).toBe(false);
  expect(log().at(-1)).toMatchObject({
    event_type: 'report.delivered',
    destination: 'emt',
    evidence: expect.stringMatching(/profile test.*1060 Wh/),
  });
  expect(points()[0].deliveries({ from: 0, to: START + DAY })).toMatchObject([{ recipient: 'emt', valueCount: 5 }]);
  expect(points('bert')).toEqual([]);
});

test('power cuts and an undone transaction change no register', async () => {
  const { lab, read, points, inside, hear, until } = await meteredLab([evaluation(DAY_AND_NIGHT)]);
  for (const minute of [315, 330, 345, 360, 375, 390]) {
    await read(minute, minute);
    await lab.gateway.cutPower();
    await lab.gateway.start();
  }
  await until(405);
  const undone = () =>
    inside.context.store.transaction(() => {
      hear(99_999);
      throw new Error('undone');
    });
  expect(undone).toThrow('undone');
  await read(420, 420);
  expect(running(points()[0])).toEqual({ '1.8.0': '105', '1.8.1': '60', '1.8.2': '45', '1.8.63': '0' });
});

test('a meter exchange keeps the registers, and a new tariff takes over at the last reading', async () => {
  const { read, apply, points, received, until } = await meteredLab([evaluation(DAY_AND_NIGHT)]);
  await read(0, 5000);
  await read(15, 5010);
  await apply(
    evaluation({ ...DAY_AND_NIGHT, meters: [OTHER_METER] }),
    meter(OTHER_METER, { transformer: { current: 40 } }),
  );
  await read(30, 1, OTHER_METER);
  await read(45, 3, OTHER_METER);
  await until(50);
  await apply(evaluation({ taf: 4, quotas: [25], meters: [OTHER_METER] }));
  await read(60, 4, OTHER_METER);
  expect(points().map(({ id, state }) => [id, state])).toEqual([
    ['test', 'archive'],
    ['test-r2', 'running'],
  ]);
  expect(received.map(({ report }) => report.channels.map(({ entries }) => entries[0].raw))).toEqual([
    [90n, 0n, 90n, 0n],
  ]);
  expect(running(points()[1])).toEqual({ '1.8.0': '40', '1.8.1': '25', '1.8.2': '15', '1.8.63': '0' });
});

test('readings that wait for their send time go out before the send times change', async () => {
  const { read, apply, received } = await meteredLab([evaluation({ taf: 7 })]);
  await read(0, 1);
  await read(15, 2);
  await apply(evaluation({ taf: 7, send: 'on-capture' }));
  await read(30, 3);
  expect(received.map(({ report }) => report.channels[0].entries.map(({ raw }) => raw))).toEqual([[1n, 2n], [3n]]);
});

test("a new tenant sees nothing of the old one's readings", async () => {
  const { read, apply, points, until } = await meteredLab([evaluation({ taf: 7 })]);
  await read(0, 1);
  await until(5);
  await apply(meter(METER, { consumer: 'bert' }));
  await read(15, 2);
  const raws = (consumer: string) =>
    points(consumer).flatMap((point) =>
      point.values('origin', { from: 0, to: START + DAY })[0].values.map(({ raw }) => raw),
    );
  expect([raws('anna'), raws('bert')]).toEqual([[1n], [2n]]);
});

test('an event switches a TAF 5 at the next target time, and an expired order is dropped and logged', async () => {
  const { lab, read, points, until, log } = await meteredLab([evaluation({ taf: 5, events: { peak: 2, normal: 1 } })]);
  await read(0, 0);
  await until(5);
  expect(await lab.call(raiseTariffEvent, { profile: 'test', event: 'peak' })).toEqual({
    stage: 2,
    from: '2026-01-04T23:15:00Z',
  });
  const late = lab.call(raiseTariffEvent, { profile: 'test', event: 'normal', expires: '2026-01-04T23:10Z' });
  await expect(late).rejects.toMatchObject({ code: 'tariff.order-expired' });
  await read(15, 1);
  await read(30, 11);
  expect(running(points()[0])).toMatchObject({ '1.8.1': '1', '1.8.2': '10' });
  expect(log().map((record) => record.event_type)).toContain('tariff.order-expired');
});

test('the export validates against the schema, and smgw tariff makes the same registers of it', async (context) => {
  const profile = evaluation({ ...DAY_AND_NIGHT, name: 'Tag & <Nacht>', billingPeriod: 'day' });
  const { read, points } = await meteredLab([profile]);
  for (const minute of [0, 345, 361, 375, 1320, 1425, 1455, 1800, 2000, 2880]) await read(minute, 7 * minute);
  const [point] = points();
  const period = point.billingPeriods()[1];
  const own = byCode(point.values('derived', period).map(({ obis, values: [value] }) => ({ obis, ...value })));
  expect(own).toEqual({ '1.8.0': '10185', '1.8.1': '0', '1.8.2': '2415', '1.8.63': '7770' });
  const directory = scratchDirectory();
  const files = {
    'export.xml': point.exportXml(period),
    'plain.csv': point.exportCsv(period),
    'german.csv': point.exportCsv(period, 'german'),
  };
  writeFileSync(join(directory, 'tariff.json'), JSON.stringify({ profiles: [profile] }));
  for (const [name, content] of Object.entries(files)) {
    writeFileSync(join(directory, name), content);
    const [{ registers }] = (
      await smgw(['tariff', '--readings', join(directory, name), '--tariff', join(directory, 'tariff.json'), '--json'])
    ).json();
    expect(byCode(registers.map((register) => ({ ...register, raw: BigInt(register.raw) }))), name).toEqual(own);
  }
  const schemas = sharedData(context, 'tariff/xsd/');
  const check = ['--nonet', '--noout', '--schema', `${schemas}AR_2418-6.xsd`, join(directory, 'export.xml')];
  execFileSync(program(context, 'xmllint'), check, {
    env: { XML_CATALOG_FILES: `${schemas}catalog.xml` },
    stdio: 'pipe',
  });
});

test.for(['direct', 'administrator'])('a pseudonymised report on the %s route names nobody', async (route) => {
  const meteringPoint = `DE${'4'.repeat(31)}`;
  const { lab, read, received } = await meteredLab([
    evaluation({ id: 'annas-flat', taf: 7, send: '15m', pseudonym: 'x-17', route, meteringPoint }),
  ]);
  await read(15, 42);
  const [{ xml, report, gatewayId }] = received;
  expect(report).toMatchObject({ sender: 'x-17', channels: [{ owner: 'x-17', entries: [{ raw: 42n }] }] });
  expect(xml.toString()).not.toMatch(
    new RegExp([METER, lab.info.gatewayId, 'anna', meteringPoint, 'signature'].join('|'), 'i'),
  );
  expect(gatewayId).toBe(route === 'direct' ? lab.info.gatewayId : undefined);
});

test('an empty flat and a busy one send reports of the same sizes at the same times', async () => {
  const traffic = async (valueAt: (minute: number) => number) => {
    const { lab, read, received, until } = await meteredLab([
      evaluation({ taf: 7, send: '6h' }),
      evaluation({ ...DAY_AND_NIGHT, id: 'bill', billingPeriod: 'day' }),
    ]);
    for (let minute = 0; minute <= 1440; minute += 15) await read(minute, valueAt(minute));
    await until(1500);
    // Each lab's gateway has a certificate of its own, whose length may differ by a byte or two.
    const certificate = new X509Certificate(lab.directory.gatewayCertificates.sig).raw;
    return received.map(({ at, cms }) => [at, cms.length - certificate.length]);
  };
  const empty = await traffic(() => 0);
  expect(empty).toHaveLength(5);
  expect(await traffic((minute) => minute ** 4)).toEqual(empty);
});

test('a recipient that would hear nothing for a day gets cover traffic, and one with daily reports gets none', async () => {
  const { until, apply, log } = await meteredLab([evaluation({ taf: 1 })]);
  const covers = () =>
    log()
      .filter((record) => record.event_type === 'report.cover')
      .map(({ datetime }) => Date.parse(datetime));
  await until(2 * 1440);
  const times = [START, ...covers(), START + 2 * DAY];
  expect(Math.max(...times.map((time, index) => time - (times[index - 1] ?? time)))).toBeLessThanOrEqual(DAY);
  await apply(evaluation({ id: 'series', taf: 7 }));
  await until(5 * 1440 + 10);
  expect(covers().filter((time) => time > START + 3 * DAY)).toEqual([]);
  expect(log().filter((record) => record.event_type === 'report.delivered')).toHaveLength(3);
});

test('stored values are marked once the clock that stamped them has proved wrong', async () => {
  const { read, points, inside } = await meteredLab([evaluation({ taf: 7 })]);
  for (const minute of [0, 15, 30]) await read(minute, minute);
  markDoubtful(inside.context.store, { from: START + 10 * MINUTE, to: START + 20 * MINUTE });
  expect(
    points()[0]
      .values('origin', { from: 0, to: START + DAY })[0]
      .values.map(({ ptb }) => ptb),
  ).toEqual([0, 3, 0]);
});

test('values are deleted when their archive period is over', { timeout: 60_000 }, async () => {
  const { lab, read, points, until } = await meteredLab([
    evaluation({ taf: 7, archive: '92d', billingPeriod: 'day', recipients: [] }),
  ]);
  await read(15, 1);
  await read(3 * 1440 + 15, 2);
  await lab.gateway.stop();
  await until(94 * 1440);
  await lab.gateway.start();
  await lab.clock.advance(HOUR);
  expect(points()[0].values('origin', { from: 0, to: lab.clock.now() })).toMatchObject([{ values: [{ raw: 2n }] }]);
});
