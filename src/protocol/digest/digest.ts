import { createHash } from 'node:crypto';
import { sameSecret } from '../../base/bytes.ts';
import { Rejection } from '../../base/rejection.ts';
import { quote, readParameters } from './parameters.ts';

// HTTP Digest authentication (RFC 7616) with `qop=auth`, as TR-03109-1 Detailspezifikation 7 asks.

const HASHES = { 'SHA-256': 'sha256', MD5: 'md5' } as const;

export type DigestAlgorithm = keyof typeof HASHES;

export interface Challenge {
  readonly realm: string;
  readonly nonce: string;
  readonly opaque: string;
  readonly algorithm: DigestAlgorithm;
  /** The password was right, so the client may repeat the request without asking its user. */
  readonly stale?: boolean;
}

/** The fields of an `Authorization: Digest` header. */
export interface Authorization {
  readonly username: string;
  readonly realm: string;
  readonly nonce: string;
  readonly opaque?: string;
  readonly algorithm: DigestAlgorithm;
  readonly uri: string;
  /** The nonce count, as the client spelled it. */
  readonly nc: string;
  readonly cnonce: string;
  readonly response: string;
}

export function writeChallenge({ realm, nonce, opaque, algorithm, stale }: Challenge): string {
  const fields = `realm=${quote(realm)}, nonce=${quote(nonce)}, qop="auth", opaque=${quote(opaque)}`;
  return `Digest ${fields}, algorithm=${algorithm}${stale ? ', stale=true' : ''}`;
}

/** Reads one challenge: the value of one `WWW-Authenticate` header. */
export function readChallenge(header: string): Challenge {
  const fields = readParameters(header);
  return {
    realm: required(fields, 'realm'),
    nonce: required(fields, 'nonce'),
    opaque: required(fields, 'opaque'),
    algorithm: algorithmOf(fields),
    stale: fields.get('stale')?.toLowerCase() === 'true',
  };
}

export function readAuthorization(header: string): Authorization {
  const fields = readParameters(header);
  if (fields.get('qop') !== 'auth') throw new Rejection('digest.qop', 'the Digest header needs qop=auth');
  const nc = required(fields, 'nc');
  if (!/^[0-9a-f]{1,8}$/i.test(nc)) throw new Rejection('digest.malformed', 'nc must be a count in hex, like 00000001');
  return {
    username: required(fields, 'username'),
    realm: required(fields, 'realm'),
    nonce: required(fields, 'nonce'),
    opaque: fields.get('opaque'),
    algorithm: algorithmOf(fields),
    uri: required(fields, 'uri'),
    nc,
    cnonce: required(fields, 'cnonce'),
    response: required(fields, 'response').toLowerCase(),
  };
}

export interface DigestRequest {
  readonly username: string;
  readonly password: string;
  readonly method: string;
  readonly uri: string;
  /** Counts the requests made with this challenge, from 1. */
  readonly count: number;
  readonly cnonce: string;
}

/** The `Authorization` header with which a client answers. */
export function answerChallenge(challenge: Challenge, request: DigestRequest): string {
  const { realm, nonce, opaque, algorithm } = challenge;
  const { username, password, method, uri, cnonce } = request;
  const nc = request.count.toString(16).padStart(8, '0');
  const response = responseFor({ username, realm, nonce, algorithm, uri, nc, cnonce }, method, password);
  const quoted = Object.entries({ username, realm, nonce, opaque, uri, cnonce, response });
  const fields = quoted.map(([name, value]) => `${name}=${quote(value)}`).join(', ');
  return `Digest ${fields}, algorithm=${algorithm}, qop=auth, nc=${nc}`;
}

export function provesPassword(authorization: Authorization, method: string, password: string): boolean {
  return sameSecret(Buffer.from(authorization.response), Buffer.from(responseFor(authorization, method, password)));
}

/** RFC 7616, 3.4.1 to 3.4.3. */
function responseFor(fields: Omit<Authorization, 'response'>, method: string, password: string): string {
  const { username, realm, nonce, algorithm, uri, nc, cnonce } = fields;
  const hash = (...parts: string[]): string => createHash(HASHES[algorithm]).update(parts.join(':')).digest('hex');
  return hash(hash(username, realm, password), nonce, nc, cnonce, 'auth', hash(method, uri));
}

function algorithmOf(fields: ReadonlyMap<string, string>): DigestAlgorithm {
  const name = fields.get('algorithm')?.toUpperCase() ?? 'MD5';
  if (name === 'MD5' || name === 'SHA-256') return name;
  throw new Rejection('digest.algorithm', 'the Digest algorithm must be SHA-256 or MD5');
}

function required(fields: ReadonlyMap<string, string>, name: string): string {
  const value = fields.get(name);
  if (value === undefined) throw new Rejection('digest.malformed', `the Digest header has no ${name}`);
  return value;
}
