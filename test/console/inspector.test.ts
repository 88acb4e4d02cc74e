import { expect, test } from 'vitest';
import { HOUR, MINUTE } from '../../src/base/time.ts';
import { MESSAGES_PER_LINK } from '../../src/console/tap/tap.ts';
import { consoleLab, GAS, KEY, POWER, SMALL_SITE } from './rig.ts';

const kindsOf = ({ layers }) => layers.map(({ kind }) => kind);

test("a report opens from TLS down to its XML, and a command only as far as the gateway's envelope", async () => {
  const series = { kind: 'evaluation', id: 's', taf: 7, consumer: 'consumer', meters: [POWER], recipients: ['emt'] };
  const { lab, call, inspectLatest } = await consoleLab({
    site: { ...SMALL_SITE, profiles: [{ ...series, send: '1h' }] },
  });
  await lab.clock.advance(HOUR + MINUTE);

  const report = await inspectLatest('infoReport');
  expect(kindsOf(report)).toEqual([
    'tls',
    'request',
    'cms-signed',
    'cms-encrypted',
    'cms-compressed',
    'content',
    'response',
  ]);
  expect(report.layers[2].fields).toContainEqual({ name: 'signature', value: 'verified' });
  expect(report.layers[5]).toMatchObject({ viewer: 'emt', text: expect.stringContaining(POWER) });
  expect(report.admission.map(({ event_type }) => event_type)).toEqual(['flow.permitted', 'channel.opened']);

  await call('admin.pair', { kind: 'meter', id: '8EMU0100000009', link: 'wmbus', key: KEY });
  const command = await inspectLatest('management', 'profiles.apply');
  expect(kindsOf(command).slice(0, 6)).toEqual(['tls', 'request', 'cms-signed', 'cms-encrypted', 'sealed', 'response']);
  expect(JSON.stringify(command)).not.toContain(KEY);
  expect(command.records.map(({ event_type }) => event_type)).toContain('profile.processing-changed');

  const poll = await inspectLatest('hdlc', 'SML');
  expect(poll.summary.peer).toBe(POWER);
  expect(poll.layers[1]).toMatchObject({ kind: 'sml', viewer: 'meter', text: expect.stringContaining('1-0:1.8.0') });
});

test("each telegram gets the gateway's verdict, also when several come in one second", async () => {
  const { lab, call, inspectLatest } = await consoleLab();
  await lab.clock.advance(MINUTE);
  await call('site.snapshot');
  for (const fault of [undefined, 'wrong-key', 'mode-5', undefined]) {
    await call('bench.transmit', { id: GAS, fault });
    await lab.clock.settle();
    await inspectLatest('wmbus');
  }
  const telegrams = (await call('site.messages', { on: 'wmbus' })).slice(0, 4).reverse();
  expect(telegrams.map(({ refused }) => refused)).toEqual([false, true, true, false]);
  expect(telegrams[1].gist).toBe('wmbus.mac');
  expect(kindsOf(await inspectLatest('wmbus')).slice(-2)).toEqual(['radio-application', 'registers']);
});

test('a sound telegram is shown as refused when the gateway holds another key', async () => {
  const { lab, call, inspectLatest } = await consoleLab();
  await call('admin.pair', { kind: 'meter', id: GAS, link: 'wmbus', key: 'FF'.repeat(16), consumer: 'consumer' });
  await lab.clock.advance(15 * MINUTE);
  const telegram = await inspectLatest('wmbus');
  expect(telegram.summary).toMatchObject({ refused: true, gist: 'wmbus.mac' });
  expect(kindsOf(telegram)).toContain('registers');
});

test('without the technician, the console does not know what the gateway logged', async () => {
  const { lab, call, inspectLatest } = await consoleLab();
  lab.bench.unplug('han');
  await call('bench.transmit', { id: GAS, fault: 'wrong-key' });
  await lab.clock.settle();
  const unknown = { summary: { unjudged: true }, records: [], logTrouble: expect.any(String) };
  expect(await inspectLatest('wmbus')).toMatchObject(unknown);
  expect(JSON.stringify(await call('site.snapshot'))).not.toContain('MAC');
  await expect(call('admin.log', { log: 'consumer' })).rejects.toMatchObject({ code: 'access.denied' });
  const { records } = await call('admin.log', { log: 'system', failures: true, search: 'wmbus' });
  expect(records).toMatchObject([{ event_type: 'wmbus.refused' }]);
});

test('a busy link keeps only its latest messages, and washes out no other', async () => {
  const { lab, call } = await consoleLab({ site: { meters: [{ id: GAS, link: 'wmbus', interval: '1s' }] } });
  const [first] = await call('site.messages', { on: 'wmbus' });
  await lab.clock.advance((MESSAGES_PER_LINK + 1) * 1000);
  await expect(call('site.inspect', { id: first.id })).rejects.toMatchObject({ code: 'console.message-gone' });
  expect(await call('site.messages', { on: 'management' })).not.toEqual([]);
});
