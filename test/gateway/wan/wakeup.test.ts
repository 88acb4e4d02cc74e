import { once } from 'node:events';
import { Server } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { parseAddress } from '../../../src/base/address.ts';
import { HOUR, MINUTE, SECOND } from '../../../src/base/time.ts';
import { ENDPOINTS } from '../../../src/gateway/hardware.ts';
import { readStatus } from '../../../src/protocol/management/device.ts';
import { applyProfiles } from '../../../src/protocol/management/profiles.ts';
import { backEnd, wakeupPacket } from '../../support/back-end.ts';
import { testLab } from '../../support/lab.ts';

const BARE = { site: { meters: [] }, without: ['meters', 'emt', 'cls'] };

async function withOwnBackEnd() {
  const lab = await testLab({ ...BARE, without: [...BARE.without, 'admin'] });
  const own = await backEnd(lab);
  const packet = (changes = {}) => wakeupPacket({ key: own.key, time: lab.clock.now(), ...changes });
  const refusals = () => lab.textsOf('wakeup.refused').map((text) => /\((wakeup\.[\w-]+)/.exec(text)[1]);
  return { lab, own, packet, refusals };
}

test('a packet built from the guideline alone opens the MANAGEMENT channel, and gets no answer', async () => {
  const { lab, own, packet } = await withOwnBackEnd();
  const channel = await own.wake(packet({ time: lab.clock.now() - 29 * SECOND }));
  expect(channel.getPeerCertificate().subject.CN).toBe('EEMU0100000001.SMGW');

  await own.send(packet({ bigEndian: true }));
  expect(lab.textsOf('wakeup.accepted')).toEqual([
    expect.stringMatching(/accepted$/),
    expect.stringMatching(/big-endian/),
  ]);
  expect(own.channels).toHaveLength(1);
  expect(own.replies).toEqual([]);
});

test('a bad packet gets no byte back and no connection, and the first check that fails is logged', async () => {
  const { lab, own, packet, refusals } = await withOwnBackEnd();
  const stranger = lab.directory.read('emt/sig.key');
  const stale = lab.clock.now() - 30 * SECOND;
  await own.send(Buffer.from('hello'));
  await own.send(packet({ serial: 2, time: stale, key: stranger }));
  await own.send(packet({ time: stale, key: stranger }));
  await own.send(packet({ time: lab.clock.now() + 30 * SECOND }));
  await own.send(packet({ key: stranger }));
  await lab.clock.advance(10 * MINUTE);

  expect(refusals()).toEqual(['header', 'foreign', 'stale', 'stale', 'signature'].map((code) => `wakeup.${code}`));
  expect([own.channels, own.replies]).toEqual([[], []]);
});

test('a repeated packet is refused, also after a power cut and under a new signature', async () => {
  const { lab, own, packet, refusals } = await withOwnBackEnd();
  const first = packet();
  await own.wake(first);
  await lab.gateway.cutPower();
  await lab.gateway.start();
  await own.send(first);
  await own.send(packet());

  expect(refusals()).toEqual(['wakeup.replay', 'wakeup.replay']);
  expect(own.channels).toHaveLength(1);
});

test('after 20 bad signatures no more are checked for ten seconds', async () => {
  const { lab, own, packet } = await withOwnBackEnd();
  const forged = packet({ key: lab.directory.read('emt/sig.key') });
  for (let i = 0; i < 20; i++) await own.send(forged);
  await own.send(packet());
  expect(lab.textsOf('wakeup.refused').at(-1)).toMatch(/wakeup\.rate/);
  expect(own.channels).toEqual([]);

  await lab.clock.advance(10 * SECOND);
  await own.wake();
});

test('enough bad packets raise an alarm at the administrator', async () => {
  const lab = await testLab(BARE);
  const before = lab.admin.alarms.list().length;
  for (let i = 0; i < 20; i++) {
    await lab.network.send({ net: 'wan', name: 'wakeup' }, lab.directory.address('wakeup'), Buffer.from('WU?'));
  }
  await lab.clock.advance(MINUTE);
  expect(lab.admin.alarms.list().slice(before)).toMatchObject([
    { record: { message: expect.stringMatching(/wake-up/) } },
  ]);
});

test('every listening TCP port of the gateway is an endpoint in the HAN or the LMN', async () => {
  const listen = vi.spyOn(Server.prototype, 'listen');
  onTestFinished(() => listen.mockRestore());
  const { lab, own } = await withOwnBackEnd();
  await own.wake();

  const ports = listen.mock.contexts.filter((server) => server.listening).map((server) => server.address().port);
  const names = ports.map(
    (port) => Object.keys(ENDPOINTS).find((name) => lab.directory.address(name).port === port) ?? port,
  );
  // The test's own back end, the lab's bench and its claim on a block of ports listen in this process too.
  const bench = parseAddress(JSON.parse(lab.directory.read('gateway/control.json')).address);
  const others = [lab.directory.address('management').port, bench.port, lab.directory.address('wakeup').port + 19];
  const ofGateway = names.filter((name) => !others.includes(name));
  expect(new Set(ofGateway.map((name) => ENDPOINTS[name]?.net ?? name))).toEqual(new Set(['han', 'lmn']));
});

test('an idle channel is closed by the gateway', async () => {
  const { lab, own } = await withOwnBackEnd();
  const channel = await own.wake();
  const closed = once(channel, 'close');
  await lab.clock.advance(5 * MINUTE - SECOND);
  expect(channel.readableEnded).toBe(false);
  await lab.clock.advance(SECOND);
  await closed;
});

test('with the wake-up switched off, the administrator cannot get back in', async () => {
  const lab = await testLab(BARE);
  await lab.call(applyProfiles, { profiles: [{ kind: 'settings', wakeup: false }] });
  await lab.clock.advance(HOUR);
  await expect(lab.call(readStatus, {})).rejects.toMatchObject({ code: 'admin.no-channel' });
});
