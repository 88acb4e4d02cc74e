import type { Duplex } from 'node:stream';
import { Rejection } from '../../base/rejection.ts';
import type { Decoded } from './messages.ts';

/** Bytes that may wait for a slow reader in each direction of a relay. */
const BACKLOG = 128 << 10;

/** Takes one message off `stream`, and leaves the stream paused with whatever followed it. */
export function readMessage<T>(stream: Duplex, what: string, decode: (bytes: Buffer) => Decoded<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    let bytes = Buffer.alloc(0);
    const stop = (): Duplex => stream.pause().off('data', take).off('end', closed).off('close', closed);
    const closed = (): void => {
      stop();
      reject(new Rejection('socks.closed', `the peer closed the connection before ${what}`));
    };
    const take = (chunk: Buffer): void => {
      bytes = Buffer.concat([bytes, chunk]);
      try {
        const decoded = decode(bytes);
        if (!decoded) return;
        stop();
        if (decoded.length < bytes.length) stream.unshift(bytes.subarray(decoded.length));
        resolve(decoded.value);
      } catch (error) {
        stop();
        reject(error);
      }
    };
    if (stream.destroyed || stream.readableEnded) closed();
    else stream.on('data', take).on('end', closed).on('close', closed).resume();
  });
}

/**
 * Joins two streams, with back-pressure, until both have closed. Each direction ends by itself; a stream that breaks off
 * takes the other with it.
 */
export async function relay(one: Duplex, other: Duplex): Promise<void> {
  await Promise.all([forward(one, other), forward(other, one)]);
}

function forward(from: Duplex, to: Duplex): Promise<void> {
  return new Promise((resolve) => {
    const closed = (): void => {
      // What `from` sent before an orderly end may still wait in `to` for a slow reader.
      if (from.readableEnded && !to.writableFinished) to.end(() => to.destroy());
      else to.destroy();
      resolve();
    };
    from.on('error', () => from.destroy());
    if (from.destroyed) closed();
    else pump(from.once('close', closed), to);
  });
}

/** `pipe` would pause after every full TLS record, and so cost a system call for each. Once `to` has ended, the rest is dropped. */
function pump(from: Duplex, to: Duplex): void {
  from.on('data', (chunk: Buffer) => {
    if (to.writable && !to.write(chunk) && to.writableLength >= BACKLOG) from.pause();
  });
  to.on('drain', () => from.resume());
  if (from.readableEnded) to.end();
  else from.once('end', () => to.end()).resume();
}
