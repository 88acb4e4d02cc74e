import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../../../src/base/time.ts';
import { WIRED_METERS } from '../../../../src/gateway/lmn/wired/service.ts';
import { meterSchema } from '../../../../src/peers/meters/settings.ts';
import { readCalibrationLog } from '../../../../src/protocol/management/logs.ts';
import { applyProfiles, deleteProfile } from '../../../../src/protocol/management/profiles.ts';
import * as operations from '../../../../src/protocol/management/wired.ts';
import { scratchDirectory } from '../../../support/scratch.ts';
import { IMPORT, KEY, meterId, wiredLab, wiredMeter } from './wired-lab.ts';

const ID = meterId(1);
const profile = (more = {}) => ({ profiles: [{ kind: 'meter', id: ID, link: 'hdlc', key: KEY, ...more }] });
const pairingFile = (dir) => join(dir, 'meters', `${ID}.pairing.json`);
const pairingIn = (dir) => JSON.parse(readFileSync(pairingFile(dir), 'utf8')).pairing;

async function pairedLab(more = {}, options = {}) {
  const lab = await wiredLab({ meters: [wiredMeter(1, more)] }, options);
  await lab.clock.advance(MINUTE);
  return lab;
}

test("a meter is read on the profile's interval, for the profile's registers", async () => {
  const lab = await pairedLab();
  await lab.call(applyProfiles, profile({ interval: '5m', obis: [IMPORT, '1-0:3.8.0'] }));
  await lab.clock.advance(MINUTE);
  lab.records.length = 0;
  await lab.clock.advance(HOUR);
  expect(lab.records.map(({ receivedAt, values }) => [receivedAt % (5 * MINUTE) < 1000, values.length])).toEqual(
    Array(12).fill([true, 1]),
  );
  expect(lab.textsOf('wired.register-missing')).toEqual([expect.stringContaining('1-0:3.8.0*255: unknown designator')]);
  expect(lab.textsOf('wired.channel-opened')).toHaveLength(1);
});

test('the administrator causes a reading and sees no value', async () => {
  const lab = await pairedLab();
  const before = lab.records.length;
  const receipt = await lab.call(operations.readMeterNow, { meterId: ID });
  expect([Object.keys(receipt), lab.records.length]).toEqual([['receivedAt', 'registers'], before + 1]);
  expect(await lab.call(operations.readMeterInfo, { meterId: ID })).toMatchObject({ firmware: '1.0.0' });
  await expect(lab.call(operations.readMeterNow, { meterId: meterId(2) })).rejects.toThrow('no profile');
});

test('a reading asked of a meter that has gone is refused, and the clock goes on', async () => {
  const lab = await pairedLab();
  lab.meters.detach(ID);
  await expect(lab.call(operations.readMeterNow, { meterId: ID })).rejects.toMatchObject({
    code: expect.stringMatching(/^hdlc\./),
  });
});

test('a meter with another key gives no reading, until its profile is put right', async () => {
  const lab = await wiredLab({ meters: [wiredMeter(1)], ...profile({ key: 'FF'.repeat(16) }) });
  await lab.clock.advance(HOUR);
  expect(lab.records).toEqual([]);
  expect(lab.textsOf('wired.failing').at(-1)).toContain('sym.mac');
  expect(lab.summary().rejected).toBeGreaterThan(0);
  await lab.call(applyProfiles, profile());
  await lab.clock.advance(MINUTE);
  expect(lab.records).toHaveLength(1);
});

test('a device that takes the id of a paired meter is refused', async () => {
  const dir = scratchDirectory();
  const lab = await pairedLab({}, { dir });
  lab.meters.detach(ID);
  rmSync(pairingFile(dir));
  lab.meters.attach(meterSchema.parse(wiredMeter(1, { key: 'FF'.repeat(16) })));
  lab.records.length = 0;
  await lab.clock.advance(HOUR);
  expect(lab.records).toEqual([]);
  expect((await lab.call(operations.readBusStatus, {})).meters).toMatchObject([
    { state: 'failing', cause: expect.stringContaining('sym.mac') },
  ]);
});

test('a pairing survives a restart of both ends, and is made again if the meter has lost it', async () => {
  const dir = scratchDirectory();
  await (await pairedLab({}, { dir })).stop();
  const resumed = await wiredLab(undefined, { dir, start: undefined });
  await resumed.clock.advance(MINUTE);
  expect([resumed.records.length, resumed.textsOf('wired.paired').length]).toEqual([1, 0]);
  await resumed.stop();
  rmSync(pairingFile(dir));
  const again = await wiredLab(undefined, { dir, start: undefined });
  await again.clock.advance(MINUTE);
  expect([again.records.length, again.textsOf('wired.paired').length]).toEqual([1, 1]);
});

test('removing the profile unpairs the meter, and installing it pairs it afresh', async () => {
  const dir = scratchDirectory();
  const lab = await pairedLab({}, { dir });
  const first = pairingIn(dir);
  await lab.call(deleteProfile, { kind: 'meter', id: ID });
  lab.records.length = 0;
  await lab.clock.advance(HOUR);
  expect([pairingIn(dir), lab.records, lab.textsOf('wired.unpaired').length]).toEqual([undefined, [], 1]);
  await lab.call(applyProfiles, profile());
  await lab.clock.advance(MINUTE);
  expect(lab.records).toHaveLength(1);
  expect(pairingIn(dir).meterKey).not.toBe(first.meterKey);
});

test('a new certificate goes to the meter inside TLS, and the next session uses it', async () => {
  const dir = scratchDirectory();
  const lab = await pairedLab({}, { dir });
  const first = pairingIn(dir);
  await lab.call(operations.renewPairing, { meterId: ID });
  await lab.call(operations.readMeterNow, { meterId: ID });
  expect(pairingIn(dir).meterCertificate).not.toBe(first.meterCertificate);
  expect([lab.textsOf('meter.paired').length, lab.textsOf('wired.channel-opened').length]).toEqual([1, 2]);
});

test('errors of a meter go into the calibration log once, and so does their end', async () => {
  const lab = await pairedLab({ faults: [{ kind: 'tampering', from: '20m' }] });
  await lab.clock.advance(2 * HOUR);
  await lab.call(operations.clearTampering, { meterId: ID });
  lab.meters.get(ID).addFault({ kind: 'fatal-error' });
  await lab.clock.advance(HOUR);
  const { records } = await lab.call(readCalibrationLog, {});
  expect(records.filter(({ event_type }) => event_type.startsWith('wired.')).map(({ message }) => message)).toEqual(
    [
      'reports magnetic tampering',
      'reports mechanical tampering',
      'reports a fatal metrological error',
      'no longer reports magnetic tampering',
      'no longer reports mechanical tampering',
    ].map((text) => `meter ${ID} ${text}`),
  );
});

test('TLS is set up anew before a session has carried 5 MB', { timeout: 60_000 }, async () => {
  const lab = await pairedLab();
  const service = lab.inside.context.services.get(WIRED_METERS);
  for (let sent = 0; sent < 5_100_000; sent += 60_000) {
    const refused = lab.clock.run(service.setParameter(ID, '0100C70000FF', Buffer.alloc(60_000)));
    await expect(refused).rejects.toMatchObject({ code: 'sml.attention' });
  }
  const [carried] = lab.textsOf('wired.channel-closed').map((text) => Number(/carried (\d+)/.exec(text)[1]));
  expect(carried).toBeGreaterThan(4_800_000);
  expect(carried).toBeLessThanOrEqual(5_000_000);
  expect(lab.textsOf('wired.channel-opened')).toHaveLength(2);
});

test('TLS is set up anew after 31 days', { timeout: 60_000 }, async () => {
  const lab = await pairedLab({ interval: '1d' });
  await lab.clock.advance(32 * DAY + 2 * HOUR);
  expect(lab.textsOf('wired.channel-closed')).toEqual([expect.stringContaining('31 days')]);
  expect(lab.textsOf('wired.channel-opened')).toHaveLength(2);
});
