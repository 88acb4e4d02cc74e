import { X509Certificate } from 'node:crypto';
import { expect, test } from 'vitest';
import { formatDecimal } from '../../../src/base/decimal.ts';
import { HOUR, MINUTE } from '../../../src/base/time.ts';
import { installCodeOf } from '../../../src/protocol/commissioning/install-code.ts';
import { enterOperation, readProgress } from '../../../src/protocol/management/commissioning.ts';
import { listCertificates } from '../../../src/protocol/management/keys.ts';
import { applyProfiles, listProfiles } from '../../../src/protocol/management/profiles.ts';
import { DISPLAY, GAS, GATEWAY, meteringPoint, newBuild, POWER } from '../../support/commissioning.ts';

const needs = (work: Promise<unknown>, first: string) =>
  expect(work).rejects.toMatchObject({
    code: 'commissioning.out-of-order',
    message: expect.stringContaining(`First: ${first}`),
  });

test('each step out of order is refused with what must come first', async () => {
  const { lab, take, admission, notify } = await newBuild();
  const device = GAS;
  const apply = (profile) => lab.call(applyProfiles, { profiles: [profile] });
  const meter = { kind: 'meter', id: device, link: 'wmbus', key: '00'.repeat(16) };
  const steps = [
    ['install', { step: 'install' }],
    ['personalise', { step: 'personalise' }],
    [`admit ${device}`, admission(device)],
    ['its commissioning alert', undefined],
    [`hand-over ${device}`, { step: 'hand-over', device, to: 'emt' }],
    [`commission ${device}`, { step: 'commission', device, meteringPoint: meteringPoint(device) }],
  ] as const;
  const afterwards = [
    { step: 'configure', device },
    { step: 'schedule', device },
    { step: 'renew-keys', device },
    { step: 'hand-over', device, role: 'network-operator', to: 'grid' },
  ] as const;

  await needs(take({ step: 'install' }), `notify ${GATEWAY}`);
  notify();
  for (const [index, [name, step]] of steps.entries()) {
    for (const [, later] of steps.slice(index + 1)) if (later) await needs(take(later), name);
    for (const later of afterwards) await needs(take(later), name);
    if (index < 3) await needs(apply(meter), name);
    else await needs(apply({ kind: 'evaluation', id: 'e', taf: 7, meters: [device], registrationPeriod: '1h' }), name);
    if (name === 'personalise') await needs(lab.call(enterOperation, {}), name);
    await (step ? take(step) : lab.clock.advance(30 * MINUTE));
  }

  await needs(
    take({ step: 'schedule', device, role: 'network-operator' }),
    `hand-over ${device} --role network-operator`,
  );
  await needs(take({ step: 'hand-over', device, to: 'nobody' }), 'apply an emt profile');
  await needs(take({ step: 'join', device: DISPLAY, meter: device }), `admit ${DISPLAY}`);
  await needs(take({ ...admission(device), device: '1EMU0100000099' }), 'notify 1EMU0100000099');
  await needs(take(admission(device)), `decommission ${device}`);
  await needs(take({ step: 'decommission', device: GATEWAY }), `decommission ${device}`);
  await needs(lab.call(applyProfiles, { remove: [{ kind: 'meter', id: device }] }), `decommission ${device}`);
  await needs(lab.call(applyProfiles, { remove: [{ kind: 'emt', id: 'emt' }] }), `hand-over ${device}`);
});

test('personalisation replaces every factory key, and the life cycle survives a power cut', async () => {
  const { lab, operate } = await newBuild();
  const certificates = async () =>
    (await lab.call(listCertificates, {})).certificates.map(({ certificate }) => new X509Certificate(certificate));
  const factory = await certificates();
  await operate();
  await lab.gateway.cutPower();
  await lab.gateway.start();
  const operational = await certificates();

  expect(factory[0].subject).toContain('serialNumber=0');
  expect(operational[0].subject).toContain('serialNumber=1');
  expect(operational.map(({ publicKey }, at) => publicKey.equals(factory[at].publicKey))).toEqual(Array(4).fill(false));
  expect((await lab.call(readProgress, {})).phases.map(({ phase }) => phase)).toEqual([
    'pre-personalisation',
    'integration',
    'installation',
    'personalisation',
    'operation',
  ]);
});

test('a wrong install code admits nothing, and is erased when the window closes, also across a restart', async () => {
  const { lab, take, admission, operate, status } = await newBuild();
  await operate();
  const installCode = installCodeOf('AB'.repeat(16));
  for (const device of [POWER, GAS, DISPLAY]) await take({ ...admission(device), installCode });
  await lab.bench.powerCycle();
  await lab.clock.advance(HOUR + MINUTE);

  expect(
    lab.admin.alarms.list().filter(({ record }) => record.event_type === 'commissioning.window-missed'),
  ).toHaveLength(3);
  expect((await lab.call(listProfiles, { kind: 'meter' })).profiles).toEqual([]);
  expect([POWER, GAS, DISPLAY].map(status)).toEqual(['pending', 'pending', 'pending']);
  await needs(take({ step: 'hand-over', device: GAS, to: 'emt' }), `admit ${GAS}`);

  for (const device of [POWER, GAS, DISPLAY]) await take(admission(device));
  await lab.clock.advance(HOUR);
  expect([POWER, GAS, DISPLAY].map(status)).toEqual(Array(3).fill('installed-not-commissioned'));
});

test('a joined display gets the last values of the sleeping gas meter, and no other meter', async () => {
  const { lab, take, admission, operate, commission, status } = await newBuild();
  await operate();
  await take(admission(DISPLAY));
  await commission(POWER, GAS);
  const [sentAt, sent] = [lab.clock.now(), formatDecimal(lab.meters.get(GAS).read().values[0])];
  const shown = () => lab.devices.get(DISPLAY).meters;
  await lab.clock.advance(20 * MINUTE);
  expect(shown()).toEqual([]);

  await take({ step: 'join', device: DISPLAY, meter: GAS });
  await lab.clock.settle();
  expect(shown().map(({ meter, at, values }) => [meter, at, Number(values[0].value)])).toEqual([
    [GAS, sentAt, Number(sent)],
  ]);
  expect(status(DISPLAY)).toBe('commissioned');
  await lab.clock.advance(10 * MINUTE);
  expect(shown().map(({ at }) => at)).toEqual([lab.clock.now()]);

  await needs(take({ step: 'decommission', device: GAS }), `unjoin ${DISPLAY} ${GAS}`);
  await take({ step: 'unjoin', device: DISPLAY, meter: GAS });
  await lab.clock.advance(30 * MINUTE);
  expect(shown()).toEqual([]);
});

test('reports follow a change of supplier, and a metering point has one meter', async () => {
  const { lab, take, admission, operate, commission } = await newBuild();
  await operate();
  await take(admission(GAS));
  await commission(POWER);
  await take({ step: 'hand-over', device: GAS, to: 'emt' });
  await needs(take({ step: 'commission', device: GAS, meteringPoint: meteringPoint(POWER) }), `decommission ${POWER}`);

  await take({ step: 'schedule', device: POWER, send: 'on-capture' });
  await take({ step: 'hand-over', device: POWER, to: 'grid' });
  await take({ step: 'hand-over', device: GAS, to: 'grid' });
  await lab.call(applyProfiles, { remove: [{ kind: 'emt', id: 'emt' }] });
  await lab.clock.advance(HOUR);
  expect(lab.summary().reports.verified).toBeGreaterThan(2);
  expect(lab.upgrades.inventory.get(GATEWAY).suppliers).toEqual(['grid']);
});

test('withdrawn firmware suspends a device, which can still be decommissioned, and the gateway after it', async () => {
  const { lab, take, operate, commission, status, notify } = await newBuild();
  await operate();
  await commission(POWER);
  await take({ step: 'configure', device: POWER });
  expect(notify().refused.map(({ device, code }) => `${device} ${code}`)).toEqual([
    `${GATEWAY} notification.known`,
    `${POWER} notification.known`,
  ]);
  const { hash } = lab.upgrades.products.list().find(({ kind }) => kind === 'meter');
  await lab.upgrades.setStanding(hash, 'suspended');
  expect(status(POWER)).toBe('suspended');
  await expect(take({ step: 'schedule', device: POWER })).rejects.toMatchObject({ code: 'commissioning.suspended' });

  await take({ step: 'decommission', device: POWER });
  await take({ step: 'decommission', device: GATEWAY });
  const { readings } = lab.summary();
  await lab.clock.advance(HOUR);
  expect(lab.summary().readings).toBe(readings);
  expect([POWER, GATEWAY].map(status)).toEqual(['decommissioned', 'decommissioned']);
  await expect(take({ step: 'install' })).rejects.toMatchObject({ code: 'commissioning.ended' });
});
