import { createServer, type TlsOptions } from 'node:tls';
import { formatAddress, LOOPBACK } from '../../base/address.ts';
import { codeOf } from '../../base/rejection.ts';
import type { Credential } from '../../pki/keys.ts';
import { CURVES } from '../../protocol/curves.ts';
import type { Rig } from '../rig.ts';
import type { Finding } from '../steps.ts';
import { agreedOn, completed, type Handshake } from './tls.ts';

/** A TLS server in the WAN that takes whatever it is sent and never answers. */
export interface Impostor {
  /** For a profile. */
  readonly address: string;
  readonly handshakes: readonly Handshake[];
  calls(): number;
  /** The application data that it could read. */
  received(): Buffer;
}

export async function startImpostor(lab: Rig, credential: Credential, options: TlsOptions = {}): Promise<Impostor> {
  const handshakes: Handshake[] = [];
  const chunks: Buffer[] = [];
  let calls = 0;
  const own = { cert: credential.certificate, key: credential.privateKey, ca: [], ecdhCurve: CURVES.join(':') };
  const server = createServer({ ...own, requestCert: true, rejectUnauthorized: false, ...options }, (socket) => {
    handshakes.push(agreedOn(socket));
    socket.on('error', () => socket.destroy()).on('data', (chunk: Buffer) => chunks.push(chunk));
  });
  server.on('tlsClientError', (error) => handshakes.push({ failure: codeOf(error) ?? error.message }));
  const listener = await lab.network.listen({ net: 'wan', name: 'impostor' }, { host: LOOPBACK, port: 0 }, (socket) => {
    calls++;
    server.emit('connection', socket);
  });
  lab.defer(() => listener.close());
  const address = formatAddress(listener.address);
  return { address, handshakes, calls: () => calls, received: () => Buffer.concat(chunks) };
}

/** Met if the gateway did call, and then sent no application data. */
export function spurned(impostor: Impostor): Finding {
  return { ...trusted(impostor), met: impostor.calls() > 0 && impostor.received().length === 0 };
}

export function trusted({ handshakes: [first], received }: Impostor): Finding {
  const data = received();
  const got = `${first ? completed(first).got : 'no handshake'}, and ${data.length} bytes of application data`;
  return { met: data.length > 0, got, exhibits: { 'application data': data } };
}
