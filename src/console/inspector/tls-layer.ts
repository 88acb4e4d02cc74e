import type { Field, Layer } from '../browser/contract/messages.ts';
import type { Message } from '../tap/message.ts';
import { type Piece, RECORD, RECORD_HEADER } from '../tap/tls-records.ts';

const MOST_RECORDS = 40;

/** RFC 5246, 7.4. */
const HANDSHAKE_STEPS: Readonly<Record<number, string>> = {
  1: 'ClientHello',
  2: 'ServerHello',
  4: 'NewSessionTicket',
  11: 'Certificate',
  12: 'ServerKeyExchange',
  13: 'CertificateRequest',
  14: 'ServerHelloDone',
  15: 'CertificateVerify',
  16: 'ClientKeyExchange',
};

/** The records as anyone on the cable sees them. An arrow to the right leaves the gateway. */
export function tlsLayer({ pieces, tls }: Message): Layer {
  const records = pieces.slice(0, MOST_RECORDS).map(
    (piece): Field => ({
      name: `${piece.direction === 'out' ? '→' : '←'} ${piece.bytes.length} B`,
      hex: piece.bytes.toString('hex', 0, 12).toUpperCase(),
      value: describe(piece),
    }),
  );
  const suite = tls?.suite ? [{ name: 'TLS 1.2', value: tls.suite }] : [];
  return { kind: 'tls', viewer: 'tap', depth: 0, fields: [...suite, ...records] };
}

function describe({ type, bytes, sequence }: Piece): string {
  const first = bytes[RECORD_HEADER] ?? 0;
  switch (type) {
    case RECORD.changeCipher:
      return 'ChangeCipherSpec';
    case RECORD.handshake:
      return sequence === undefined ? (HANDSHAKE_STEPS[first] ?? `Handshake ${first}`) : 'Finished';
    case RECORD.alert:
      return sequence === undefined ? `Alert ${bytes[RECORD_HEADER + 1]}` : 'Alert';
    case RECORD.application:
      return 'Application data';
    default:
      return 'not TLS';
  }
}
