import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { relay } from '../../../src/protocol/socks/streams.ts';

async function connection() {
  const server = createServer({ allowHalfOpen: true }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const outer = connect({ host: '127.0.0.1', port: server.address().port, allowHalfOpen: true });
  const [inner] = await once(server, 'connection');
  server.close();
  onTestFinished(() => [outer, inner].forEach((socket) => void socket.destroy()));
  return { outer: outer.on('error', () => {}), inner };
}

/** A relay whose sender has written more than the system's buffers take, and is being held back. */
async function stalled() {
  const [sender, reader] = [await connection(), await connection()];
  const done = relay(sender.inner, reader.inner);
  const sent = randomBytes(24 << 20);
  sender.outer.end(sent);
  await once(sender.inner, 'pause');
  return { sender, reader, done, sent };
}

test('a slow reader gets every byte, also if it has stopped sending itself', async () => {
  const { sender, reader, done, sent } = await stalled();
  expect(reader.inner.writableLength).toBeLessThan(256 << 10);
  reader.outer.end('bye');
  const heard = [];
  await once(
    sender.outer.on('data', (chunk) => heard.push(chunk)),
    'end',
  );
  expect(heard.join('')).toBe('bye');
  expect((await buffer(reader.outer)).equals(sent)).toBe(true);
  await done;
});

test('a reader that breaks off takes a sender that is held back with it', async () => {
  const { sender, reader, done } = await stalled();
  reader.outer.resetAndDestroy();
  await done;
  expect(sender.inner.destroyed).toBe(true);
});
