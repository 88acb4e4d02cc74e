import { spawn } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { expect, onTestFinished, test } from 'vitest';
import { nextTurn } from '../../../src/base/clock.ts';
import { socketNetwork } from '../../../src/base/sockets.ts';
import { forwardPort } from '../../../src/peers/cls/forwarder.ts';
import { program } from '../../support/outside.ts';
import { scratchDirectory } from '../../support/scratch.ts';
import { ANY_PORT, closing, proxyRig } from './rig.ts';

const LOCAL = { net: 'han', name: 'test', halfOpen: true };

function started(context, name, ...options) {
  const child = spawn(program(context, name), options.map(String));
  onTestFinished(() => void child.kill('SIGKILL'));
  let output = '';
  const printed = (pattern) =>
    new Promise((resolve) => {
      const look = () => pattern.test(output) && resolve(output);
      for (const stream of [child.stdout, child.stderr]) stream.on('data', look);
      look();
    });
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  return { child, printed };
}

test('Mosquitto clients exchange messages with a Mosquitto in the WAN through the forwarder', async (context) => {
  const free = await socketNetwork().listen(LOCAL, ANY_PORT, () => {});
  await free.close();
  const settings = join(scratchDirectory(), 'mosquitto.conf');
  writeFileSync(settings, `listener ${free.address.port} 127.0.0.1\nallow_anonymous true\n`);
  const broker = started(context, 'mosquitto', '-v', '-c', settings);
  await broker.printed(/running/);
  const { end, route } = await proxyRig(undefined, free.address);
  const { address } = closing(await forwardPort(end, ANY_PORT, route));
  const ways = [
    ['down', free.address.port, address.port],
    ['up', address.port, free.address.port],
  ];
  for (const [topic, from, to] of ways) {
    const subscriber = started(
      context,
      'mosquitto_sub',
      '-h',
      '127.0.0.1',
      '-p',
      to,
      '-i',
      topic,
      '-t',
      topic,
      '-C',
      1,
    );
    await broker.printed(new RegExp(`SUBACK to ${topic}`));
    started(context, 'mosquitto_pub', '-h', '127.0.0.1', '-p', from, '-t', topic, '-m', `going ${topic}`);
    expect(await subscriber.printed(/\n/)).toBe(`going ${topic}\n`);
  }
});

test('OpenSSL gets a channel by SNI', async (context) => {
  const { lab } = await proxyRig();
  const own = ['-cert', lab.directory.file('han/cls.crt'), '-key', lab.directory.file('han/cls.key')];
  const target = ['-connect', lab.info.endpoints.socks, '-servername', lab.info.parties.cls.target];
  const { child, printed } = started(context, 'openssl', 's_client', '-quiet', ...target, ...own);
  child.stdin.write('there and back\n');
  expect(await printed(/back\n/)).toContain('there and back');
});

test('a reader that stalls holds the sender back, and then gets every byte', async () => {
  const [block, blocks] = [randomBytes(1 << 20), 100];
  const sent = createHash('sha1');
  let taken = 0;
  function* source() {
    for (; taken < blocks; taken++) {
      const numbered = Buffer.concat([Buffer.of(taken), block]);
      sent.update(numbered);
      yield numbered;
    }
  }
  const { lab, end, route } = await proxyRig((socket) => Readable.from(source(), { objectMode: false }).pipe(socket));
  const client = await lab.network.dial(LOCAL, closing(await forwardPort(end, ANY_PORT, route)).address);
  await once(client, 'readable');
  for (let still = 0, before = -1; still < 500; before = taken, await nextTurn())
    still = taken === before ? still + 1 : 0;
  expect(taken).toBeLessThan(blocks / 2);
  const received = createHash('sha1');
  for await (const chunk of client) received.update(chunk);
  expect([taken, received.digest('hex')]).toEqual([blocks, sent.digest('hex')]);
}, 60_000);
