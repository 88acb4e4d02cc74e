import { once } from 'node:events';
import { buffer, text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { formatAddress } from '../../../src/base/address.ts';
import { HOUR, MINUTE, SECOND } from '../../../src/base/time.ts';
import { siteProfiles } from '../../../src/lab/site-profiles.ts';
import { awaitChannels } from '../../../src/peers/cls/channel.ts';
import { selfSignedCredential } from '../../../src/pki/self-signed.ts';
import { loadTestPki } from '../../../src/pki/test-pki.ts';
import { connectTls, tlsContext } from '../../../src/pki/tls.ts';
import { connectChannel, disconnectChannels, listChannels } from '../../../src/protocol/management/proxy.ts';
import { FramedStream } from '../../../src/protocol/socks/framing.ts';
import { START } from '../../support/lab.ts';
import { ANY_PORT, closing, echoed, proxyRig } from './rig.ts';

const HAN = { net: 'han', name: 'socks', halfOpen: true };
const named = (host) => ({ target: { by: 'name', host, port: 0 } });
const openCount = async (lab) => (await lab.call(listChannels, {})).channels.length;

test('a box reaches its market participant by name, address or SNI, and may stop sending first', async () => {
  const { lab, open } = await proxyRig(async (socket) => {
    const chunks = [];
    socket.on('data', (chunk) => chunks.push(chunk)).on('end', () => socket.end(`got ${chunks.join('')}`));
  });
  const byAddress = { target: { by: 'address', ...lab.directory.address('clsWan') } };
  for (const way of [{}, byAddress, { protocol: 'sni' }])
    expect(await text((await open(way)).end('all'))).toBe('got all');
  await lab.clock.settle();
  expect(lab.textsOf('cls.closed')).toEqual(Array(3).fill(expect.stringContaining('the control box ended it')));
});

test('a target outside the profile and an unknown box are refused and logged', async () => {
  const { lab, open, end } = await proxyRig();
  const reports = { target: { by: 'address', ...lab.directory.address('infoReport') } };
  for (const way of [named('other'), reports])
    await expect(open(way)).rejects.toMatchObject({ code: 'cls.no-profile' });
  expect(await text(await open({ ...named('other'), protocol: 'sni' }))).toBe('');
  const stranger = tlsContext(selfSignedCredential('han', { name: 'control-box', role: 'CLS', now: START }));
  await expect(open({}, { ...end, context: stranger })).rejects.toThrow();
  await lab.clock.settle();
  const causes = ['reach other; its targets are: emt', 'reach 127.0.0.1:', 'reach other', 'cls.unknown'];
  expect(lab.textsOf('cls.refused')).toEqual(causes.map((cause) => expect.stringContaining(cause)));
  expect(lab.textsOf('cls.opened')).toEqual([]);
});

test('a client without the TLS method is told so, and a silent one is dropped', async () => {
  const { lab, route } = await proxyRig();
  const plain = await lab.network.dial(HAN, route.gateway);
  plain.write(Buffer.of(5, 2, 0, 2));
  expect(await buffer(plain)).toEqual(Buffer.of(5, 0xff));
  const silent = (await lab.network.dial(HAN, route.gateway)).resume();
  await lab.clock.advance(29 * SECOND);
  expect(silent.readableEnded).toBe(false);
  await lab.clock.advance(SECOND);
  expect(silent.readableEnded).toBe(true);
});

test('a client with an option phase gets its echo in state 2, and then its channel', async () => {
  const { lab, route, end } = await proxyRig();
  const connection = await lab.network.dial(HAN, route.gateway);
  connection.write(Buffer.of(5, 1, 6));
  await once(connection, 'data');
  const framed = new FramedStream(connection);
  const { socket } = await connectTls(framed, { ...end, judge() {} });
  const write = connection.write.bind(connection);
  const inState = (state) => {
    connection.write = (bytes, done) => write(bytes.length === 9 ? bytes.fill(state, 1, 2) : bytes, done);
  };
  inState(2);
  expect([await echoed(socket, '\x00'), framed.peerState]).toEqual(['\x00', 2]);
  inState(3);
  expect(await echoed(socket, '\x05\x01\x00\x03\x03emt\x00\x00')).toBe('\x05\x00\x00\x01\x00\x00\x00\x00\x00\x00');
  expect([await echoed(socket), framed.peerState]).toEqual(['hello', 3]);
});

test('a market participant that is down gives reply 5, one that is silent reply 4', async () => {
  const { lab, open, endpoint } = await proxyRig();
  await endpoint.close();
  await expect(open()).rejects.toMatchObject({ code: 'cls.wan-refused' });
  closing(await lab.network.listen(HAN, endpoint.address, (socket) => socket.resume()));
  await expect(lab.clock.run(open())).rejects.toMatchObject({ code: 'cls.wan-timeout' });
  expect(lab.textsOf('cls.failed')).toHaveLength(2);
});

test('a channel ends when idle, and at its longest session however busy', async () => {
  const { lab, open, apply, proxy } = await proxyRig();
  await apply({ ...proxy, channel: { idleTimeout: '5m', maxSession: '10m' } });
  const [idle, busy] = [(await open()).resume(), await open()];
  for (const ended of [false, true]) {
    await lab.clock.advance(4 * MINUTE);
    expect([await echoed(busy), idle.readableEnded]).toEqual(['hello', ended]);
  }
  await lab.clock.advance(2 * MINUTE);
  expect(busy.readableEnded).toBe(true);
  expect(lab.textsOf('cls.closed')).toEqual([expect.stringContaining('idle'), expect.stringContaining('time was up')]);
});

test('a channel ends with its profile, and with the certificate of its market participant', async () => {
  const { lab, open, apply, proxy } = await proxyRig();
  const first = (await open()).resume();
  await apply({ ...proxy, localServerName: 'grid' });
  const second = (await open(named('grid'))).resume();
  expect([first.readableEnded, second.readableEnded]).toEqual([true, false]);
  const { subCa } = loadTestPki(lab.directory.file('pki'));
  subCa.revoke(lab.directory.read('emt/tls.crt'), lab.clock.now());
  await apply({ kind: 'crl', id: 'sub-ca', crl: subCa.crl(lab.clock.now()) });
  await expect(open(named('grid'))).rejects.toMatchObject({ code: 'cls.wan-refused' });
  expect(second.readableEnded).toBe(true);
});

test('the 65th channel is refused, unless its priority is higher', async () => {
  const { lab, open, apply, proxy } = await proxyRig();
  const emt = siteProfiles(lab.directory).find(({ kind }) => kind === 'emt');
  await apply({ ...emt, id: 'grid' }, { ...proxy, id: 'grid', emt: 'grid', priority: 1 });
  for (let count = 0; count < 64; count++) await open({ protocol: 'sni' });
  await lab.clock.settle();
  await expect(open()).rejects.toMatchObject({ code: 'cls.failed' });
  expect(await echoed(await open(named('grid')))).toBe('hello');
  expect(await lab.call(disconnectChannels, { profile: 'emt' })).toEqual({ closed: 63 });
});

test('a secure state ends the channels and allows no new one', async () => {
  const { lab, open } = await proxyRig();
  const channel = (await open()).resume();
  await lab.bench.cable('bridged');
  await lab.clock.advance(2 * MINUTE);
  expect(channel.readableEnded).toBe(true);
  expect(lab.textsOf('cls.closed')).toHaveLength(1);
  await expect(open()).rejects.toMatchObject({ code: 'network.unreachable' });
});

test('a channel ends with a crash of the proxy or a power cut, and a new one can follow', async () => {
  const { lab, open } = await proxyRig();
  for (const fault of [() => lab.gateway.crash('cls'), () => lab.bench.powerCycle()]) {
    const channel = (await open()).resume();
    await fault();
    await lab.clock.advance(2 * MINUTE);
    expect([channel.readableEnded, await echoed(await open())]).toEqual([true, 'hello']);
  }
});

test('without keepAlive, a close_notify is answered at once', async () => {
  const { lab, open, apply, proxy } = await proxyRig((socket) => socket.resume());
  const patient = (await open()).end().resume();
  await lab.clock.advance(59 * SECOND);
  expect(patient.readableEnded).toBe(false);
  await lab.clock.advance(SECOND);
  await apply({ ...proxy, channel: { keepAlive: false } });
  const brisk = (await open()).end().resume();
  await lab.clock.settle();
  expect([patient.readableEnded, brisk.readableEnded]).toEqual([true, true]);
});

test('profiles that cannot work are refused', async () => {
  const { lab, apply, box, proxy } = await proxyRig();
  await apply(box, proxy);
  await expect(lab.call(connectChannel, { profile: 'emt' })).rejects.toThrow('is for HKS3');
  await expect(apply({ ...proxy, scenario: 'HKS4' })).rejects.toThrow('needs an address');
  const misspelt = { ...proxy, scenario: 'HKS5', start: { event: 'cls.refsued' } };
  await expect(apply(misspelt)).rejects.toThrow('did you mean "cls.refused"?');
  await expect(apply({ ...proxy, id: 'second' })).rejects.toThrow('only one profile in force');
  await apply({ ...proxy, validUntil: '2026-02-01' }, { ...proxy, id: 'second', validFrom: '2026-02-01' });
});

async function calledBox(changes) {
  const rig = await proxyRig();
  const channels = [];
  const { address } = closing(await awaitChannels(rig.end, ANY_PORT, (channel) => channels.push(channel)));
  await rig.apply({ ...rig.box, address: formatAddress(address) }, { ...rig.proxy, ...changes });
  return { ...rig, channels };
}

test('in HKS4 the administrator opens the channel, and the box cannot', async () => {
  const { lab, open, channels } = await calledBox({ scenario: 'HKS4' });
  await expect(open()).rejects.toMatchObject({ code: 'cls.no-profile' });
  expect(await lab.call(connectChannel, { profile: 'emt' })).toMatchObject({ cls: 'control-box', scenario: 'HKS4' });
  expect(await echoed(channels[0])).toBe('hello');
  await lab.call(disconnectChannels, { profile: 'emt' });
  expect(await openCount(lab)).toBe(0);
});

test('in HKS5 a timer or an event opens the channel, and failures are retried as the profile says', async () => {
  const start = { every: '1h', event: 'cls.refused' };
  const { lab, open, channels, endpoint } = await calledBox({ scenario: 'HKS5', start, channel: { retries: 2 } });
  await lab.clock.advance(HOUR + MINUTE);
  expect([channels.length, await echoed(channels[0])]).toEqual([1, 'hello']);
  await lab.clock.advance(10 * MINUTE);
  await open().catch(() => {});
  await lab.clock.advance(MINUTE);
  expect(channels).toHaveLength(2);
  await endpoint.close();
  await lab.clock.advance(HOUR);
  expect([channels.length, lab.textsOf('cls.failed').length]).toEqual([2, 3]);
});
