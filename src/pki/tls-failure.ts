import { causeOf, codeOf, Rejection } from '../base/rejection.ts';

/** OpenSSL's reasons, as Node spells them in an error's code or message. The first match wins. */
const FAILURES: readonly (readonly [reason: RegExp, code: string, cause: string])[] = [
  [
    /no shared cipher/,
    'tls.no-shared-suite',
    'the peer offers no ECDHE-ECDSA suite and curve that fit this certificate',
  ],
  [/unsupported protocol|protocol version|version too low/, 'tls.version', 'the peer does not speak TLS 1.2'],
  [
    /wrong version number|http request|proxy request|unknown protocol|packet length too long/,
    'tls.not-tls',
    'the peer sent something that is not TLS',
  ],
  [/wrong curve|no shared (groups|elliptic)/, 'tls.curve', 'the peer uses a curve that is not permitted here'],
  [/signature (algorithm|type)|sigalg/, 'tls.signature-algorithm', 'the peer does not sign with ECDSA and SHA-2'],
  [/alert.*(certificate|unknown ca|access denied)/, 'tls.certificate-refused', 'the peer refused our certificate'],
  [
    /alert handshake failure/,
    'tls.handshake-refused',
    'the peer refused the handshake: it shares no version, suite or curve with us, or wants a client certificate',
  ],
  [/bad signature/, 'tls.bad-signature', 'the peer does not hold the key of its certificate'],
  [/bad record mac|decrypt|cipher operation failed/, 'tls.integrity', 'a record was changed on its way'],
  [/econnreset|epipe|unexpected eof/, 'tls.closed', 'the peer closed the connection during the handshake'],
];

/** Turns an error of Node's TLS into a refusal that names the cause. */
export function tlsFailure(error: unknown): Rejection {
  if (error instanceof Rejection) return error;
  const text = `${codeOf(error)} ${causeOf(error)}`.toLowerCase().replaceAll('_', ' ');
  const [, code, cause] = FAILURES.find(([reason]) => reason.test(text)) ?? [];
  return new Rejection(code ?? 'tls.failed', cause ?? `TLS failed: ${codeOf(error) ?? causeOf(error)}`, {
    cause: error,
  });
}
