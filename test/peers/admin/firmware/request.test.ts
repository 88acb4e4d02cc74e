import { expect, test } from 'vitest';
import { sleep } from '../../../../src/base/clock.ts';
import { LabClock } from '../../../../src/base/lab-clock.ts';
import { attempt, Rejection } from '../../../../src/base/rejection.ts';
import { DAY, HOUR, MINUTE } from '../../../../src/base/time.ts';
import { UpgradeManagement } from '../../../../src/peers/admin/firmware/upgrade-management.ts';
import { encodeImage, hashOf } from '../../../../src/protocol/firmware/image.ts';
import { emulatedProduct } from '../../../../src/protocol/firmware/manifest.ts';
import { encodeInParts } from '../../../../src/protocol/firmware/parts.ts';
import { sampleDraft } from '../../../../src/protocol/firmware/test-images.ts';
import { firmwareKit, NOW } from '../../../support/firmware.ts';
import { scratchDirectory } from '../../../support/scratch.ts';

const kit = firmwareKit();
const { A, B, D3 } = kit.images('display');
const gateway = 'EEMU0100000001';
const display = { device: 'EEMU0200000001', gateway, product: emulatedProduct('display'), version: '1.0.0' };
const loadSwitch = { ...display, device: 'EEMU0200000002', product: emulatedProduct('load-switch') };

function administrator(directory?: string) {
  const clock = new LabClock(NOW);
  const call = () => Promise.reject(new Rejection('timeout', 'no answer'));
  const upgrades = new UpgradeManagement({ clock, call, trust: kit.trust, directory });
  const suppliers = ['power', 'gas'];
  upgrades.enrol([
    { ...display, device: gateway, product: emulatedProduct('gateway'), suppliers },
    display,
    loadSwitch,
  ]);
  const code = (images, devices = [display.device]) => attempt(() => upgrades.submit({ images, devices })).code;
  return { clock, upgrades, code };
}

test('the answer lists each refused device with its reason, and the others go on', () => {
  const { upgrades } = administrator();
  const variant = (serial, change) => ({ ...display, device: `EEMU020000001${serial}`, ...change });
  const others = [
    variant(1, { product: { ...display.product, model: 'OTHER' } }),
    variant(2, { product: { ...display.product, hardware: 9 } }),
    variant(3, { version: '1.1.0' }),
    variant(4, { gateway: undefined }),
    variant(5, { gateway: 'EEMU0100000002' }),
    loadSwitch,
  ];
  upgrades.enrol(others);
  upgrades.certify(B);
  const devices = ['e emu02 0000 0001', display.device, 'nonsense', 'EEMU0299999999', ...others.map((e) => e.device)];
  const { campaign, refused } = upgrades.submit({ images: [B], devices, supplier: 'gas' });
  expect(campaign.devices.map(({ device }) => device)).toEqual([display.device]);
  expect(refused.map(({ code }) => code)).toEqual([
    'request.duplicate',
    'id.invalid',
    'request.unknown-device',
    'firmware.wrong-model',
    'firmware.wrong-hardware',
    'firmware.not-newer',
    'request.no-gateway',
    'request.not-responsible',
    'request.not-responsible',
  ]);
  const alerts = upgrades.archive.events().filter(({ event_type }) => event_type === 'distribution');
  expect(alerts).toMatchObject(
    ['power', 'gas'].map((party) => ({ alerted: [party], hash: hashOf(B), devices: [display.device] })),
  );
});

test('only an authentic image is certified, and only a certified one is sent', async () => {
  const { upgrades, code } = administrator();
  expect(attempt(() => upgrades.certify(D3)).code).toBe('firmware.signer-revoked');
  expect(code([B])).toBe('products.not-listed');
  const { hash } = upgrades.certify(B);
  await upgrades.setStanding(hash.slice(0, 8), 'suspended');
  expect(code([B])).toBe('products.suspended');
  await upgrades.setStanding(hash, 'certified');
  expect(code([B])).toBeUndefined();
  await upgrades.setStanding(hash, 'removed');
  expect(upgrades.campaign(1).devices[0].state).toBe('cancelled');
  upgrades.certify(B);
  expect(code([B])).toBe('products.removed');
});

test('a device is suspended while it runs withdrawn firmware, and may still be updated', async () => {
  const { upgrades, code } = administrator();
  const { hash } = upgrades.certify(A);
  expect(upgrades.products.certifies(display)).toBe(true);
  await upgrades.setStanding(hash, 'removed');
  expect([display, loadSwitch].map((entry) => upgrades.products.suspends(entry))).toEqual([true, false]);
  upgrades.certify(B);
  expect(code([B])).toBeUndefined();
});

test('a request is refused whole for too many devices, too large an image or a missing part', () => {
  const { upgrades, code } = administrator();
  const draft = sampleDraft(display.product, '2.0.0', 800_000);
  const [whole, [first, second]] = [encodeImage(draft, kit.signers.valid), encodeInParts(draft, kit.signers.valid)];
  for (const image of [B, whole, first, second]) upgrades.certify(image);
  expect(code([B], Array(50_001).fill(display.device))).toBe('request.device-count');
  expect(code([whole])).toBe('firmware.too-large');
  expect([[second], [first, first], [first, B]].map((images) => code(images))).toEqual(Array(3).fill('request.parts'));
  expect(code([second, first])).toBeUndefined();
  expect(upgrades.campaign(1).images.map(({ hash }) => hash)).toEqual([first, second].map(hashOf));
});

test('a campaign outlives a restart, and gives up on a silent gateway after a day', async () => {
  const directory = scratchDirectory();
  const before = administrator(directory);
  before.upgrades.certify(B);
  before.code([B]);
  await before.clock.advance(HOUR);
  await before.upgrades.close();

  const { upgrades, clock } = administrator(directory);
  expect(upgrades.campaign(1).devices[0]).toMatchObject({ state: 'queued', attempts: 5 });
  expect(upgrades.archive.image(hashOf(B))).toEqual(B);
  await clock.advance(DAY);
  expect(upgrades.archive.events().at(-1)).toMatchObject({ event_type: 'failed', code: 'timeout', outcome: 'failure' });
});

test("a gateway cannot report on another gateway's device", () => {
  const { upgrades, code } = administrator();
  upgrades.certify(B);
  code([B]);
  const update = { ...display, hash: hashOf(B), size: B.length, state: 'installed', sequence: 1, running: '1.1.0' };
  upgrades.report('EEMU0100000002', [update]);
  expect(upgrades.inventory.get(display.device).version).toBe('1.0.0');
  upgrades.report(gateway, [update]);
  expect(upgrades.inventory.get(display.device).version).toBe('1.1.0');
});

test('a campaign that is cancelled while its command is on the way takes the command back', async () => {
  const clock = new LabClock(NOW);
  const called = [];
  const call = async (_gateway, { name }) => {
    called.push(name);
    await sleep(clock, MINUTE);
    return { updates: [] };
  };
  const upgrades = new UpgradeManagement({ clock, call, trust: kit.trust });
  upgrades.enrol([display]);
  upgrades.submit({ images: [B], devices: [display.device], unchecked: true });
  await clock.settle();
  await upgrades.cancel(1);
  await clock.advance(DAY);
  expect(called).toEqual(['firmware.distribute', 'firmware.cancel']);
});
