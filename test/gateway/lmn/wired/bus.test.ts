import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parseAddress } from '../../../../src/base/address.ts';
import { DAY, HOUR, MINUTE } from '../../../../src/base/time.ts';
import { openSerialLine } from '../../../../src/gateway/network/bus-serial.ts';
import { Meter } from '../../../../src/peers/meters/meter.ts';
import { meterSchema } from '../../../../src/peers/meters/settings.ts';
import { WiredBus } from '../../../../src/peers/meters/wired/wired-bus.ts';
import { readBusStatus, readMeterNow } from '../../../../src/protocol/management/wired.ts';
import { START } from '../../../support/lab.ts';
import { program } from '../../../support/outside.ts';
import { scratchDirectory } from '../../../support/scratch.ts';
import { IMPORT, meterId, wiredLab, wiredMeter } from './wired-lab.ts';

const QUARTER = 15 * MINUTE;
const CLEAN = /^A000/;
const numbers = (count) => Array.from({ length: count }, (_none, index) => index + 1);

const series = (number) => ({
  kind: 'evaluation',
  id: `series-${number}`,
  taf: 7,
  meters: [meterId(number)],
  meteringPoint: `DE${String(number).padStart(31, '0')}`,
  obis: [IMPORT],
  recipients: ['emt'],
});

function plugIn(lab, number, endpoint = parseAddress(lab.info.endpoints.hdlc), settings = undefined) {
  const { clock, network, announce } = lab;
  const meter = new Meter(meterSchema.parse(wiredMeter(number)), { clock, seed: 1 });
  const line = new WiredBus({ clock, network, announce, seed: 1, endpoint, settings });
  line.attach(meter);
  onTestFinished(() => line.close());
  return meter;
}

test('32 meters deliver a day with 5 % of the frames spoilt: no value is wrong or doubled, and a gap is marked', {
  timeout: 120_000,
}, async () => {
  const links = ['drop', 'alter'].map((operator) => ({ link: 'hdlc', operator, rate: 0.025 }));
  const outage = { faults: [{ kind: 'restart', from: '310m', delay: '1h' }] };
  const meters = numbers(32).map((number) => wiredMeter(number, number === 7 ? outage : {}));
  const lab = await wiredLab({ meters, links, profiles: numbers(32).map(series) });
  const shown = new Set();
  for (const meter of lab.meters.all) {
    const reading = (value) =>
      shown.add(`${meter.id} ${Math.floor(value.at / QUARTER)} ${value.values[0].raw}`) && value;
    meter.addBehaviour({ name: 'witness', reading });
  }
  const channels = [];
  lab.emt.received.on(({ report }) => channels.push(...report.channels));
  await lab.clock.advanceTo(START + DAY + HOUR);

  // A command is repeated if either it or its answer is spoilt.
  const { frames } = await lab.call(readBusStatus, {});
  expect(frames.repeated / frames.sent).toBeCloseTo(1 - 0.95 ** 2, 1);
  expect(lab.textsOf('meter.paired')).toHaveLength(32);
  expect(channels.map(({ owner }) => owner).sort()).toEqual(numbers(32).map(meterId));
  const gaps = [];
  for (const { owner, entries } of channels) {
    const day = entries.filter(({ targetTime }) => targetTime > START);
    expect(day.map(({ targetTime }) => (targetTime - START) / QUARTER)).toEqual(numbers(96));
    for (const { targetTime, raw, status } of day) {
      if (CLEAN.test(status)) expect(shown.has(`${owner} ${targetTime / QUARTER} ${raw}`)).toBe(true);
      else gaps.push([owner, (targetTime - START) / MINUTE]);
    }
  }
  expect(gaps).toEqual([315, 330, 345, 360].map((minute) => [meterId(7), minute]));
  const polls = lab.records.map((record) => `${record.meterId} ${Math.floor(record.receivedAt / QUARTER)}`);
  expect(new Set(polls).size).toBe(polls.length);
});

test('meters on lines of their own share the bus, collide, and all get an address', { timeout: 30_000 }, async () => {
  const lab = await wiredLab({ meters: numbers(32).map((number) => wiredMeter(number)) }, { without: ['meters'] });
  for (const number of numbers(33)) plugIn(lab, number);
  await lab.clock.advance(MINUTE);
  const { meters, frames } = await lab.call(readBusStatus, {});
  expect(meters.map(({ state }) => state)).toEqual([...Array(32).fill('connected'), 'unknown']);
  expect(new Set(meters.map(({ address }) => address)).size).toBe(33);
  expect(frames.damaged).toBeGreaterThan(0);
});

test('a bus with nothing missing carries little but the polls', async () => {
  const lab = await wiredLab({ meters: [wiredMeter(1)] });
  await lab.clock.advance(MINUTE);
  const before = (await lab.call(readBusStatus, {})).frames.sent;
  await lab.clock.advance(DAY);
  expect((await lab.call(readBusStatus, {})).frames.sent - before).toBe(96 + 2 * 4);
});

test('a meter pairs and is read over a pair of pseudo-terminals', { timeout: 60_000 }, async (context) => {
  const [ours, theirs] = ['gateway', 'meter'].map((end) => join(scratchDirectory(), end));
  const socat = spawn(program(context, 'socat'), [
    '-d',
    '-d',
    ...[ours, theirs].map((end) => `pty,raw,echo=0,link=${end}`),
  ]);
  onTestFinished(() => socat.kill());
  for (let log = ''; !log.includes('starting data transfer'); ) log += await once(socat.stderr, 'data');

  const gateway = { serialDevice: ours, bus: { slotTime: 1 } };
  const lab = await wiredLab({ gateway, meters: [wiredMeter(1)] }, { without: ['meters'] });
  const meter = plugIn(lab, 1, () => openSerialLine(theirs, 921_600), lab.directory.site.gateway.bus);
  lab.clock.speed = 'real';
  await expect.poll(() => lab.records.length, { timeout: 40_000 }).toBeGreaterThan(0);
  expect((await lab.call(readMeterNow, { meterId: meter.id })).registers).toContain(IMPORT);
  const difference = meter.read().values[0].raw - lab.records.at(-1).values[0].raw;
  expect(difference >= 0n && difference < 100n).toBe(true);
});

test('a serial device that is not there is logged with its name', async () => {
  const lab = await wiredLab({ gateway: { serialDevice: join(scratchDirectory(), 'ttyNone') } });
  expect(lab.textsOf('wired.line-lost')).toEqual([expect.stringContaining('ttyNone')]);
});

test('a client that floods the bus with noise does not stop the readings', async () => {
  const lab = await wiredLab({ meters: [wiredMeter(1)] });
  await lab.clock.advance(MINUTE);
  const client = await lab.network.dial({ net: 'lmn', name: 'hdlc' }, parseAddress(lab.info.endpoints.hdlc));
  client.resume().write(Buffer.alloc(4 << 20, '7EA0', 'hex'));
  lab.records.length = 0;
  await lab.clock.advance(HOUR);
  expect(lab.records).toHaveLength(4);
  expect((await lab.call(readBusStatus, {})).frames.damaged).toBeLessThan(10_000);
});
