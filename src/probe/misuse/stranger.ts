import { once } from 'node:events';
import { connect, type TLSSocket } from 'node:tls';
import { formatAddress } from '../../base/address.ts';
import { systemClock, within } from '../../base/clock.ts';
import { HttpClient } from '../../base/http-client.ts';
import { causeOf, codeOf } from '../../base/rejection.ts';
import type { Credential } from '../../pki/keys.ts';
import { CURVES } from '../../protocol/curves.ts';
import type { Reply } from '../actors/han.ts';
import { type Offer, PATIENCE } from '../actors/tls.ts';
import type { Rig } from '../rig.ts';

/** Where the lab's administrator and market participant wait for gateways. */
export type PeerEndpoint = 'management' | 'adminService' | 'infoReport';

/** A TLS client in the WAN that is not the lab's gateway. */
export async function callPeer(lab: Rig, name: PeerEndpoint, { credential, ...offer }: Offer): Promise<TLSSocket> {
  const connection = await lab.network.dial({ net: 'wan', name }, lab.address(name));
  lab.defer(() => connection.destroy());
  const own = { cert: credential?.certificate, key: credential?.privateKey, ca: [], ecdhCurve: CURVES.join(':') };
  const socket = connect({ socket: connection, ...own, rejectUnauthorized: false, ...offer });
  socket.on('error', () => socket.destroy());
  await within(systemClock, PATIENCE, 'handshake', once(socket, 'secureConnect'));
  return socket;
}

export async function post(
  lab: Rig,
  name: PeerEndpoint,
  credential: Credential,
  { target, type, body }: { target: string; type: string; body: Buffer },
): Promise<Reply> {
  const request = `POST ${target}, ${body.length} bytes`;
  try {
    const socket = await callPeer(lab, name, { credential });
    const http = new HttpClient(socket, {
      clock: systemClock,
      host: formatAddress(lab.address(name)),
      timeout: PATIENCE,
    });
    const answer = await http.send({ verb: 'POST', target, headers: { 'content-type': type }, body });
    socket.destroy();
    return { status: answer.status, headers: answer.headers, text: answer.body.toString(), request };
  } catch (error) {
    if (!/^(http\.(closed|broken)|ECONNRESET|EPIPE)$/.test(codeOf(error) ?? '')) throw error;
    return { status: 0, headers: {}, text: causeOf(error), request };
  }
}
