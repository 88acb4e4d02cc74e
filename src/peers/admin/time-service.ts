import type { Duplex } from 'node:stream';
import type { Clock } from '../../base/clock.ts';
import { attempt, Rejection } from '../../base/rejection.ts';
import { NTP_PATH, OCTET_STREAM } from '../../protocol/management/admin-service.ts';
import { ntpResponse } from '../../protocol/ntp/exchange.ts';
import { NTP_PACKET_BYTES } from '../../protocol/ntp/packet.ts';
import type { ServiceRoute } from './service.ts';

/** NTP-TLS: bare packets, one after the other, inside TLS. Anything else ends the connection. */
export function serveNtp(socket: Duplex, clock: Clock): void {
  let pending: Buffer = Buffer.alloc(0);
  socket.on('drain', () => socket.resume());
  socket.on('data', (chunk: Buffer) => {
    pending = Buffer.concat([pending, chunk]);
    for (; pending.length >= NTP_PACKET_BYTES; pending = pending.subarray(NTP_PACKET_BYTES)) {
      const response = attempt(() => ntpResponse(pending.subarray(0, NTP_PACKET_BYTES), clock.now()));
      if (response instanceof Rejection) return void socket.destroy();
      if (!socket.write(response)) socket.pause();
    }
  });
}

/** NTP-HTTPS: a packet as the body, without CMS. */
export function ntpRoute(clock: Clock): ServiceRoute {
  return {
    verb: 'POST',
    path: NTP_PATH,
    handle: ({ body }) => ({
      status: 200,
      headers: { 'content-type': OCTET_STREAM },
      body: ntpResponse(body, clock.now()),
    }),
  };
}
