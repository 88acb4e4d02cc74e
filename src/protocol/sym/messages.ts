import { createCipheriv, createDecipheriv } from 'node:crypto';
import { sameSecret } from '../../base/bytes.ts';
import { aesCmac } from '../../base/cmac.ts';
import { BusRefusal } from '../hdlc/bus-refusal.ts';
import { deriveKey, type KeyName, type SharedSecret } from './keys.ts';

// The layout of the pairing messages is own design, and this file is the only one that knows it:
//
//     type (1) | the meter's counter (4) | fields, each after its length (2) | AES-CMAC of all before (16)

interface Layout {
  readonly type: number;
  readonly fields: readonly string[];
  readonly mac?: KeyName;
  /** The fields are encrypted as one, in AES-CBC with a zero IV: each key serves one message. */
  readonly cipher?: KeyName;
}

const LAYOUTS = {
  hello: { type: 1, fields: ['serverId', 'challenge'] },
  offer: { type: 2, fields: ['challenge', 'suites', 'curves', 'pairing'], mac: 'Kmac' },
  pair: { type: 3, fields: ['meterCertificate', 'meterKey', 'gatewayCertificate'], mac: 'Lmac', cipher: 'Lenc' },
  paired: { type: 4, fields: [], mac: 'Kmac' },
  refusal: { type: 5, fields: ['reason'] },
  unpair: { type: 6, fields: [], mac: 'Lmac' },
  unpaired: { type: 7, fields: [], mac: 'Kmac' },
} as const satisfies Record<string, Layout>;

export type SymKind = keyof typeof LAYOUTS;
export type SymFields<Kind extends SymKind> = Record<(typeof LAYOUTS)[Kind]['fields'][number], Buffer>;

/** Why a meter says no, by the byte in its refusal. */
export const REFUSAL_REASONS = [
  'the message is malformed',
  'the message is for another meter',
  'the MAC is wrong',
  'the message is out of turn, or was used before',
  'it is paired already',
  'it cannot use the certificates or the key',
] as const;

const HEADER = 5;
const MAC = 16;

export function kindOf(message: Buffer): SymKind | undefined {
  return (Object.keys(LAYOUTS) as SymKind[]).find((kind) => LAYOUTS[kind].type === message[0]);
}

export function encodeSym<Kind extends SymKind>(
  kind: Kind,
  counter: number,
  fields: SymFields<Kind>,
  secret: SharedSecret,
): Buffer {
  const { type, fields: names, mac, cipher }: Layout = LAYOUTS[kind];
  const values = names.map((name) => (fields as Record<string, Buffer>)[name] ?? Buffer.alloc(0));
  let body = Buffer.concat(values.flatMap((value) => [Buffer.of(value.length >> 8, value.length & 0xff), value]));
  if (cipher) {
    const aes = createCipheriv('aes-128-cbc', deriveKey(cipher, counter, secret), Buffer.alloc(16));
    body = Buffer.concat([aes.update(body), aes.final()]);
  }
  const message = Buffer.concat([Buffer.alloc(HEADER, type), body]);
  message.writeUInt32BE(counter, 1);
  return mac ? Buffer.concat([message, aesCmac(deriveKey(mac, counter, secret), message)]) : message;
}

/** Checks the MAC before it reads or decrypts anything. */
export function decodeSym<Kind extends SymKind>(
  kind: Kind,
  message: Buffer,
  secret: SharedSecret,
): { counter: number; fields: SymFields<Kind> } {
  const { type, fields: names, mac, cipher }: Layout = LAYOUTS[kind];
  if (message[0] !== type) {
    throw new BusRefusal('sym.unexpected', `expected SYM message type ${type}, and got ${message[0]}`, message, 0);
  }
  const end = message.length - (mac ? MAC : 0);
  if (end < HEADER) throw malformed(message, 'is too short');
  if (mac && !macFits(message, mac, secret)) throw wrongMac(message, mac, secret);
  const counter = message.readUInt32BE(1);
  const sent = message.subarray(HEADER, end);
  const body = cipher ? decrypt(sent, deriveKey(cipher, counter, secret), message) : sent;
  let at = 0;
  const entries = names.map((name) => {
    const from = at + 2;
    if (from <= body.length) at = from + body.readUInt16BE(at);
    if (from > body.length || at > body.length) throw malformed(message, `ends inside the field ${name}`);
    return [name, body.subarray(from, at)];
  });
  if (at < body.length) throw malformed(message, 'has bytes after its last field');
  return { counter, fields: Object.fromEntries(entries) as SymFields<Kind> };
}

function macFits(message: Buffer, name: KeyName, secret: SharedSecret): boolean {
  const key = deriveKey(name, message.readUInt32BE(1), secret);
  return sameSecret(aesCmac(key, message.subarray(0, -MAC)), message.subarray(-MAC));
}

/** Tries the usual mistakes, only to name the cause. */
function wrongMac(message: Buffer, name: KeyName, secret: SharedSecret): BusRefusal {
  const refusal = (code: string, cause: string): BusRefusal =>
    new BusRefusal(code, `the MAC is wrong: ${cause}`, message, message.length - MAC);
  if (macFits(message, name, { ...secret, key: Buffer.from(secret.key).reverse() })) {
    return refusal('sym.key-order', 'it fits the key with its bytes in reverse order');
  }
  const serverId = Buffer.from(secret.serverId);
  serverId.subarray(6).reverse();
  if (macFits(message, name, { ...secret, serverId })) {
    return refusal('sym.id-order', 'it fits a key derived with the serial number low byte first');
  }
  const label = (['Kenc', 'Kmac', 'Lenc', 'Lmac'] as const).find((other) => macFits(message, other, secret));
  if (label) return refusal('sym.derivation', `it was made with ${label}, and this message needs ${name}`);
  return refusal('sym.mac', 'the two ends have different keys. Compare the key with the one delivered with the meter');
}

function decrypt(body: Buffer, key: Buffer, message: Buffer): Buffer {
  const aes = createDecipheriv('aes-128-cbc', key, Buffer.alloc(16));
  try {
    return Buffer.concat([aes.update(body), aes.final()]);
  } catch {
    throw malformed(message, 'does not decrypt to whole, padded blocks');
  }
}

function malformed(message: Buffer, fault: string): BusRefusal {
  return new BusRefusal('sym.malformed', `SYM message type ${message[0]} ${fault}`, message);
}
