import { createECDH, createPrivateKey, createPublicKey, verify } from 'node:crypto';
import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { systemClock } from '../../src/base/clock.ts';
import { LabClock } from '../../src/base/lab-clock.ts';
import { socketNetwork } from '../../src/base/sockets.ts';
import { publicKeyObject } from '../../src/pki/keys.ts';
import { connectTls } from '../../src/pki/tls.ts';
import { CURVES } from '../../src/protocol/curves.ts';
import {
  channelHandshake,
  createChannel,
  MODULE_LINK,
  receiveMessages,
  sendMessage,
} from '../../src/security-module/channel.ts';
import { connectModule } from '../../src/security-module/client.ts';
import { createModule, openModule } from '../../src/security-module/local.ts';
import { memoryMedium } from '../../src/security-module/sealed-file.ts';
import { serveModule } from '../../src/security-module/service.ts';
import { blankImage, Vault } from '../../src/security-module/vault.ts';
import { scratchDirectory } from '../support/scratch.ts';

const pin = '1234567890';
const message = Buffer.from('28504.27');
const channel = createChannel(0);
const refusal = (work) =>
  work.then(
    () => 'accepted',
    (error) => error.code,
  );

async function service(module = createModule({ pin }), clock = systemClock) {
  const network = socketNetwork();
  const refused = [];
  const address = { host: '127.0.0.1', port: 0 };
  const listener = await serveModule({
    module,
    network,
    clock,
    address,
    channel: channel.module,
    refused: ({ code }) => refused.push(code),
  });
  onTestFinished(() => listener.close());
  const connect = (end = channel.gateway) => connectModule({ network, clock, address: listener.address, channel: end });
  return { listener, refused, connect, network };
}

async function remote() {
  const module = await (await service()).connect();
  await module.unlock(pin);
  return module;
}

describe.each([
  ['in this process', async () => createModule({ pin })],
  ['behind its channel', remote],
])('a module %s', (_, start) => {
  test('signs on every curve, in DER and plain', async () => {
    const module = await start();
    for (const curve of CURVES) {
      const { publicKey } = await module.generateKey(curve, 'sig', curve);
      const key = publicKeyObject(publicKey);
      const plain = await module.sign(curve, message, { format: 'plain', hash: 'sha384' });
      expect(key.asymmetricKeyDetails.namedCurve).toBe(curve);
      expect(verify('sha256', message, key, await module.sign(curve, message, undefined))).toBe(true);
      expect(verify('sha384', message, { key, dsaEncoding: 'ieee-p1363' }, plain)).toBe(true);
      expect(await module.verify(publicKey, message, plain, { format: 'plain', hash: 'sha384' })).toBe(true);
      expect(await module.verify(publicKey, message, plain, { format: 'plain' })).toBe(false);
      expect(await module.verify(publicKey, message, plain.subarray(1), { format: 'plain' })).toBe(false);
      expect(await module.verify(publicKey, message, plain)).toBe(false);
    }
  });

  test('agrees on a secret with a peer, and refuses a point off the curve', async () => {
    const module = await start();
    const { publicKey } = await module.generateKey('enc', 'enc');
    const peer = createECDH('brainpoolP256r1');
    const point = peer.generateKeys();
    expect(await module.agree('enc', point)).toEqual(peer.computeSecret(publicKey.subarray(-65)));
    point[64] ^= 1;
    expect(await refusal(module.agree('enc', point))).toBe('module.point');
    expect(await refusal(module.agree('enc', Buffer.of(0)))).toBe('module.point');
  });

  test('releases TLS keys and no others', async () => {
    const module = await start();
    const { publicKey } = await module.generateKey('tls', 'tls');
    const released = createPrivateKey(await module.releaseTlsKey('tls'));
    expect(createPublicKey(released).export({ type: 'spki', format: 'der' })).toEqual(publicKey);
    for (const purpose of ['sig', 'enc']) {
      await module.generateKey(purpose, purpose);
      expect(await refusal(module.releaseTlsKey(purpose))).toBe('module.key-purpose');
      expect(await module.readObject(purpose)).toBeUndefined();
    }
    expect(await refusal(module.agree('sig', publicKey.subarray(-65)))).toBe('module.key-purpose');
  });

  test('uses a key only while it is activated, and never again once it is destroyed', async () => {
    const module = await start();
    await module.generateKey('a', 'sig');
    expect(await refusal(module.generateKey('a', 'tls'))).toBe('module.key-exists');
    await module.deactivateKey('a');
    expect(await module.keys()).toMatchObject([{ id: 'a', state: 'deactivated' }]);
    expect(await refusal(module.sign('a', message))).toBe('module.key-state');
    await module.activateKey('a');
    const old = await module.key('a');
    expect(await module.verify(old.publicKey, message, await module.sign('a', message))).toBe(true);
    await module.destroyKey('a');
    expect(await refusal(module.sign('a', message))).toBe('module.no-key');
    await module.generateKey('a', 'sig');
    expect(await module.verify(old.publicKey, message, await module.sign('a', message))).toBe(false);
  });

  test('keeps secrets and objects within its limits, and gives nothing while locked', async () => {
    const module = await start();
    const secret = await module.secret('store');
    await module.writeObject('anchor', message, { durable: true });
    expect(await refusal(module.writeObject('big', Buffer.alloc(4097)))).toBe('module.argument');
    expect(await refusal(module.random(65_537))).toBe('module.argument');
    expect(await module.random(16)).not.toEqual(await module.random(16));
    await module.lock();
    for (const call of [
      () => module.secret('store'),
      () => module.readObject('anchor'),
      () => module.random(1),
      () => module.keys(),
    ]) {
      expect(await refusal(call())).toBe('module.locked');
    }
    await module.unlock(pin);
    expect([await module.secret('store'), await module.readObject('anchor')]).toEqual([secret, message]);
    await module.destroySecret('store');
    expect(await module.secret('store')).not.toEqual(secret);
  });

  test('moves forward through its life cycle only', async () => {
    const module = await start();
    await module.selfTest();
    await module.advancePhase('operation');
    expect(await refusal(module.advancePhase('integration'))).toBe('module.phase');
    await module.advancePhase('terminated');
    expect(await refusal(module.unlock(pin))).toBe('module.terminated');
    await module.close();
    expect(await refusal(module.status())).toBe('module.unavailable');
  });
});

describe("the module's file", () => {
  const manufactured = () => {
    const file = join(scratchDirectory(), 'module', 'module.json');
    return { file, module: createModule({ file, pin }) };
  };

  test('brings everything back after a restart, and shows none of it', async () => {
    const { file, module } = manufactured();
    const key = await module.generateKey('wan-sig', 'sig');
    const secret = await module.secret('store');
    await module.writeObject('anchor', message);
    await module.changePin(pin, 'another');
    const again = openModule(file);
    await again.unlock('another');
    expect([await again.key('wan-sig'), await again.secret('store'), await again.readObject('anchor')]).toEqual([
      key,
      secret,
      message,
    ]);
    const stored = readFileSync(file);
    const bytes = Buffer.concat([stored, Buffer.from(JSON.parse(`${stored}`).contents, 'base64')]);
    for (const needle of [secret, message, 'wan-sig', 'another']) expect(bytes.includes(needle)).toBe(false);
    expect(statSync(file).mode & 0o777).toBe(0o600);
    expect(() => createModule({ file, pin })).toThrow(/already/);
  });

  test('counts wrong PINs across restarts, forgives them after a right one, and blocks on the third', async () => {
    const { file } = manufactured();
    const outcomes = [];
    for (const tried of ['0000', '0000', pin, '0000', '0000', '0000', pin])
      outcomes.push(await refusal(openModule(file).unlock(tried)));
    const [wrong, blocked] = ['module.wrong-pin', 'module.blocked'];
    expect(outcomes).toEqual([wrong, wrong, 'accepted', wrong, wrong, blocked, blocked]);
  });

  test('is refused when it is damaged or from a later release', () => {
    const { file } = manufactured();
    const text = readFileSync(file, 'utf8');
    for (const [changed, code] of [
      [text.replace('integration', 'operation'), 'module.damaged'],
      [text.slice(0, 50), 'module.damaged'],
      ['null', 'module.damaged'],
      [text.replace('"version":1', '"version":2'), 'format.too-new'],
    ]) {
      writeFileSync(file, changed);
      expect(() => openModule(file)).toThrow(expect.objectContaining({ code }));
    }
  });

  test('fails the self-test when it is rolled back under a running module', async () => {
    const { file, module } = manufactured();
    const earlier = readFileSync(file);
    await module.writeObject('anchor', message);
    await module.selfTest();
    writeFileSync(file, earlier);
    expect(await refusal(module.selfTest())).toBe('module.self-test');
  });

  test('keeps the old value when a write fails', async () => {
    const { file, module } = manufactured();
    await module.writeObject('anchor', message);
    rmSync(dirname(file), { recursive: true });
    mkdirSync(file, { recursive: true });
    expect(await refusal(module.writeObject('anchor', Buffer.of(1)))).toBe('module.storage');
    expect(await module.readObject('anchor')).toEqual(message);
  });
});

test('what is destroyed or locked away is overwritten in memory', () => {
  const vault = new Vault(memoryMedium(blankImage(pin)));
  vault.unlock(pin);
  vault.put('a', message);
  vault.put('b', message);
  const [a, b] = vault.entries.values();
  vault.put('a', undefined);
  expect([a, b]).toEqual([Buffer.alloc(8), message]);
  vault.lock();
  expect(b).toEqual(Buffer.alloc(8));
});

describe('the channel', () => {
  test('admits only the paired gateway, which accepts only its own module', async () => {
    const { connect, refused } = await service();
    const stranger = createChannel(0).gateway;
    expect(await refusal(connect({ ...stranger, peerCertificate: channel.module.certificate }))).toBe(
      'module.unavailable',
    );
    expect(refused).toEqual(['pki.not-pinned']);
    await expect(connect({ ...channel.gateway, peerCertificate: stranger.peerCertificate })).rejects.toThrow(
      /pki.not-pinned/,
    );
  });

  test('gives a restarted gateway a locked module, and drops the old connection', async () => {
    const { connect } = await service();
    const before = await connect();
    await before.unlock(pin);
    expect(await (await connect()).status()).toMatchObject({ unlocked: false });
    expect(await refusal(before.random(1))).toBe('module.unavailable');
  });

  test('carries a large message between many small ones', async () => {
    const module = await remote();
    const { publicKey } = await module.generateKey('sig', 'sig');
    const large = Buffer.alloc(2 << 20, 7);
    const [first, signature, last] = await Promise.all([module.random(1), module.sign('sig', large), module.random(2)]);
    expect([first.length, verify('sha256', large, publicKeyObject(publicKey), signature), last.length]).toEqual([
      1,
      true,
      2,
    ]);
  });

  test('gives up on a module that does not answer', async () => {
    const clock = new LabClock(0);
    const stuck = Object.assign(createModule({ pin }), { selfTest: () => new Promise(() => {}) });
    const module = await (await service(stuck, clock)).connect();
    expect(await clock.run(refusal(module.selfTest()))).toBe('module.unavailable');
    expect(clock.now()).toBe(30_000);
  });

  test('answers a malformed call with a refusal, and hangs up on an oversized one', async () => {
    const { network, listener } = await service();
    const { socket } = await connectTls(
      await network.dial(MODULE_LINK, listener.address),
      channelHandshake(channel.gateway, systemClock),
    );
    const codes = [];
    receiveMessages(socket, ({ error }) => codes.push(error.code));
    for (const [version, operation] of [
      [1, 'close'],
      [1, 'constructor'],
      [1, 'sign'],
      [2, 'status'],
    ]) {
      sendMessage(socket, { id: 1, version, operation, parameters: [] });
    }
    await expect
      .poll(() => codes)
      .toEqual(['module.operation', 'module.operation', 'module.argument', 'module.version']);
    socket.write(Buffer.alloc(4, 0xff));
    await expect.poll(() => socket.destroyed).toBe(true);
  });

  test('listens on loopback only', async () => {
    const options = { module: createModule({ pin }), network: {}, clock: systemClock, channel: channel.module };
    expect(await refusal(serveModule({ ...options, address: { host: '0.0.0.0', port: 0 } }))).toBe('module.address');
  });
});
