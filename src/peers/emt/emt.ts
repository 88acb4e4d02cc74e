import type { Address } from '../../base/address.ts';
import { after, type Clock } from '../../base/clock.ts';
import type { Announce } from '../../base/happening.ts';
import type { HttpRequest, HttpResponse } from '../../base/http-client.ts';
import { HttpServer } from '../../base/http-server.ts';
import type { Connection, Network } from '../../base/network.ts';
import { causeOf, Rejection } from '../../base/rejection.ts';
import { Signal, type Subscribable } from '../../base/signal.ts';
import { HOUR } from '../../base/time.ts';
import type { Triple } from '../../pki/test-pki.ts';
import { acceptTls, tlsContext } from '../../pki/tls.ts';
import { type Trust, TrustStore } from '../../pki/validation.ts';
import { MAX_CMS_BYTES } from '../../protocol/cms/content.ts';
import { localDecrypter } from '../../protocol/cms/keys.ts';
import { readParty } from '../../protocol/cms/party.ts';
import { countingInbox, storedInbox } from './inbox.ts';
import { openReport, type ReceivedReport, type ReportKeys } from './reports.ts';
import { describeSummary, summaryOf } from './summary.ts';

const SENDERS = ['SMGW', 'GWA'] as const;
/** A little over the 48 hours after which a gateway ends a session itself. */
const LONGEST_SESSION = 49 * HOUR;
const MOST_CONNECTIONS = 20_000;

export interface EmtOptions {
  readonly clock: Clock;
  readonly network: Network;
  readonly announce: Announce;
  /** Without one, reports are verified and counted but not stored. */
  readonly directory?: string;
  readonly address: Address;
  readonly credentials: Triple;
  readonly trust: Trust;
  /** Whether a report is synced to disk before it is acknowledged. Default: no. */
  readonly durable?: boolean | (() => boolean);
  /** Signature certificates (PEM) of senders that leave them out of their messages. They are validated all the same. */
  readonly signers?: readonly string[];
}

export interface Emt {
  readonly address: Address;
  /** Distinct reports since the start. One that an earlier run stored is not counted again. */
  readonly verified: number;
  /** Each report that `verified` counts, before it is acknowledged. */
  readonly received: Subscribable<ReceivedReport>;
  /** Takes up new CRLs or authorities. */
  setTrust(trust: Trust): void;
  close(): Promise<void>;
}

/** A market participant's INFO-REPORT endpoint (WKS3). */
export async function startEmt(options: EmtOptions): Promise<Emt> {
  const { clock, network, announce, directory, credentials, durable = false } = options;
  const context = tlsContext(credentials.tls);
  const http = new HttpServer(MAX_CMS_BYTES);
  const received = new Signal<ReceivedReport>();
  const inbox = directory
    ? storedInbox(directory, typeof durable === 'boolean' ? () => durable : durable)
    : countingInbox();
  let trust = new TrustStore(options.trust);
  let verified = 0;
  let connections = 0;

  const validate = (certificate: string | Buffer, purpose: 'tls' | 'sig') =>
    trust.validate(certificate, { at: clock.now(), purpose, role: SENDERS });
  const keys: ReportKeys = {
    decrypter: localDecrypter(credentials.enc.certificate, credentials.enc.privateKey),
    knownSigners: (options.signers ?? []).map(readParty),
    validate: (certificate) => validate(certificate, 'sig'),
  };
  const refuse = (what: 'connection' | 'report', error: unknown): void =>
    announce({ party: 'emt', kind: `${what}.refused`, tone: 'refusal', text: `refused a ${what}: ${causeOf(error)}` });

  async function receive({ verb, body }: HttpRequest): Promise<HttpResponse> {
    if (verb !== 'POST') return { ...answer(405), headers: { allow: 'POST' } };
    try {
      const opened = await openReport(body, keys);
      if (opened.report.cover || !inbox(opened)) return answer(200);
      verified++;
      announce({
        party: 'emt',
        kind: 'report.verified',
        tone: 'detail',
        text: `verified ${describeSummary(summaryOf(opened.report))}`,
      });
      received.emit(opened);
      return answer(200);
    } catch (error) {
      refuse('report', error);
      if (!(error instanceof Rejection)) return answer(500);
      return answer(error.code.startsWith('pki.') ? 403 : 400, error);
    }
  }

  async function serve(connection: Connection): Promise<void> {
    const expiry = after(clock, LONGEST_SESSION, () => connection.destroy());
    connections++;
    connection.once('close', () => {
      connections--;
      expiry.cancel();
    });
    if (connections > MOST_CONNECTIONS) throw new Rejection('emt.busy', `${MOST_CONNECTIONS} connections are open`);
    const { socket } = await acceptTls(connection, { context, clock, judge: (peer) => void validate(peer, 'tls') });
    await clock.hold(http.serve(socket, (request) => clock.hold(receive(request))));
  }

  const listener = await network.listen({ net: 'wan', name: 'infoReport' }, options.address, (connection) => {
    serve(connection).catch((error: unknown) => {
      connection.destroy();
      refuse('connection', error);
    });
  });
  return {
    address: listener.address,
    get verified() {
      return verified;
    },
    received,
    setTrust(next) {
      trust = new TrustStore(next);
    },
    close: () => listener.close(),
  };
}

function answer(status: number, refusal?: Rejection): HttpResponse {
  if (!refusal) return { status, headers: {}, body: Buffer.alloc(0) };
  const body = Buffer.from(JSON.stringify({ error: refusal }));
  return { status, headers: { 'content-type': 'application/json' }, body };
}
