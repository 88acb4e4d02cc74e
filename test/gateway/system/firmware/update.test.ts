import { describe, expect, test } from 'vitest';
import { DAY, formatInstant, HOUR, MINUTE, SECOND } from '../../../../src/base/time.ts';
import { Authority } from '../../../../src/pki/authority.ts';
import { encodeImage, hashOf } from '../../../../src/protocol/firmware/image.ts';
import { emulatedProduct } from '../../../../src/protocol/firmware/manifest.ts';
import { sampleDraft } from '../../../../src/protocol/firmware/test-images.ts';
import { readStatus } from '../../../../src/protocol/management/device.ts';
import { activateFirmware, installRevocations, readFirmware } from '../../../../src/protocol/management/firmware.ts';
import { readCalibrationLog } from '../../../../src/protocol/management/logs.ts';
import { applyProfiles } from '../../../../src/protocol/management/profiles.ts';
import { REFUSALS } from '../../../support/firmware.ts';
import { firmwareLab, METER } from '../../../support/firmware-lab.ts';

const GATEWAY = 'EEMU0100000001';

describe.for([
  ['gateway', GATEWAY],
  ['meter', METER],
])('a %s', ([kind, device]) => {
  test('refuses each bad image with its own cause, and installs B over A only when told to activate', async () => {
    const lab = await firmwareLab();
    const images = lab.images(kind, 70_000);
    for (const [name, code] of Object.entries({ ...REFUSALS, unbootable: 'firmware.start-failed' })) {
      const progress = lab.send(images[name], device, { unchecked: true, activation: 'now' });
      await lab.clock.advance(MINUTE);
      expect(progress, name).toMatchObject({ state: 'failed', failure: { code } });
      expect(lab.upgrades.archive.events().at(-1)).toMatchObject({ outcome: 'failure', code, alerted: ['emt'] });
      expect((await lab.logged()).at(-1)).toMatchObject({ outcome: 'failure', message: expect.stringContaining(code) });
      expect(lab.textsOf('alarm.received').filter((text) => text.includes(code))).toHaveLength(1);
      expect(await lab.versionOf(device)).toBe('1.0.0');
    }

    const progress = lab.send(images.B, device);
    await lab.clock.advance(10 * MINUTE);
    expect([progress.state, await lab.versionOf(device)]).toEqual(['ready', '1.0.0']);
    lab.upgrades.activate(lab.upgrades.campaigns.length, 'now');
    await lab.clock.advance(MINUTE);
    expect([progress.state, await lab.versionOf(device)]).toEqual(['installed', '1.1.0']);
    expect(lab.upgrades.inventory.get(device).version).toBe('1.1.0');
    expect(await lab.logged(readCalibrationLog)).toMatchObject([
      { message: expect.stringContaining(hashOf(images.B)) },
    ]);
  });

  test('activates at the set time, also across a power cut', async () => {
    const lab = await firmwareLab();
    const at = lab.clock.now() + HOUR;
    const progress = lab.send(lab.images(kind).B, device, { activation: formatInstant(at) });
    await lab.clock.advance(MINUTE);
    await lab.gateway.cutPower();
    await lab.gateway.start();
    await lab.clock.advanceTo(at - 5 * SECOND);
    expect([progress.state, await lab.versionOf(device)]).toEqual(['scheduled', '1.0.0']);
    await lab.clock.advance(MINUTE);
    expect([progress.state, await lab.versionOf(device)]).toEqual(['installed', '1.1.0']);
  });
});

test('an image that was not downloaded cannot be activated', async () => {
  const lab = await firmwareLab();
  const activation = lab.call(activateFirmware, { device: GATEWAY, hash: hashOf(lab.images('gateway').B) });
  await expect(activation).rejects.toMatchObject({ code: 'firmware.not-ready' });
});

test('a broken link is logged, and the download resumes where it stopped while metering goes on', async () => {
  const lab = await firmwareLab({}, { tapped: true });
  let fetched = 0;
  lab.wire.passed.on(({ conversation, direction, bytes }) => {
    if (conversation.link.name === 'adminService' && direction === 'in') fetched += bytes.length;
  });
  const { B } = lab.images('gateway', 1_000_000);
  const progress = lab.send(B);
  await lab.clock.advance(8 * SECOND);
  const mend = lab.wire.disturb({ link: 'adminService', operator: 'drop' });
  const { readings } = lab.gateway.figures();
  await lab.clock.advance(30 * MINUTE);
  expect(lab.gateway.figures().readings).toBe(readings + 2);
  const [{ received }] = (await lab.call(readFirmware, {})).updates;
  expect(received).toBeGreaterThan(400_000);
  expect((await lab.logged()).at(-1).message).toContain(`broke off after ${received} of ${B.length} bytes`);

  mend();
  await lab.clock.advance(HOUR);
  expect(progress.state).toBe('ready');
  expect(fetched / B.length).toBeCloseTo(1, 1);
});

test('a signer who is revoked while the image waits stops its activation', async () => {
  const lab = await firmwareLab();
  const progress = lab.send(lab.images('gateway').B, GATEWAY, { activation: formatInstant(lab.clock.now() + HOUR) });
  await lab.clock.advance(MINUTE);
  const authority = Authority.load(lab.directory.file('firmware-developer'));
  authority.revoke(lab.developer.signers.valid.certificate, lab.clock.now());
  await lab.call(installRevocations, { crl: authority.crl(lab.clock.now(), DAY) });
  const older = lab.call(installRevocations, { crl: lab.developer.crl });
  await expect(older).rejects.toMatchObject({ code: 'firmware.revocations-old' });
  await lab.clock.advance(HOUR);
  expect(progress).toMatchObject({ state: 'failed', failure: { code: 'firmware.signer-revoked' } });
});

test('the firmware decides which tariff use cases exist, and may not take away one that is in use', async () => {
  const lab = await firmwareLab();
  const install = async (version, tafs) => {
    const image = encodeImage(sampleDraft(emulatedProduct('gateway'), version, 100, { tafs }), lab.signers.valid);
    const progress = lab.send(image, GATEWAY, { activation: 'now' });
    await lab.clock.advance(MINUTE);
    return progress.failure?.code;
  };
  const profiles = [{ kind: 'evaluation', id: 'series', taf: 7, meters: [METER], recipients: ['emt'] }];
  expect(await install('2.0.0', [1, 2])).toBeUndefined();
  await expect(lab.call(applyProfiles, { profiles })).rejects.toMatchObject({ code: 'firmware.taf-missing' });
  expect(await install('3.0.0', [7])).toBeUndefined();
  await lab.call(applyProfiles, { profiles });
  expect(await install('4.0.0', [1])).toBe('firmware.taf-missing');
});

/** Up to the moment at which the gateway has marked the new slot and is about to restart. */
async function activated() {
  const lab = await firmwareLab();
  const progress = lab.send(lab.images('gateway').B);
  await lab.clock.advance(MINUTE);
  lab.upgrades.activate(1, 'now');
  await lab.clock.settle();
  await lab.gateway.cutPower();
  return { lab, progress };
}

test('a slot that goes bad before its first start falls back, with an alarm', async () => {
  const { lab, progress } = await activated();
  lab.gateway.chassis.change({ firmwareFault: 'spare-slot' });
  await lab.gateway.start();
  await lab.clock.advance(MINUTE);
  expect([progress.failure?.code, await lab.versionOf()]).toEqual(['firmware.corrupt', '1.0.0']);
  expect(lab.textsOf('alarm.received')).toContainEqual(expect.stringContaining('fell back to slot a'));
});

test('firmware that goes down in three starts falls back', async () => {
  const { lab, progress } = await activated();
  for (let start = 0; start < 3; start++) {
    await lab.gateway.start();
    await lab.gateway.cutPower();
  }
  await lab.gateway.start();
  await lab.clock.advance(MINUTE);
  expect([progress.failure?.code, await lab.versionOf()]).toEqual(['firmware.start-failed', '1.0.0']);
});

test('a fault of both slots ends in a secure state that meters nothing', async () => {
  const { lab } = await activated();
  lab.gateway.chassis.change({ firmwareFault: 'both-slots' });
  await lab.gateway.start();
  const { readings } = lab.gateway.figures();
  await lab.clock.advance(HOUR);
  expect(await lab.call(readStatus, {})).toMatchObject({ state: 'secure', causes: ['firmware'] });
  expect(lab.gateway.figures().readings).toBe(readings);
});
