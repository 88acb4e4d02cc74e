import { X509Certificate } from 'node:crypto';
import { expect, test } from 'vitest';
import { DAY, formatInstant, HOUR, MINUTE } from '../../../src/base/time.ts';
import { readParty } from '../../../src/protocol/cms/party.ts';
import { verifyMessage } from '../../../src/protocol/cms/signed-data.ts';
import { START } from '../../support/lab.ts';
import { program } from '../../support/outside.ts';
import { ALL_DIALECTS, conexa, connect, homeLab, METER, output, ppc, SERIES, TIME_OF_USE } from './client.ts';

const SERIES_ID = '01005e318027.series.sm';
const LAST_READING = { method: 'readings', 'usage-point-id': SERIES_ID, database: 'origin', 'last-reading': 'true' };

async function after(duration: number, ...profiles) {
  const lab = await homeLab(...profiles);
  await lab.clock.advance(duration);
  const send = connect(lab, 'consumer', 'consumer-anna');
  const call = conexa(send);
  const payload = async (request) => (await call(request)).json()[request.method];
  const signed = (bytes) =>
    verifyMessage(bytes, [readParty(lab.directory.gatewayCertificates.sig)]).content.bytes.toString();
  return { lab, send, call, payload, signed };
}

const between = (from: number, to: number) => ({ fromtime: formatInstant(from), totime: formatInstant(to) });

test('curl reads values and the log with Digest and with a certificate', async (context) => {
  const { lab } = await after(HOUR + MINUTE, SERIES);
  await lab.gateway.stop();
  await lab.gateway.start();
  const { cert, key } = lab.info.parties.consumers[0];
  const logins = [
    ['--digest', '-u', 'anna:anna-secret'],
    ['--cert', lab.directory.file(cert), '--key', lab.directory.file(key)],
  ];
  for (const login of logins) {
    const curl = async (call) => {
      const post = ['-H', 'Content-Type: application/json', '-d', JSON.stringify(call)];
      const url = `${lab.info.endpoints.consumer}/smgw/m2m`;
      return JSON.parse(await output(program(context, 'curl'), '-skL', '--noproxy', '*', ...login, ...post, url))[
        call.method
      ];
    };
    expect((await curl(LAST_READING)).channels[0].readings[0]['target-time']).toBe(formatInstant(START + HOUR));
    expect((await curl({ method: 'log' })).entries).toContainEqual(
      expect.objectContaining({ 'event-id': '19013', level: '6', message: 'Das Gateway wurde gestartet.' }),
    );
  }
});

test('CONEXA answers have sorted keys and strings only, and describe the gateway', async () => {
  const { lab, call, payload, signed } = await after(HOUR + MINUTE, SERIES);
  const point = { method: 'usage-point-info', 'usage-point-id': SERIES_ID, database: 'origin' };
  for (const request of [{ method: 'smgw-info' }, { method: 'user-info' }, point, LAST_READING, { method: 'log' }]) {
    const envelope = JSON.parse((await call(request)).text, (_key, value) => {
      expect(['string', 'object']).toContain(typeof value);
      if (value?.constructor === Object) expect(Object.keys(value)).toEqual(Object.keys(value).sort());
      return value;
    });
    expect(envelope).toMatchObject({
      'elapsed-time': expect.stringMatching(/^\d+ miliseconds$/),
      method: request.method,
    });
  }
  const info = await payload({ method: 'smgw-info' });
  expect(info).toMatchObject({ 'smgw-id': 'eemu0100000001', 'smgw-state': 'a0000000' });
  expect(info['firmware-info'].hash).toMatch(/^[0-9a-f]{64}$/);
  expect(Buffer.from(info.certificates.han.tls, 'hex').toString()).toBe(lab.directory.gatewayCertificates.han);
  const [sig, subCa] = ['sig', 'sub-ca'].map(
    (name) => new X509Certificate(Buffer.from(info.certificates.wan[0][name], 'hex')),
  );
  expect(sig.verify(subCa.publicKey)).toBe(true);
  expect((await payload({ method: 'user-info' }))['usage-points']).toMatchObject([
    {
      'taf-number': '7',
      'taf-state': 'running',
      'end-time': '',
      'metering-point-id': expect.stringMatching(/^DE\w{31}$/),
    },
  ]);
  const { databases, 'taf-profile': profile } = await payload(point);
  expect(databases).toEqual([
    {
      database: 'origin',
      channels: ['0100010800ff', '0100020800ff'].map((obis) => ({ obis, scaler: '-1', unit: '30' })),
    },
  ]);
  expect(signed(Buffer.from(profile, 'hex'))).toContain('<field name="taf">7</field>');
});

test('CONEXA readings exclude the start, its log excludes the end, and registers add up', async () => {
  const { payload } = await after(DAY + MINUTE, SERIES, TIME_OF_USE);
  const history = async (id, database, from, to) =>
    (await payload({ method: 'readings', 'usage-point-id': id, database, ...between(from, to) })).channels;
  const [{ readings }] = await history(SERIES_ID, 'origin', START + HOUR, START + 2 * HOUR);
  expect(readings.map((reading) => Date.parse(reading['target-time']))).toEqual(
    [75, 90, 105, 120].map((at) => START + at * MINUTE),
  );
  expect(await history(SERIES_ID, 'origin', START - 32 * DAY, START - DAY)).toMatchObject([
    { readings: [] },
    { readings: [] },
  ]);
  expect((await history(SERIES_ID, 'daily', START + DAY - MINUTE, START + DAY + MINUTE))[0].readings).toHaveLength(1);
  const filtered = await payload({
    ...LAST_READING,
    channels: [{ obis: '0100020800ff', scaler: '-1' }],
    totime: 'ignored',
  });
  expect(filtered).toMatchObject({
    records: '1',
    channels: [{ obis: '0100020800ff', readings: [{ signature: expect.stringMatching(/^[0-9a-f]{128}$/) }] }],
  });

  const registers = await history('01005e318022.day-night.sm', 'derived', START, START + DAY);
  const [total, ...stages] = registers.map((channel) => Number(channel.readings[0].value));
  expect(total).toBeGreaterThan(0);
  expect(stages.reduce((sum, stage) => sum + stage)).toBe(total);

  const { entries } = await payload({ method: 'log' });
  const time = Date.parse(entries.find((entry) => entry['event-id'] === '16001').time);
  expect((await payload({ method: 'log', ...between(time, time) })).records).toBe('0');
  expect((await payload({ method: 'log', ...between(time, time + 1000) })).records).not.toBe('0');
  expect((await payload({ method: 'log', fromindex: 2, count: 2 })).entries).toEqual(entries.slice(1, 3));
});

test('CONEXA refuses with the status codes of its specification', async () => {
  const { lab, send, call, payload } = await after(MINUTE, SERIES);
  const path = '/smgw/m2m/anna.sm/json';
  const statuses = async (...answers) => (await Promise.all(answers)).map(({ status }) => status);
  expect(
    await statuses(
      send(path, { body: '{', headers: { 'content-type': 'application/json' } }),
      send(path, { body: '{"method":"log"}' }),
      call({ method: 'reboot' }),
      call({ ...LAST_READING, 'last-reading': false }),
      call({ ...LAST_READING, 'last-reading': 'false', ...between(START, START + 31 * DAY + 1000) }),
      call({ ...LAST_READING, database: 'calculated' }),
      call({ method: 'log', fromindex: 1, fromtime: '2026-01-01T00:00:00Z' }),
    ),
  ).toEqual(Array(7).fill(400));
  expect(await statuses(send(path), send('/smgw/m2m/x'), send('/json/metering/origin/'))).toEqual([405, 404, 404]);
  expect(await send('/smgw/m2m', { body: '' })).toMatchObject({ status: 307, headers: { location: path } });

  expect(await statuses(call({ method: 'self-test' }), call({ method: 'self-test' }))).toEqual([200, 403]);
  await lab.clock.advance(10 * MINUTE);
  expect(JSON.stringify(await payload({ method: 'log' }))).toContain('Selbsttest wurde bestanden');
  expect(await statuses(call({ method: 'self-test' }))).toEqual([200]);
});

test('the EMH and PPC views show the value that CONEXA shows', async () => {
  const { send, payload, signed } = await after(HOUR + MINUTE, SERIES, ALL_DIALECTS);
  const { value } = (await payload(LAST_READING)).channels[0].readings[0];
  const meter = METER.toLowerCase();
  expect((await send('/json/metering/origin/')).json()).toEqual([meter]);
  const extended = (await send(`/json/metering/origin/${meter}/extended`)).json();
  expect(extended.timestamp).toMatch(/^2026-01-05T01:00:\d\d\+01:00$/);
  expect(extended.values).toContainEqual({
    logical_name: `0100010800ff.${meter}.sm`,
    value,
    scaler: -1,
    unit: 30,
    signature: '-',
  });
  expect((await send('/json/metering/derived/series')).json()).toMatchObject({
    taf_type: 'TAF-7',
    sensor_domains: [meter],
  });

  const submit = await ppc(send);
  const [, mid] = /<option value="(\w+)"/.exec((await submit({ action: 'meterform' })).text);
  const cells = ({ text }, name) =>
    [...text.matchAll(new RegExp(`_col_${name}">([^<]*)<`, 'g'))].map(([, cell]) => cell);
  const profile = await submit({ action: 'showMeterProfile', mid });
  expect(cells(profile, 'wert')[0]).toBe((Number(value) / 10_000).toFixed(4));
  expect(cells(profile, 'timestamp')).toHaveLength(1);
  const range = { mid, from: '2026-01-05 00:45:00', to: '2026-01-05' };
  const times = cells(await submit({ action: 'showMeterValues', ...range }), 'timestamp');
  expect(times.map((time) => time.slice(11, 16))).toEqual(['01:00', '', '00:45', '']);
  expect(signed((await submit({ action: 'exportMeterValues', ...range })).bytes)).toContain(`<ns2:long64>${value}<`);

  expect((await submit({ action: 'meterform', tkn: 'wrong' })).text).toContain('Fehler');
  await ppc(send);
  expect((await submit({ action: 'meterform' })).status).toBe(403);
});
