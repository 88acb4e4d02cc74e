import { randomBytes } from 'node:crypto';
import type { TLSSocket } from 'node:tls';
import { formatAddress } from '../../base/address.ts';
import { systemClock } from '../../base/clock.ts';
import { HttpClient, type HttpHeaders } from '../../base/http-client.ts';
import { Rejection } from '../../base/rejection.ts';
import { answerChallenge, type Challenge, readChallenge } from '../../protocol/digest/digest.ts';
import type { Finding } from '../steps.ts';
import type { Consumer, Target } from '../target.ts';
import { dialTls, type HanEndpoint, type Offer, PATIENCE } from './tls.ts';

export interface HanRequest {
  /** Default: POST with a body, GET without. */
  readonly verb?: string;
  readonly headers?: HttpHeaders;
  readonly body?: string;
}

export interface Reply {
  /** 0 if the gateway ended the connection instead of answering. */
  readonly status: number;
  readonly headers: HttpHeaders;
  readonly text: string;
  /** The request as it was sent. */
  readonly request: string;
}

export interface Login extends Pick<Offer, 'credential' | 'alter'> {
  /** For HTTP Digest. Each request fetches a new challenge. */
  readonly username?: string;
  readonly password?: string;
}

/** A record of the consumer log, as the CONEXA interface gives it. */
export interface ConsumerRecord {
  readonly index: string;
  readonly time: string;
  readonly 'event-id': string;
  readonly 'subject-identity': string;
  readonly outcome: string;
  readonly message: string;
}

/** A client in the home network. It keeps its connection, and dials again if that has ended. */
export class HanClient {
  readonly #target: Target;
  readonly #endpoint: HanEndpoint;
  readonly #login: Login;
  #open: { readonly socket: TLSSocket; readonly http: HttpClient } | undefined;

  constructor(target: Target, endpoint: HanEndpoint, login: Login = {}) {
    this.#target = target;
    this.#endpoint = endpoint;
    this.#login = login;
  }

  get connected(): boolean {
    return this.#open?.http.open ?? false;
  }

  async send(path: string, request: HanRequest = {}): Promise<Reply> {
    const first = await this.#exchange(path, request);
    if (first.status !== 401 || this.#login.password === undefined) return first;
    const authorization = digestFor(challengeIn(first), this.#login, path, verbOf(request));
    return this.#exchange(path, { ...request, headers: { ...request.headers, authorization } });
  }

  /** A call of the CONEXA interface, under the path of `username`. */
  conexa(call: object, username = this.#login.username): Promise<Reply> {
    const headers = { 'content-type': 'application/json' };
    return this.send(`/smgw/m2m/${username}.sm/json`, { headers, body: JSON.stringify(call) });
  }

  async consumerLog(): Promise<ConsumerRecord[]> {
    return jsonOf<{ log: { entries: ConsumerRecord[] } }>(await this.conexa({ method: 'log' })).log.entries;
  }

  /** The meter's newest register in the EMH dialect, or nothing if the gateway shows none. */
  async latestReading(meterId: string): Promise<bigint | undefined> {
    const reply = await this.send(readingPath(meterId));
    const [first] = reply.status === 404 ? [] : jsonOf<{ values: { value: string }[] }>(reply).values;
    return first && BigInt(first.value);
  }

  close(): void {
    this.#open?.socket.destroy();
  }

  async #exchange(target: string, { headers = {}, body = '', ...rest }: HanRequest): Promise<Reply> {
    const verb = verbOf({ ...rest, body });
    const lines = Object.entries(headers).map((header) => header.join(': '));
    const request = [`${verb} ${target}`, ...lines, '', body].join('\n').trim();
    try {
      const response = await (await this.#connection()).send({ verb, target, headers, body: Buffer.from(body) });
      return { status: response.status, headers: response.headers, text: response.body.toString(), request };
    } catch (error) {
      const ended = error instanceof Rejection && /^(probe\.handshake|http\.(closed|broken))$/.test(error.code);
      if (ended) return { status: 0, headers: {}, text: error.message, request };
      throw error;
    }
  }

  async #connection(): Promise<HttpClient> {
    if (this.#open?.http.open) return this.#open.http;
    const { credential, alter } = this.#login;
    const socket = await dialTls(this.#target, this.#endpoint, { credential, alter });
    const host = formatAddress(this.#target.address(this.#endpoint));
    this.#open = { socket, http: new HttpClient(socket, { clock: systemClock, host, timeout: PATIENCE }) };
    return this.#open.http;
  }
}

/** Logged in by certificate. */
export function asConsumer(target: Target, { username, credential }: Consumer = target.consumers[0]): HanClient {
  return new HanClient(target, 'consumer', { username, credential });
}

export function asTechnician(target: Target): HanClient {
  return new HanClient(target, 'technician', { credential: target.technician });
}

export function readingPath(meterId: string): string {
  return `/json/metering/origin/${meterId.toLowerCase()}/extended`;
}

/** The first of the challenges in a 401. */
export function challengeIn({ headers }: Reply): Challenge {
  return readChallenge(headers['www-authenticate']?.split(/,\s*(?=Digest )/)[0] ?? '');
}

export function digestFor(
  challenge: Challenge,
  { username = '', password = '' }: Login,
  uri: string,
  method = 'GET',
): string {
  const cnonce = randomBytes(8).toString('hex');
  return answerChallenge(challenge, { username, password, method, uri, count: 1, cnonce });
}

export function jsonOf<T>({ status, text, request }: Reply): T {
  if (status === 200) return JSON.parse(text) as T;
  throw new Rejection('probe.unexpected', `${request.split('\n')[0]} got status ${status}: ${text.slice(0, 200)}`);
}

/** Met if the reply has one of these statuses; 0 is a connection that was ended. */
export function answered({ status, text, request }: Reply, ...statuses: number[]): Finding {
  return {
    met: statuses.includes(status),
    got: status === 0 ? 'the connection was ended without an answer' : `HTTP status ${status}`,
    exhibits: { request, [status === 0 ? 'error' : 'response']: text },
  };
}

function verbOf({ verb, body }: HanRequest): string {
  return verb ?? (body ? 'POST' : 'GET');
}
