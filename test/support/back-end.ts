import { spawnSync } from 'node:child_process';
import { createHash, randomUUID, sign } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:tls';
import { onTestFinished } from 'vitest';

// An administrator's back end written from docs/administration.md with Node alone. It imports none of our code.

const place = (address: string) => ({ host: address.split(':')[0], port: Number(address.split(':')[1]) });

export function wakeupPacket({ key, time, serial = 1, bigEndian = false }) {
  const signed = Buffer.from(
    `575501 0E454D5501 ${serial.toString(16).padStart(8, '0')} ${'00'.repeat(8)} ${'0B'.repeat(12)}`.replaceAll(
      ' ',
      '',
    ),
    'hex',
  );
  signed[bigEndian ? 'writeBigInt64BE' : 'writeBigInt64LE'](BigInt(Math.floor(time / 1000)), 12);
  const signature = sign('sha256', signed, { key, dsaEncoding: 'ieee-p1363' });
  return Buffer.concat([signed, Buffer.from('010A04007F00070101040103', 'hex'), signature]);
}

/** Takes the administrator's place in a lab that runs without one. */
export async function backEnd(lab) {
  const { gatewayId, dials, endpoints, parties } = lab.info;
  const read = (file: string) => lab.directory.read(file);
  const key = read(parties.admin.sigKey);
  const channels = [];
  const replies: Buffer[] = [];
  const tls = { cert: read(parties.admin.tlsCert), key: read(parties.admin.tlsKey), ecdhCurve: 'brainpoolP256r1' };
  const server = createServer({ ...tls, requestCert: true, rejectUnauthorized: false }, (socket) => {
    channels.push(socket.on('error', () => {}).resume());
  });
  await once(server.listen(place(dials.management)), 'listening');
  const udp = createSocket('udp4').on('message', (reply) => replies.push(reply));
  onTestFinished(() => {
    for (const channel of channels) channel.destroy();
    server.close();
    udp.close();
  });

  /** Sends a datagram, and waits until the gateway has dealt with it. */
  async function send(packet: Buffer) {
    const { host, port } = place(endpoints.wakeup);
    await new Promise((resolve) => udp.send(packet, port, host, resolve));
    await lab.clock.settle();
  }

  async function wake(packet = wakeupPacket({ key, time: lab.clock.now() })) {
    const connected = once(server, 'secureConnection');
    await send(packet);
    return (await connected)[0];
  }

  function command(
    verb: string,
    resource: string,
    { body = Buffer.alloc(0), type = '', life = 60_000, signer = key, id = gatewayId } = {},
  ) {
    const target = resource.startsWith('/') ? resource : `/smgw/cosem/ldevs/${gatewayId.toLowerCase()}.sm/${resource}`;
    const cid = `uuid:${randomUUID()}`;
    const expires = new Date(lab.clock.now() + life).toISOString();
    const digest = createHash('sha256').update(body).digest('hex');
    const text = ['smgw-command-1', id, verb, target, cid, expires, type, digest, ''].join('\n');
    const signature = sign('sha256', Buffer.from(text), signer).toString('base64');
    const headers = { 'x-CID': cid, 'x-Command-Expires': expires, 'x-Command-Signature': signature };
    return { verb, target, body, headers: type ? { ...headers, 'Content-Type': type } : headers };
  }

  function exchange({ verb, target, headers, body }) {
    const socket = channels.at(-1);
    const lines = Object.entries({ Host: 'gateway', ...headers, 'Content-Length': body.length }).map((pair) =>
      pair.join(': '),
    );
    socket.write(Buffer.concat([Buffer.from([`${verb} ${target} HTTP/1.1`, ...lines, '', ''].join('\r\n')), body]));
    let received = Buffer.alloc(0);
    return new Promise((resolve) => {
      socket.on('data', function collect(chunk) {
        received = Buffer.concat([received, chunk]);
        const start = received.indexOf('\r\n\r\n') + 4;
        const head = received.toString('latin1', 0, start);
        if (start < 4 || received.length < start + Number(/content-length: (\d+)/i.exec(head)?.[1] ?? 0)) return;
        socket.off('data', collect);
        resolve({ status: Number(head.split(' ')[1]), head, body: received.subarray(start) });
      });
    });
  }

  /** The content of a message, if OpenSSL finds it signed by the gateway. */
  function verifiedByOpenssl(openssl: string, message: Buffer) {
    const certificate = lab.directory.file(parties.gateway.sigCert);
    const flags = ['cms', '-verify', '-inform', 'DER', '-binary', '-noverify', '-nointern', '-certfile', certificate];
    return spawnSync(openssl, flags, { input: message }).status === 0;
  }

  return { key, channels, replies, send, wake, command, exchange, verifiedByOpenssl };
}
