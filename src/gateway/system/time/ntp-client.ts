import type { Duplex } from 'node:stream';
import { within } from '../../../base/clock.ts';
import { HttpClient } from '../../../base/http-client.ts';
import { Rejection } from '../../../base/rejection.ts';
import { SECOND } from '../../../base/time.ts';
import { NTP_PATH, OCTET_STREAM } from '../../../protocol/management/admin-service.ts';
import { ntpRequest, readNtpResponse, type TimeSample } from '../../../protocol/ntp/exchange.ts';
import { NTP_PACKET_BYTES } from '../../../protocol/ntp/packet.ts';
import type { AdministratorProfile } from '../../../protocol/profiles/wan.ts';
import type { Context } from '../../context.ts';

const ANSWER_TIMEOUT = 30 * SECOND;

/** One exchange with the administrator's time service, over NTP-TLS or NTP-HTTPS. The handshake is not timed. */
export async function askTime({ door, clock }: Context, profile: AdministratorProfile): Promise<TimeSample> {
  const overHttps = profile.ntpTransport === 'https';
  const address = overHttps ? profile.adminService : profile.ntp;
  const channel = await door.dialWan(profile, overHttps ? 'adminService' : 'ntp', address);
  try {
    const request = ntpRequest();
    const sentAt = clock.now();
    const answer = overHttps
      ? post(new HttpClient(channel.socket, { clock, host: address }), request)
      : exchange(channel.socket, request);
    const response = await within(clock, ANSWER_TIMEOUT, 'answer from the time service', answer);
    return readNtpResponse(response, request, { sentAt, receivedAt: clock.now() });
  } finally {
    channel.close();
  }
}

async function post(client: HttpClient, body: Buffer): Promise<Buffer> {
  const response = await client.send({
    verb: 'POST',
    target: NTP_PATH,
    headers: { 'content-type': OCTET_STREAM },
    body,
  });
  if (response.status === 200) return response.body;
  throw new Rejection('ntp.refused', `the time service answered with HTTP status ${response.status}`);
}

function exchange(socket: Duplex, request: Buffer): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    let received: Buffer = Buffer.alloc(0);
    socket.on('data', (chunk: Buffer) => {
      if (received.length < NTP_PACKET_BYTES) received = Buffer.concat([received, chunk]);
      if (received.length >= NTP_PACKET_BYTES) resolve(received);
    });
    socket.once('close', () => reject(new Rejection('ntp.closed', 'the time service hung up without an answer')));
    socket.write(request);
  });
}
