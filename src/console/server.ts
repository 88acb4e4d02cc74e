import { randomBytes } from 'node:crypto';
import type { Duplex } from 'node:stream';
import { type Address, formatAddress, LOOPBACK } from '../base/address.ts';
import { sameSecret } from '../base/bytes.ts';
import { after, type Clock, systemClock, type Timer } from '../base/clock.ts';
import type { HttpRequest, HttpResponse } from '../base/http-client.ts';
import { type HttpHandler, HttpServer } from '../base/http-server.ts';
import { causeOf, InputError, Rejection } from '../base/rejection.ts';
import { socketNetwork } from '../base/sockets.ts';
import { SECOND } from '../base/time.ts';
import { type Asset, CONSOLE_PAGE, CONTENT_POLICY, LOCKED_PAGE, readAsset } from './assets.ts';

/** The largest firmware image, in base64. */
const LARGEST_BODY = 24 << 20;
const MOST_CONNECTIONS = 64;
const LONGEST_IDLE = 30 * SECOND;
const LOOPBACK_NAMES = ['127.0.0.1', 'localhost', '[::1]'];
const ANY_ADDRESS = ['0.0.0.0', '::'];

const HEADERS = {
  'content-security-policy': CONTENT_POLICY,
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'cross-origin-resource-policy': 'same-origin',
  'cache-control': 'no-store',
};

export interface ConsoleServer {
  /** With the token. */
  readonly url: string;
  close(): Promise<void>;
}

/** Answers `POST /api/PATH`. */
export type Dispatch = (path: string, input: unknown) => unknown;

interface Door {
  readonly token: string;
  readonly names: readonly string[];
}

export async function listen(on: Address, dispatch: Dispatch, clock: Clock = systemClock): Promise<ConsoleServer> {
  const host = ANY_ADDRESS.includes(on.host) ? LOOPBACK : on.host;
  const names = [...new Set([...LOOPBACK_NAMES, withoutPort(formatAddress({ host, port: 1 }))])];
  const door = { token: randomBytes(24).toString('base64url'), names };
  const http = new HttpServer(LARGEST_BODY, (head) => refusalOf(door, head));
  let connections = 0;
  // Not the lab's network: a browser is no party, and must neither show on the tap nor hold the clock.
  const listener = await socketNetwork().listen({ net: 'han', name: 'console' }, on, (connection) => {
    connection.once('close', () => connections--);
    if (++connections > MOST_CONNECTIONS) return void connection.destroy();
    void http.serve(
      connection,
      hangingUpWhenIdle(connection, clock, (request) => answer(dispatch, request)),
    );
  });
  return {
    url: `http://${formatAddress({ host, port: listener.address.port })}/?token=${door.token}`,
    close: () => listener.close(),
  };
}

/** The time counts until a request is whole, so dripping bytes gains nothing. It does not count while a call is at work. */
function hangingUpWhenIdle(connection: Duplex, clock: Clock, handle: HttpHandler): HttpHandler {
  const wait = (): Timer => after(clock, LONGEST_IDLE, () => connection.destroy());
  let timer = wait();
  let atWork = 0;
  connection.once('close', () => timer.cancel());
  return (request) => {
    atWork++;
    timer.cancel();
    return handle(request).finally(() => {
      if (--atWork === 0 && !connection.destroyed) timer = wait();
    });
  };
}

/** Judges a request by its head, so that only the holder of the token gets a body read. */
function refusalOf(door: Door, { verb, target, headers }: Omit<HttpRequest, 'body'>): HttpResponse | undefined {
  const { host = '', origin } = headers;
  // A foreign name that resolves to this machine would make a stranger's page count as our own origin.
  if (!door.names.includes(withoutPort(host))) {
    return refuse(403, 'console.host', `the console answers only as ${door.names.join(', ')}`);
  }
  if (origin !== undefined && origin !== `http://${host}`) {
    return refuse(403, 'console.origin', 'the console answers only its own page');
  }
  const [path = '', query] = target.split('?');
  const isToken = (given: string | null | undefined): boolean =>
    sameSecret(Buffer.from(given ?? ''), Buffer.from(door.token));
  if (path.startsWith('/api/')) {
    if (!isToken(headers.authorization?.replace(/^Bearer /, ''))) {
      return refuse(401, 'console.token', 'this needs the token of the link that "smgw lab" printed');
    }
    return verb === 'POST' ? undefined : refuse(405, 'console.method', 'calls are made with POST');
  }
  if (verb !== 'GET') return refuse(405, 'console.method', 'pages are fetched with GET');
  return path === '/' && !isToken(new URLSearchParams(query).get('token')) ? send(401, LOCKED_PAGE) : undefined;
}

async function answer(dispatch: Dispatch, { target, body }: HttpRequest): Promise<HttpResponse> {
  const [path = ''] = target.split('?');
  if (path.startsWith('/api/')) return call(dispatch, path.slice('/api/'.length), body);
  if (path === '/') return send(200, CONSOLE_PAGE);
  const asset = path.startsWith('/assets/') ? await readAsset(path.slice('/assets/'.length)) : undefined;
  return asset ? send(200, asset) : refuse(404, 'console.unknown', 'the console has no such page');
}

/** A refusal is an answer like any other, so it has status 200 and does not fill the browser's console. */
async function call(dispatch: Dispatch, name: string, body: Buffer): Promise<HttpResponse> {
  try {
    return json(200, { result: await dispatch(name, parseJson(body)) });
  } catch (error) {
    return error instanceof Rejection ? json(200, { error }) : refuse(500, 'console.defect', causeOf(error));
  }
}

function parseJson(body: Buffer): unknown {
  try {
    return body.length === 0 ? {} : JSON.parse(body.toString());
  } catch {
    throw new InputError('console.body', 'the body must be JSON');
  }
}

function withoutPort(host: string): string {
  return host.replace(/:\d+$/, '').toLowerCase();
}

function refuse(status: number, code: string, message: string): HttpResponse {
  return json(status, { error: { code, message } });
}

function json(status: number, value: unknown): HttpResponse {
  return send(status, { type: 'application/json', body: Buffer.from(JSON.stringify(value)) });
}

function send(status: number, { type, body }: Asset): HttpResponse {
  return { status, headers: { ...HEADERS, 'content-type': `${type}; charset=utf-8` }, body };
}
