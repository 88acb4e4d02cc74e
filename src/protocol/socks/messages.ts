import { type Address, formatAddress } from '../../base/address.ts';
import { Rejection } from '../../base/rejection.ts';
import { printable } from '../../base/text.ts';

// SOCKS5 (RFC 1928) as chapter 11 of the Detailspezifikation narrows it.

const SOCKS_VERSION = 0x05;
export const METHOD = { tls: 0x06, noneAcceptable: 0xff } as const;

export const REPLY = {
  success: 0x00,
  failure: 0x01,
  noProfile: 0x02,
  timeout: 0x04,
  refused: 0x05,
  command: 0x07,
  addressType: 0x08,
} as const;

const CONNECT = 0x01;
const ADDRESS_TYPE = { ipv4: 0x01, name: 0x03, ipv6: 0x04 } as const;

/** REQ.TA.SOCKSTLS.Connect.35. */
const SERVER_NAME: RegExp = /^[a-z0-9.-]{1,63}$/;

/** A name selects a proxy profile whatever the port; an IP address has to match with its port. */
export interface Target extends Address {
  readonly by: 'name' | 'address';
}

/** A message at the start of some bytes, or `undefined` while more are needed. */
export type Decoded<T> = { readonly value: T; readonly length: number } | undefined;

export function encodeGreeting(): Buffer {
  return Buffer.of(SOCKS_VERSION, 1, METHOD.tls);
}

/** Gives the methods that a client offers. */
export function decodeGreeting(bytes: Buffer): Decoded<number[]> {
  requireVersion(bytes);
  const length = 2 + (bytes[1] ?? 0);
  return bytes.length < length ? undefined : { value: [...bytes.subarray(2, length)], length };
}

export function encodeChoice(method: number): Buffer {
  return Buffer.of(SOCKS_VERSION, method);
}

export function decodeChoice(bytes: Buffer): Decoded<number> {
  requireVersion(bytes);
  return bytes.length < 2 ? undefined : { value: bytes.readUInt8(1), length: 2 };
}

export function encodeConnect(target: Target): Buffer {
  const port = Buffer.of(target.port >> 8, target.port & 0xff);
  return Buffer.concat([Buffer.of(SOCKS_VERSION, CONNECT, 0), encodeHost(target), port]);
}

export function decodeConnect(bytes: Buffer): Decoded<Target> {
  requireVersion(bytes);
  const command = bytes[1] ?? CONNECT;
  if (command !== CONNECT) {
    throw new Rejection('socks.command', `command ${command} is not allowed; only CONNECT (1) is`, { offset: 1 });
  }
  const length = messageLength(bytes);
  if (bytes.length < length) return undefined;
  const port = bytes.readUInt16BE(length - 2);
  const host = bytes.subarray(4, length - 2);
  if (bytes[3] === ADDRESS_TYPE.ipv4) return { value: { by: 'address', host: host.join('.'), port }, length };
  if (bytes[3] === ADDRESS_TYPE.ipv6) return { value: { by: 'address', host: ipv6Text(host), port }, length };
  return { value: { by: 'name', host: requireServerName(host.toString('latin1', 1)), port }, length };
}

/** The bound address and port are zero (REQ.TA.SOCKSTLS.Connect.60). */
export function encodeReply(code: number): Buffer {
  return Buffer.of(SOCKS_VERSION, code, 0, ADDRESS_TYPE.ipv4, 0, 0, 0, 0, 0, 0);
}

export function decodeReply(bytes: Buffer): Decoded<number> {
  requireVersion(bytes);
  const length = messageLength(bytes);
  return bytes.length < length ? undefined : { value: bytes.readUInt8(1), length };
}

export function requireServerName(name: string): string {
  if (SERVER_NAME.test(name)) return name;
  throw new Rejection(
    'socks.name',
    `"${printable(name, 64)}" is not a server name: use 1 to 63 of a-z, 0-9, "." and "-"`,
  );
}

/** Whether `target` is this IP address and port, however each is spelled. */
export function isAddress(target: Target, { host, port }: Address): boolean {
  const other = ipBytes(host);
  return (
    target.by === 'address' && target.port === port && other !== undefined && !!ipBytes(target.host)?.equals(other)
  );
}

export function targetOf(address: Address): Target {
  return { ...address, by: ipBytes(address.host) ? 'address' : 'name' };
}

export function describeTarget(target: Target): string {
  return target.by === 'name' ? target.host : formatAddress(target);
}

function requireVersion(bytes: Buffer): void {
  if (bytes.length === 0 || bytes[0] === SOCKS_VERSION) return;
  throw new Rejection('socks.version', `the first byte is ${bytes[0]}; in SOCKS5 it is 5`, { offset: 0 });
}

/** Of a request or a reply, as far as its first bytes tell. */
function messageLength(bytes: Buffer): number {
  const type = bytes[3] ?? ADDRESS_TYPE.ipv4;
  if (type === ADDRESS_TYPE.ipv4) return 10;
  if (type === ADDRESS_TYPE.ipv6) return 22;
  if (type === ADDRESS_TYPE.name) return 7 + (bytes[4] ?? 0);
  throw new Rejection('socks.address-type', `address type ${type} is none of 1, 3 and 4`, { offset: 3 });
}

function encodeHost({ by, host }: Target): Buffer {
  const ip = by === 'address' ? ipBytes(host) : undefined;
  if (ip) return Buffer.of(ip.length === 4 ? ADDRESS_TYPE.ipv4 : ADDRESS_TYPE.ipv6, ...ip);
  return Buffer.of(ADDRESS_TYPE.name, host.length, ...Buffer.from(requireServerName(host)));
}

function ipv6Text(bytes: Buffer): string {
  return new URL(`x://[${bytes.toString('hex').replace(/(.{4})(?!$)/g, '$1:')}]`).hostname.slice(1, -1);
}

function ipBytes(host: string): Buffer | undefined {
  if (/^(\d{1,3}\.){3}\d{1,3}$/.test(host)) {
    const octets = host.split('.').map(Number);
    return octets.every((octet) => octet < 256) ? Buffer.from(octets) : undefined;
  }
  if (!URL.canParse(`x://[${host}]`)) return undefined;
  const halves = new URL(`x://[${host}]`).hostname.slice(1, -1).split('::');
  const [head = '', tail = ''] = halves.map((half) =>
    half.replace(/(\w+):?/g, (_, group: string) => group.padStart(4, '0')),
  );
  return Buffer.from(head + tail.padStart(32 - head.length, '0'), 'hex');
}
