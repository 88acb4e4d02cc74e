import { createCipheriv, createDecipheriv } from 'node:crypto';
import { parseHex } from '../../base/bytes.ts';
import { Cmac } from '../../base/cmac.ts';
import { InputError } from '../../base/rejection.ts';
import type { AflFields } from './afl.ts';

export const AES_BLOCK = 16;

/** The first byte of KDF-A's input. */
export const KEY_PURPOSE = {
  'from-meter': { encryption: 0x00, mac: 0x01 },
  'to-meter': { encryption: 0x10, mac: 0x11 },
} as const;

/** A meter's AES-128 key. Keep it between telegrams: its cipher is set up once. */
export class MasterKey {
  readonly #bytes: Buffer;
  #cmac: Cmac | undefined;

  constructor(key: Uint8Array | string) {
    this.#bytes = typeof key === 'string' ? parseHex(key.trim(), 'the key') : Buffer.from(key);
    if (this.#bytes.length !== AES_BLOCK) {
      throw new InputError('wmbus.key-length', `a meter's key has 32 hex digits, not ${this.#bytes.length * 2}`);
    }
  }

  get bytes(): Buffer {
    return this.#bytes;
  }

  /** KDF-A of OMS: the key of one message. `id` is the meter's eight digits as printed. */
  derive(purpose: number, counter: number, id: string): Buffer {
    this.#cmac ??= new Cmac(this.#bytes);
    return this.#cmac.of(derivationInput(purpose, counter, id));
  }
}

export function derivationInput(purpose: number, counter: number, id: string): Buffer {
  const input = Buffer.allocUnsafe(AES_BLOCK).fill(0x07);
  input[0] = purpose;
  input.writeUInt32LE(counter, 1);
  input.writeUInt32LE(Number.parseInt(id, 16), 5);
  return input;
}

/** What the AFL's MAC covers. `payload` runs from the transport layer's CI to the end, still encrypted. */
export function macInput(afl: AflFields, payload: Uint8Array): Buffer {
  const input = Buffer.allocUnsafe(9 + payload.length);
  let at = input.writeUInt8(afl.messageControl ?? 0);
  if (afl.keyInformation !== undefined) at = input.writeUInt16LE(afl.keyInformation, at);
  if (afl.counter !== undefined) at = input.writeUInt32LE(afl.counter, at);
  if (afl.messageLength !== undefined) at = input.writeUInt16LE(afl.messageLength, at);
  input.set(payload, at);
  return input.subarray(0, at + payload.length);
}

/** Mode 5's initialisation vector, from the address in the link layer's order. */
export function mode5Iv(address: Uint8Array, accessNumber: number): Buffer {
  const iv = Buffer.alloc(AES_BLOCK, accessNumber);
  iv.set(address);
  return iv;
}

const ZERO_IV = Buffer.alloc(AES_BLOCK);

export function encryptBlocks(key: Uint8Array, blocks: Uint8Array, iv: Uint8Array = ZERO_IV): Buffer {
  return createCipheriv('aes-128-cbc', key, iv).update(blocks);
}

export function decryptBlocks(key: Uint8Array, blocks: Uint8Array, iv: Uint8Array = ZERO_IV): Buffer {
  return createDecipheriv('aes-128-cbc', key, iv).setAutoPadding(false).update(blocks);
}
