import { X509Certificate } from 'node:crypto';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { MINUTE } from '../../src/base/time.ts';
import { readProfile } from '../../src/protocol/management/profiles.ts';
import { launchChromium } from '../support/browser.ts';
import { smgw } from '../support/cli.ts';
import { consoleLab, GAS, KEY, SMALL_SITE } from './rig.ts';

let browser: import('playwright-core').Browser | undefined;
/** By language. A window costs more than a test, and each lab is another origin, with storage of its own. */
const pages = new Map<string, import('playwright-core').Page>();
afterAll(() => browser?.close());

/** The test fails if the page logs an error, or asks anyone but the console for anything. */
async function visit(context, { site = SMALL_SITE, locale = 'en-GB', width = 1100, animated = false } = {}) {
  browser ??= await launchChromium(context);
  const page = pages.get(locale) ?? (await browser.newPage({ locale }));
  pages.set(locale, page);
  await page.setViewportSize({ width, height: 700 });
  await page.emulateMedia({ reducedMotion: animated ? 'no-preference' : 'reduce' });
  const rig = await consoleLab({ site: structuredClone(site) });
  const complaints: string[] = [];
  const listeners = Object.entries({
    console: (message) => message.type() === 'error' && complaints.push(message.text()),
    pageerror: (error) => complaints.push(error.message),
    request: (request) => new URL(request.url()).origin !== rig.url.origin && complaints.push(request.url()),
  });
  page.setDefaultTimeout(60_000);
  for (const [event, listener] of listeners) page.on(event, listener);
  onTestFinished(async () => {
    await page.goto('about:blank');
    for (const [event, listener] of listeners) page.off(event, listener);
    expect(complaints).toEqual([]);
  });
  await page.goto(rig.url.href);
  const press = (name: string) => page.getByRole('button', { name, exact: true }).click();
  const go = async (...names: string[]) => {
    for (const name of names) await page.getByRole('link', { name, exact: true }).click();
  };
  return { ...rig, page, press, go, see: (text: string | RegExp) => page.getByText(text).first().waitFor() };
}

test('a meter is paired, and the command shown does the same', async (context) => {
  const { lab, page, press, go, see } = await visit(context, { site: { ...SMALL_SITE, unpaired: [GAS] } });
  await press('Not now');
  await see('wmbus.foreign');
  await go('Administrator', 'Meters');
  await page.getByLabel('Meter id').fill(GAS);
  await page.getByLabel('Key').fill('123');
  await press('Pair');
  await page.locator('.outcome.bad').getByText('key').first().waitFor();
  await page.getByLabel('Key').fill(KEY);
  await press('Pair');
  await see(`Installed: meter ${GAS}`);
  await lab.clock.advance(16 * MINUTE);
  expect(lab.emt.verified).toBeGreaterThan(0);

  const shown = await page.getByText('smgw admin meter add').innerText();
  expect((await smgw(shown.split(' ').slice(1))).stdout).toContain('Nothing changed');
});

test('a tariff is checked as it is typed, installed, and its text stays text', async (context) => {
  const { lab, page, press, go, see } = await visit(context);
  await press('Not now');
  await go('Administrator', 'Profiles');
  await page.getByLabel('Example').selectOption({ label: 'TAF 2: Time of use' });
  await press('Load the example');
  const editor = page.getByLabel('Profiles as YAML');
  const tariff = await editor.inputValue();
  await editor.fill(tariff.replace('taf: 2', 'taf: 2\n    <img src=x>: 1'));
  await see('Line 7, profiles[0].<img src=x>');
  await editor.fill(tariff.replace('[emt]', '[nobody]'));
  await see('Well-formed: evaluation time-of-use');
  await press('Install');
  await see(/Line 9, profiles\[0\]\.recipients/);
  await editor.fill(tariff);
  await press('Install');
  await see('Installed: evaluation time-of-use');
  expect((await lab.call(readProfile, { kind: 'evaluation', id: 'time-of-use' })).profile.taf).toBe(2);
});

test("a user's certificate is taken as DER and as PEM in UTF-16, and a key is refused", async (context) => {
  const { lab, page, press, go, see } = await visit(context, { site: {} });
  await press('Not now');
  await go('Administrator', 'Users');
  const [first, second] = ['admin/tls.crt', 'emt/tls.crt'].map((name) => lab.directory.read(name));
  const files = {
    der: new X509Certificate(first).raw,
    wide: Buffer.from(`\uFEFF${second.replaceAll('\n', '\r\n')}`, 'utf16le'),
    key: Buffer.from(lab.directory.read('emt/tls.key')),
  };
  for (const [name, buffer] of Object.entries(files)) {
    await page.getByLabel('Id', { exact: true }).fill(name);
    await page.getByLabel('Certificate').setInputFiles({ name, buffer, mimeType: 'application/octet-stream' });
    await press('Add');
    await see(name === 'key' ? 'key holds no certificate' : `Installed: consumer ${name}`);
  }
});

test('the tour leads, by keyboard alone, to a refused telegram that opens with its cause', async (context) => {
  const { page, see } = await visit(context, { animated: true });
  const keys = async (...names: string[]) => {
    for (const name of names) await page.keyboard.press(name);
  };
  await see('Operational');
  await page.getByRole('button', { name: 'Take the tour' }).focus();
  await keys('Enter', 'Enter', 'Enter');
  await see('It trusts nobody');
  await keys('Shift+Tab', 'Shift+Tab', 'Enter');
  await page.getByRole('link', { name: /Radio telegram refused/ }).press('Enter');
  await see('Refused: wmbus.mac');
  const message = await page.getByRole('region', { name: 'The message' }).innerText();
  expect(message).toMatch(/wmbus\.refused[\s\S]*Radio frame[\s\S]*Authentication \(AFL\)[\s\S]*the key is wrong/);
});

test('an exercise is failed, then finished in a lab of its own, and the progress is kept', async (context) => {
  const { lab, call, page, press, go, see } = await visit(context);
  await press('Not now');
  await go('Training');
  const card = page.getByRole('region', { name: 'Pair a wireless meter' });
  await card.getByRole('button').click();
  await press('Check my work');
  await see('Not yet.');
  await page.getByRole('button', { name: 'Hint' }).click();
  await see('Hint 1:');

  const [, id, key] = /(7EMU0100000012);gas;(\w+)/.exec(await page.locator('.handout pre').innerText());
  await go('Administrator', 'Meters');
  await page.getByLabel('Meter id').fill(id);
  await page.getByLabel('Key').fill(key);
  await press('Pair');
  await see(`Installed: meter ${id}`);
  await press('Check my work');
  await see('Passed.');
  await press('Leave the exercise');
  await card.getByText('passed').waitFor();

  await expect(lab.call(readProfile, { kind: 'meter', id })).rejects.toThrow();
  const { exercises } = JSON.parse(await call('training.export', { format: 'json', language: 'en' }));
  expect(exercises.find((one) => one.id === 'pair-wireless-meter')).toMatchObject({ checks: 2, hintsUsed: 1 });
});

test('a hidden cause stays hidden until it is asked for, and the focus is never dropped', async (context) => {
  const { call, page, press, go, see } = await visit(context, { site: {} });
  const focusIn = (selector: string) => page.locator(`${selector}:focus-within`).waitFor();
  await press('Not now');
  await go('Training');
  await page.getByRole('region', { name: 'A gateway in its secure state' }).getByRole('button').press('Enter');
  await see('The gateway has stopped its work.');
  await focusIn('.exercise');

  const { causes } = await call('admin.status', {}, 'exercise');
  const { bench } = await call('site.snapshot', {}, 'exercise');
  expect(causes).not.toEqual([]);
  expect(bench.state).toBe('secure');
  expect(Object.keys(bench).filter((key) => ['causes', 'explanations'].includes(key))).toEqual([]);

  await page.getByRole('button', { name: 'Solution' }).press('Enter');
  await focusIn('.exercise .stack:has(> .steps)');
  await page.getByRole('button', { name: 'Leave the exercise' }).press('Enter');
  await page.locator('.exercise h2').waitFor({ state: 'detached' });
  await focusIn('main');

  await go('Bench', 'Meters');
  await press('Put it up');
  await page.getByRole('button', { name: 'Send now' }).waitFor();
  await press('Add the fault');
  await page.getByRole('button', { name: 'Mend' }).press('Enter');
  await page.getByRole('button', { name: 'Mend' }).waitFor({ state: 'detached' });
  await focusIn('main .card');
});

test('every screen loads in German on a phone, and none is wider than it', async (context) => {
  const { page, see } = await visit(context, { locale: 'de-DE', width: 375 });
  await see('In Betrieb');
  const desk = 'gateway meters users profiles certificates firmware inventory logs alarms'.split(' ');
  const screens = ['messages/2', 'market', 'consumer', 'bench', 'bench/meters', 'bench/links', 'training', 'site'];
  for (const screen of [...desk.map((tab) => `admin/${tab}`), ...screens]) {
    await page.evaluate((hash) => {
      location.hash = hash;
      return new Promise((shown) => addEventListener('hashchange', () => shown(0), { once: true }));
    }, `#/${screen}`);
    await page.locator('main:has(.waiting)').waitFor({ state: 'detached' });
    const width = await page.evaluate(() => document.documentElement.scrollWidth);
    expect({ screen, width, errors: await page.locator('.outcome.bad').allInnerTexts() }).toEqual({
      screen,
      width: 375,
      errors: [],
    });
  }
});
