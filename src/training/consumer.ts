import { randomUUID } from 'node:crypto';
import { HttpClient, type HttpResponse } from '../base/http-client.ts';
import { Rejection } from '../base/rejection.ts';
import type { Lab } from '../lab/lab.ts';
import { readCertificate } from '../pki/certificate.ts';
import { connectTls, tlsContext } from '../pki/tls.ts';
import { answerChallenge, readChallenge } from '../protocol/digest/digest.ts';

export interface Login {
  readonly username: string;
  readonly password: string;
}

/** Asks IF_GW_CON for the consumer's usage points, as their own client would. Undefined if it cannot be reached. */
export async function logIn(lab: Lab, login: Login): Promise<HttpResponse | undefined> {
  try {
    return await lab.clock.run(exchange(lab, login));
  } catch (error) {
    if (error instanceof Rejection) return undefined;
    throw error;
  }
}

async function exchange({ clock, network, directory }: Lab, { username, password }: Login): Promise<HttpResponse> {
  const judge = (shown: string): void => {
    if (readCertificate(shown).der.equals(readCertificate(directory.gatewayCertificates.han).der)) return;
    throw new Rejection('training.stranger', "this is not the gateway's HAN certificate");
  };
  const connection = await network.dial({ net: 'han', name: 'consumer' }, directory.address('consumer'));
  try {
    const { socket } = await connectTls(connection, { context: tlsContext({}), clock, judge });
    const client = new HttpClient(socket, { clock, host: directory.manifest.addresses.consumer });
    const uri = `/smgw/m2m/${encodeURIComponent(username)}.sm/json`;
    const body = Buffer.from(JSON.stringify({ method: 'user-info' }));
    const ask = (authorization?: string): Promise<HttpResponse> =>
      client.send({ verb: 'POST', target: uri, headers: { 'content-type': 'application/json', authorization }, body });
    const first = await ask();
    const [challenge] = first.headers['www-authenticate']?.split(/,\s*(?=Digest )/) ?? [];
    if (challenge === undefined) return first;
    const request = { username, password, method: 'POST', uri, count: 1, cnonce: randomUUID() };
    return await ask(answerChallenge(readChallenge(challenge), request));
  } finally {
    connection.destroy();
  }
}
