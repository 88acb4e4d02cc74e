import { expect, onTestFinished, test } from 'vitest';
import { LabClock } from '../../../src/base/lab-clock.ts';
import { socketNetwork } from '../../../src/base/sockets.ts';
import { MINUTE } from '../../../src/base/time.ts';
import { SharedBus } from '../../../src/gateway/network/bus.ts';
import { checkWiredMeter } from '../../../src/lab/pairing/wired.ts';
import { Meter } from '../../../src/peers/meters/meter.ts';
import { FAULTS_OF_BOTH_LINKS, meterSchema } from '../../../src/peers/meters/settings.ts';
import { WiredBus } from '../../../src/peers/meters/wired/wired-bus.ts';
import { DEFAULT_BUS } from '../../../src/protocol/hdlc/bus-settings.ts';

const [ID, KEY] = ['1EMU0112345678', '000102030405060708090A0B0C0D0E0F'];

async function bench(faults: unknown[] = [], seed = 1) {
  const clock = new LabClock(Date.UTC(2026, 0, 1, 12));
  const [network, bus] = [socketNetwork(clock), new SharedBus(clock)];
  const listener = await network.listen({ net: 'lmn', name: 'hdlc' }, { host: '127.0.0.1', port: 0 }, (line) =>
    bus.join(line),
  );
  const meters = new WiredBus({ clock, network, announce: () => {}, seed, endpoint: listener.address });
  const meter = new Meter(meterSchema.parse({ id: ID, link: 'hdlc', key: KEY, interval: '1m', faults }), {
    clock,
    seed,
  });
  const unit = meters.attach(meter);
  onTestFinished(async () => {
    await Promise.all([meters.close(), listener.close()]);
    clock.halt();
  });
  const usual = {
    id: ID,
    key: Buffer.from(KEY, 'hex'),
    clock,
    bus,
    settings: DEFAULT_BUS,
    wait: MINUTE,
    count: 30,
    interval: 10_000,
    unpair: false,
  };
  return { meter, unit, check: (trial = {}) => clock.run(checkWiredMeter({ ...usual, ...trial })) };
}

const codes = (report) => report.checks.flatMap(({ code }) => code ?? []);

test('a sound wired meter passes every layer, and is left unpaired', async () => {
  const { check, unit } = await bench();
  const report = await check();
  expect(report.checks.map(({ verdict }) => verdict)).toEqual(new Array(8).fill('pass'));
  expect(report.ok).toBe(true);
  expect(unit.paired).toBe(false);
});

test.each(FAULTS_OF_BOTH_LINKS)('the fault %s of a wired meter is named, and nothing else', async (fault) => {
  const { check } = await bench([fault]);
  expect(codes(await check())).toEqual([`pair.${fault}`]);
});

test('a meter with another id is listed, and a silent bus is told apart', async () => {
  const other = await (await bench()).check({ id: '1EMU0100000009' });
  expect(other.checks[1]).toMatchObject({ code: 'pair.unknown-id', message: expect.stringContaining(ID) });
  expect(codes(await (await bench([{ kind: 'lost', rate: 1 }])).check())).toEqual(['pair.silent']);
});

test('a meter that is paired stays so unless the user allows otherwise', async () => {
  const { check, meter, unit } = await bench();
  // The meter dies before the bench can unpair it.
  const revive = meter.addFault({ kind: 'lost', rate: 1, from: '30s' });
  expect(codes(await check())).toEqual(['pair.lost']);
  revive();
  expect(codes(await check({ count: 1 }))).toEqual(['pair.already-paired']);
  expect(unit.paired).toBe(true);
  expect(codes(await check({ count: 1, unpair: true }))).toEqual([]);
});
