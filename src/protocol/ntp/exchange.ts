import { randomBytes } from 'node:crypto';
import { Rejection } from '../../base/rejection.ts';
import { SECOND } from '../../base/time.ts';
import {
  decodeNtp,
  encodeNtp,
  fromNtpTimestamp,
  LEAP_UNSYNCHRONISED,
  NTP_MODE,
  NTP_VERSION,
  type NtpPacket,
  toNtpTimestamp,
} from './packet.ts';

/** What one exchange measured, in milliseconds (RFC 5905, 8). */
export interface TimeSample {
  /** To be added to the client's clock. */
  readonly offset: number;
  /** On the way there and back, without the time spent in the server. */
  readonly roundTrip: number;
  /** How far the server itself may be from its reference. */
  readonly serverError: number;
  readonly stratum: number;
}

/** Both by the client's clock. */
export interface ClientTimes {
  readonly sentAt: number;
  readonly receivedAt: number;
}

/** REQ.TA.NTP.ProcessResponse.10. */
const LONGEST_EXCHANGE = 9 * SECOND;
const HIGHEST_STRATUM = 15;

/** A request that gives nothing away: its transmit timestamp is a random number (Detailspezifikation, table 14.1). */
export function ntpRequest(nonce: Buffer = randomBytes(8)): Buffer {
  return encodeNtp({ mode: NTP_MODE.client, precision: 32, transmit: nonce.readBigUInt64BE() });
}

/** A server's answer at `now`. `overrides` make a server that is slow, unsynchronised or wrong. */
export function ntpResponse(request: Uint8Array, now: number, overrides: Partial<NtpPacket> = {}): Buffer {
  const { mode, version, poll, transmit: origin } = decodeNtp(request);
  if (mode !== NTP_MODE.client) throw refusal('mode', `the request has mode ${mode}; a client sends 3`, 0);
  const time = toNtpTimestamp(now);
  const server = { mode: NTP_MODE.server, stratum: 1, precision: -10, referenceId: 'LOCL' };
  return encodeNtp({ ...server, version, poll, origin, reference: time, receive: time, transmit: time, ...overrides });
}

/** Judges a response by Detailspezifikation 14.3.2. Whether the offset is tolerable is for the client to decide. */
export function readNtpResponse(response: Uint8Array, request: Uint8Array, times: ClientTimes): TimeSample {
  const packet = decodeNtp(response);
  requireUsable(packet);
  if (packet.origin !== decodeNtp(request).transmit) {
    throw refusal('origin', "the origin timestamp is not the request's transmit timestamp", 24);
  }
  const elapsed = times.receivedAt - times.sentAt;
  if (elapsed > LONGEST_EXCHANGE) {
    throw new Rejection('ntp.late', `the response took ${elapsed} ms; the limit is ${LONGEST_EXCHANGE} ms`);
  }
  const [received, transmitted] = [fromNtpTimestamp(packet.receive), fromNtpTimestamp(packet.transmit)];
  if (packet.receive === 0n || packet.transmit === 0n || transmitted < received) {
    throw refusal('timestamp', 'the receive and transmit timestamps must be set, and in that order', 32);
  }
  return {
    offset: (received - times.sentAt + (transmitted - times.receivedAt)) / 2,
    roundTrip: Math.max(0, elapsed - (transmitted - received)),
    serverError: packet.rootDelay / 2 + packet.rootDispersion,
    stratum: packet.stratum,
  };
}

function requireUsable({ version, mode, leap, stratum }: NtpPacket): void {
  if (version < NTP_VERSION) throw refusal('version', `the server speaks NTP version ${version}; 4 is needed`, 0);
  if (mode !== NTP_MODE.server) throw refusal('mode', `the response has mode ${mode}; a server sends 4`, 0);
  if (leap === LEAP_UNSYNCHRONISED || stratum === 0 || stratum > HIGHEST_STRATUM) {
    throw refusal('unsynchronised', `the server has no valid time (leap ${leap}, stratum ${stratum})`, 0);
  }
}

function refusal(code: string, message: string, offset: number): Rejection {
  return new Rejection(`ntp.${code}`, message, { offset });
}
