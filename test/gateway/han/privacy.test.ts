import { expect, test } from 'vitest';
import { HOUR, MINUTE } from '../../../src/base/time.ts';
import { PARTS } from '../../../src/gateway/parts.ts';
import { testLab } from '../../support/lab.ts';
import { ALL_DIALECTS, conexa, connect, homeLab, METER, ppc, SERIES } from './client.ts';

const flat = (number: number) => ({
  user: `flat-${number}`,
  meter: `1EMU010000001${number}`,
  point: `electricity-${number}`,
});

const PAGES = ['/', '/registers', '/recipients', '/log', '/downloads', '/device', '/certificate'];
const EMH = ['metering/origin/', 'metering/derived', 'systeminformations', 'conlogbook/0', 'download/certificate.pem'];
const CONTRACT = ['', '/daily', '/current/extended', '/billingperiods', '/billingperiods/0/extended', '/signedprofile'];
const DAYS = { from: '2026-01-05', to: '2026-01-05' };

/** Every route that names nothing. */
async function general(send, user: string) {
  const submit = await ppc(send);
  return Promise.all([
    ...[...PAGES, '/consumption', ...EMH.map((path) => `/json/${path}`)].map((path) => send(path)),
    ...['smgw-info', 'user-info', 'log'].map((method) => conexa(send, user)({ method })),
    ...['meterform', 'swversions'].map((action) => submit({ action })),
  ]);
}

/** Every route that names a user, a meter or a usage point. */
function specific(send, submit, asker: string, { user, meter, point, mid }) {
  const id = { 'usage-point-id': `01005e318027.${point}.sm` };
  const times = { fromtime: '2026-01-04T00:00:00Z', totime: '2026-01-06T00:00:00Z' };
  const actions = [
    'showMeterProfile',
    'showMeterValuesForm',
    'showMeterValues',
    'exportMeterValues',
    'exportMeterProfile',
  ];
  return Promise.all([
    conexa(send, user)({ method: 'user-info' }),
    conexa(send, asker)({ method: 'usage-point-info', ...id }),
    ...['origin', 'daily'].map((database) => conexa(send, asker)({ method: 'readings', ...id, database, ...times })),
    conexa(send, asker)({ method: 'readings', ...id, database: 'origin', 'last-reading': true }),
    ...['', '/extended', '/0/extended'].map((path) => send(`/json/metering/origin/${meter}${path}`)),
    ...CONTRACT.map((path) => send(`/json/metering/derived/${point}${path}`)),
    ...actions.map((action) => submit({ action, mid, ...DAYS })),
    ...['day', 'week', 'month', 'year'].map((range) =>
      send(`/consumption?counter=0100010800ff.${meter}&range=${range}`),
    ),
    ...['csv', 'xml', 'signed'].map((format) => send(`/download?${new URLSearchParams({ point, format, ...DAYS })}`)),
  ]);
}

test("in the apartments, no route gives a consumer anything of another's", async () => {
  const lab = await testLab({ site: 'apartments' });
  await lab.clock.advance(HOUR + MINUTE);
  const visit = async (number: number) => {
    const send = connect(lab, 'consumer', `consumer-flat-${number}`);
    const overview = await general(send, flat(number).user);
    const submit = await ppc(send);
    const [, mid] = /<option value="(\w+)"/.exec((await submit({ action: 'meterform' })).text);
    return { send, submit, overview, own: { ...flat(number), mid } };
  };
  const [first, second] = [await visit(1), await visit(2)];
  const cases = [
    [first, second, /flat-[23]|electricity-[23]|heat-2|EMU01000000(12|13|22|99)/i],
    [second, first, /flat-[13]|electricity-[13]|water-1|EMU01000000(11|13|21|99)/i],
  ];
  for (const [{ send, submit, overview, own }, other, foreign] of cases) {
    const granted = [...overview, ...(await specific(send, submit, own.user, own))];
    expect(granted.filter(({ status }) => status !== 200).map(({ text }) => text)).toEqual([]);
    const refused = await specific(send, submit, own.user, other.own);
    expect(refused.filter(({ status }) => status !== 400 && status !== 404)).toEqual([]);
    const absent = await specific(send, submit, own.user, { ...flat(9), mid: 'none' });
    expect(refused.map(({ text }) => text)).toEqual(absent.map(({ text }) => text));
    for (const { text } of [...granted, ...refused]) expect(text).not.toMatch(foreign);
    expect(other.overview.some(({ text }) => foreign.test(text))).toBe(true);
  }
  const anonymous = connect(lab, 'consumer');
  const unanswered = await specific(anonymous, () => anonymous('/cgi-bin/hanservice.cgi'), 'flat-1', first.own);
  expect(new Set(unanswered.map(({ status }) => status))).toEqual(new Set([401]));
});

test('a technician reads the state and the system log, and no meter value', async () => {
  const lab = await homeLab(SERIES, ALL_DIALECTS);
  await lab.clock.advance(6 * HOUR + 20 * MINUTE);
  const send = connect(lab, 'technician', 'technician');
  expect((await send('/smgw/srv/self-test', { body: '' })).status).toBe(202);
  await lab.clock.advance(MINUTE);
  const status = (await send('/smgw/srv/status')).json();
  expect(status).toMatchObject({ state: 'operational', time: '2026-01-05T05:21:00Z', selfTest: { passed: true } });
  expect(status.interfaces).toContainEqual({ name: `IF_GW_MTR ${METER}`, up: true, lastContact: expect.any(String) });
  expect((await send('/smgw/srv/log?fromIndex=2&count=2')).json()).toMatchObject({
    records: [{ record_number: 2 }, { record_number: 3 }],
    next: 4,
  });
  expect((await send('/smgw/srv/log?count=x')).json().error.message).toBe('count: expected a whole number');
  expect((await send('/smgw/srv/log?count=0')).status).toBe(400);
  expect((await send('/smgw/srv/log', { method: 'DELETE' })).status).toBe(405);

  const anna = connect(lab, 'consumer', 'consumer-anna');
  const history = (await anna(`/json/metering/origin/${METER}/0/extended`)).json();
  const { text } = await send('/smgw/srv/log?count=1500');
  for (const { values } of history) expect(text).not.toMatch(new RegExp(`\\b${values[0].value}\\b`));
  for (const path of ['/registers', '/consumption', '/download', '/smgw/m2m', '/json/metering/origin/']) {
    expect((await send(path)).status).toBe(404);
  }
  expect((await anna('/smgw/srv/log')).status).toBe(404);
});

test('in a secure state both interfaces still answer, and say so', async () => {
  const fault = {
    name: 'fault',
    start: ({ clock, state }) =>
      void clock.at(clock.now() + HOUR, () => state.enterSecureState('storage', 'it is full')),
  };
  const lab = await testLab({ assembly: { parts: [...PARTS, fault] } });
  await lab.clock.advance(HOUR + MINUTE);
  const consumer = connect(lab, 'consumer', 'consumer-consumer');
  expect((await consumer('/?lang=en')).text).toMatch(/secure state.*kWh/s);
  const info = await conexa(consumer, 'consumer')({ method: 'smgw-info' });
  expect(info.json()['smgw-info']['smgw-state']).toBe('a0800000');
  const status = (await connect(lab, 'technician', 'technician')('/smgw/srv/status')).json();
  expect(status).toMatchObject({ state: 'secure', causes: ['storage'] });
  expect(status.interfaces).toContainEqual({ name: 'IF_GW_CLS', up: false });
});
