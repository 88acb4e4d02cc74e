import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { expect, onTestFinished, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../../src/base/time.ts';
import { launchChromium } from '../../support/browser.ts';
import { program } from '../../support/outside.ts';
import { ALL_DIALECTS, conexa, connect, homeLab, METER, output, SERIES, TIME_OF_USE } from './client.ts';

const SCRIPT = '<script>document.title="x"</script>';
const DOWNLOAD = '/download?point=series&from=2026-01-05&to=2026-01-05&format=';

test('in Chromium every page fits a phone, loads nothing foreign and keeps names as text', {
  timeout: 60_000,
}, async (context) => {
  const browser = await launchChromium(context);
  onTestFinished(() => browser.close());
  const lab = await homeLab({ ...SERIES, name: '=1+1' }, { ...TIME_OF_USE, name: SCRIPT });
  await lab.clock.advance(7 * HOUR + MINUTE);
  const origin = lab.info.endpoints.consumer;
  const page = await browser.newPage({
    ignoreHTTPSErrors: true,
    httpCredentials: { username: 'anna', password: 'anna-secret' },
    viewport: { width: 360, height: 740 },
    locale: 'de-DE',
  });
  const complaints: string[] = [];
  page.on('console', (message) => complaints.push(message.text()));
  page.on('request', (request) => request.url().startsWith(origin) || complaints.push(request.url()));
  await page.goto(origin);
  expect(await page.textContent('h1')).toBe('Übersicht');
  await page.click('text=English');
  const open = async (title: string) => {
    await page.click(`nav >> text=${title}`);
    await page.waitForSelector(`h1:text-is("${title}")`);
    await page.waitForLoadState();
  };
  for (const title of await page.locator('nav a').allTextContents()) {
    await open(title);
    expect(await page.evaluate('[document.documentElement.scrollWidth, document.scripts.length]')).toEqual([360, 0]);
  }
  await page.click('text=Start the self-test');
  await page.waitForSelector('button:disabled');
  await open('Tariffs');
  expect((await page.locator('h2').allTextContents()).sort()).toEqual([SCRIPT, '=1+1']);
  await open('Downloads');
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.click('section:has-text("=1+1") >> text=CSV'),
  ]);
  const cells = parse(readFileSync(await download.path())).flat();
  expect(cells).toContain("'=1+1");
  expect(cells).not.toContain('=1+1');
  expect(complaints).toEqual([]);
});

test("a chart's bars add up to the meter's advance, in every range", async () => {
  const lab = await homeLab(SERIES);
  await lab.clock.advance(DAY + 3 * HOUR + MINUTE);
  const send = connect(lab, 'consumer', 'consumer-anna');
  const bars = async (query: string) => {
    const { text } = await send(`/consumption?lang=en&${query}`);
    return [...text.matchAll(/<title>[^<]*: ([\d.]+)\u00a0kWh<\/title>/g)].map(([, amount]) =>
      Math.round(amount * 10_000),
    );
  };
  const sum = (amounts: number[]) => amounts.reduce((total, amount) => total + amount);
  const call = {
    method: 'readings',
    'usage-point-id': '01005e318027.series.sm',
    database: 'origin',
    fromtime: '2026-01-01',
    totime: '2026-01-09',
  };
  const { readings } = (await conexa(send)(call)).json().readings.channels[0];
  const advance = readings.at(-1).value - readings[0].value;
  const [monday, tuesday] = [await bars('date=2026-01-05'), await bars('range=day')];
  expect(tuesday).toHaveLength(12);
  expect(sum([...monday, ...tuesday])).toBe(advance);
  for (const range of ['week', 'month']) expect(await bars(`range=${range}`)).toEqual([sum(monday), sum(tuesday)]);
  expect(await bars('range=year')).toEqual([advance]);
  expect(await bars('date=2025-03-30')).toEqual([]);
});

test('OpenSSL verifies a signed download, and wrong requests are refused', async (context) => {
  const lab = await homeLab(SERIES);
  await lab.clock.advance(HOUR);
  const send = connect(lab, 'consumer', 'consumer-anna');
  lab.directory.write('values.cms', (await send(`${DOWNLOAD}signed`)).bytes);
  lab.directory.write('signer.pem', (await send('/certificate')).bytes);
  const files = ['-in', lab.directory.file('values.cms'), '-certfile', lab.directory.file('signer.pem')];
  const content = await output(
    program(context, 'openssl'),
    'cms',
    '-verify',
    '-inform',
    'DER',
    '-nointern',
    '-noverify',
    ...files,
  );
  expect(content).toContain('<ns2:smgw_signature>');

  for (const path of [
    `${DOWNLOAD}pdf`,
    `${DOWNLOAD}signed`.replace('2026-01-05', '2025-01-05'),
    '/consumption?date=%3Cb%3E',
  ]) {
    const { status, text } = await send(path, { headers: { accept: 'text/html' } });
    expect([status, text.includes('<b>')]).toEqual([400, false]);
  }
  expect((await send('/self-test', { body: '', headers: { origin: 'https://other.example' } })).status).toBe(403);
});

test('every use case has its pages and its CONEXA data, before its first value and after', async () => {
  const rules = [
    { taf: 1 },
    { taf: 3, thresholds: [500] },
    { taf: 4, quotas: [1000] },
    { taf: 5, events: { peak: 2 } },
    { taf: 6 },
    { taf: 7, validFrom: '2027-01-01' },
    { taf: 8, minima: 1 },
    { taf: 9, registrationPeriod: '15m' },
    { taf: 10, registrationPeriod: '15m', obis: ['1-0:32.7.0'] },
    { taf: 14, registrationPeriod: '15m' },
  ];
  const shared = { kind: 'evaluation', consumer: 'anna', meters: [METER], recipients: ['emt'] };
  const lab = await homeLab(ALL_DIALECTS, ...rules.map((rule) => ({ ...shared, ...rule, id: `taf${rule.taf}` })));
  const pages = ['/', '/consumption', '/consumption?range=year', '/registers', '/recipients', '/downloads', '/log'];
  for (const duration of [0, HOUR + MINUTE]) {
    await lab.clock.advance(duration);
    const [anna, ben] = ['anna', 'ben'].map((user) => connect(lab, 'consumer', `consumer-${user}`));
    const answers = pages.flatMap((path) => [anna(path), ben(path)]);
    for (const { 'usage-point-id': id } of (await conexa(anna)({ method: 'user-info' })).json()['user-info'][
      'usage-points'
    ]) {
      const point = id.split('.')[1];
      const info = await conexa(anna)({ method: 'usage-point-info', 'usage-point-id': id });
      for (const { database } of info.json()['usage-point-info'].databases) {
        const readings = {
          method: 'readings',
          'usage-point-id': id,
          database,
          fromtime: '2026-01-01',
          totime: '2026-01-09',
        };
        answers.push(conexa(anna)(readings), conexa(anna)({ ...readings, 'last-reading': true }));
      }
      answers.push(...['csv', 'xml', 'signed'].map((format) => anna(DOWNLOAD.replace('series', point) + format)));
      answers.push(...['daily', 'current/extended'].map((path) => anna(`/json/metering/derived/${point}/${path}`)));
    }
    expect(answers.length).toBeGreaterThan(100);
    const faulty = ({ status, text }) => status !== 200 || /undefined|NaN|Infinity|\[object/.test(text);
    expect((await Promise.all(answers)).filter(faulty).map(({ text }) => text)).toEqual([]);
  }
});
