import { expect, test } from 'vitest';
import { formatInstant, HOUR, MINUTE, SECOND } from '../../../../src/base/time.ts';
import { selfSignedCredential } from '../../../../src/pki/self-signed.ts';
import { connectTls, tlsContext } from '../../../../src/pki/tls.ts';
import { emulatedProduct } from '../../../../src/protocol/firmware/manifest.ts';
import { encodeOta } from '../../../../src/protocol/firmware/ota.ts';
import { encodeInParts } from '../../../../src/protocol/firmware/parts.ts';
import { sampleDraft } from '../../../../src/protocol/firmware/test-images.ts';
import { DISPLAY, firmwareLab, METER } from '../../../support/firmware-lab.ts';

const SWITCH = 'EEMU0200000002';
const PREPAYMENT = 'EEMU0200000003';
const devices = [
  { id: DISPLAY, kind: 'display' },
  { id: SWITCH, kind: 'load-switch' },
  { id: PREPAYMENT, kind: 'prepayment' },
];

const twoParts = (lab) =>
  encodeInParts(sampleDraft(emulatedProduct('display'), '2.0.0', 800_000, { language: 'en' }), lab.signers.valid);

const history = (lab, device) =>
  lab.upgrades.archive
    .events()
    .filter(({ devices, alerted }) => devices?.includes(device) && alerted)
    .map(({ event_type }) => event_type);

test('a two-part image reaches a display although a meter image overwrites it on the way', async () => {
  const lab = await firmwareLab({ devices });
  const display = lab.send(twoParts(lab), DISPLAY);
  await lab.clock.advance(20 * SECOND);
  expect(display.state).toBe('transferring');
  const loadSwitch = lab.send(lab.images('load-switch', 200_000).B, SWITCH);
  await lab.clock.advance(SECOND);
  const meter = lab.send(lab.images('meter', 60_000).B, METER, { activation: 'now' });
  await lab.clock.advance(5 * MINUTE);
  expect([meter.state, loadSwitch.state, display.failure?.code]).toEqual([
    'installed',
    'installed',
    'firmware.overwritten',
  ]);
  expect(lab.devices.get(DISPLAY).screen).toBe('Verbunden · Firmware 1.0.0');

  await lab.clock.advance(20 * MINUTE);
  expect(history(lab, DISPLAY)).toEqual(['distribution', 'overwritten', 'stored', 'installed']);
  expect(lab.devices.get(DISPLAY).screen).toBe('Connected · Firmware 2.0.0');
  expect(lab.upgrades.inventory.get(DISPLAY).version).toBe('2.0.0');
  expect(lab.meters.get(METER).firmware).toBe('1.1.0');
});

test('a display waits for its blocks while a meter is receiving', async () => {
  const lab = await firmwareLab({ devices });
  const meter = lab.send(lab.images('meter', 300_000).B, METER);
  await lab.clock.advance(5 * SECOND);
  const display = lab.send(lab.images('display').B, DISPLAY);
  await lab.clock.advance(5 * SECOND);
  expect([meter.state, display.state]).toEqual(['transferring', 'transferring']);
  await lab.clock.advance(2 * MINUTE);
  expect([meter.state, display.state]).toEqual(['ready', 'installed']);
});

test('a device activates at the set time, across a restart of the gateway, unless the update is cancelled', async () => {
  const lab = await firmwareLab({ devices });
  const at = lab.clock.now() + HOUR;
  const options = { activation: formatInstant(at) };
  const kept = lab.send(lab.images('prepayment').B, PREPAYMENT, options);
  const cancelled = lab.send(lab.images('load-switch').B, SWITCH, options);
  await lab.clock.advance(MINUTE);
  await lab.clock.run(lab.upgrades.cancel(2));
  await lab.gateway.cutPower();
  await lab.gateway.start();
  await lab.clock.advanceTo(at - 5 * SECOND);
  expect([kept.state, await lab.versionOf(PREPAYMENT)]).toEqual(['scheduled', '1.0.0']);
  await lab.clock.advance(2 * MINUTE);
  expect([kept.state, await lab.versionOf(PREPAYMENT)]).toEqual(['installed', '1.1.0']);
  expect([cancelled.state, await lab.versionOf(SWITCH)]).toEqual(['cancelled', '1.0.0']);
});

test('a display refuses what it must not run, and its cause reaches the administrator', async () => {
  const lab = await firmwareLab({ devices });
  const { C, D3, unbootable } = lab.images('display');
  for (const [image, code] of [
    [C, 'firmware.corrupt'],
    [D3, 'firmware.signer-revoked'],
    [unbootable, 'firmware.start-failed'],
    [twoParts(lab)[1], 'firmware.part-missing'],
    [lab.images('prepayment').B, 'firmware.wrong-model'],
  ]) {
    const progress = lab.send(image, DISPLAY, { unchecked: true });
    await lab.clock.advance(2 * MINUTE);
    expect(progress).toMatchObject({ state: 'failed', failure: { code } });
  }
  expect(await lab.versionOf(DISPLAY)).toBe('1.0.0');
});

test('the endpoint exists only on a site with devices', async () => {
  expect((await firmwareLab()).gateway.endpoints.devices).toBeUndefined();
});

test('a stranger, garbage and a flood are each disconnected and logged', async () => {
  const lab = await firmwareLab({ devices });
  const intrude = async (credential, bytes) => {
    const connection = await lab.network.dial({ net: 'han', name: 'devices' }, lab.directory.address('devices'));
    const closed = new Promise((resolve) => connection.once('close', resolve));
    await connectTls(connection, { context: tlsContext(credential), clock: lab.clock, judge() {} }).then(
      ({ socket }) => socket.resume().write(bytes),
      (error) => expect(error.code).toBe('tls.closed'),
    );
    await closed;
    await lab.clock.settle();
    return lab.seen.findLast(({ tone }) => tone === 'refusal').text;
  };
  const query = encodeOta({ type: 'query-next-image', product: emulatedProduct('display'), version: '1.0.0' });
  const stranger = selfSignedCredential('han', { name: DISPLAY, role: 'CLS', now: lab.clock.now() });
  const own = lab.directory.credential(`han/device-${DISPLAY}`);
  expect(await intrude(stranger, query)).toContain('pki.not-pinned');
  expect(await intrude(own, Buffer.alloc(100, 0xff))).toContain('ota.too-large');
  expect(await intrude(own, Buffer.concat(Array(200).fill(query)))).toContain('ota.flood');
});
