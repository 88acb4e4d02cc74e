import { createDecipheriv, createHmac } from 'node:crypto';
import type { Direction } from '../../lab/wire/wire.ts';

// Reads TLS 1.2 from a wire tap, as Wireshark does with a key log. It protects nothing.

export const RECORD = { changeCipher: 20, alert: 21, handshake: 22, application: 23 } as const;
export const RECORD_HEADER = 5;

const HELLO = { client: 1, server: 2 } as const;
const RANDOM_AT = RECORD_HEADER + 6;
const [RANDOM_BYTES, SALT_BYTES, NONCE_BYTES, TAG_BYTES] = [32, 4, 8, 16];

/** RFC 5289. The lab's parties agree on one of the first two; the other two are named, and not opened. */
const SUITES: Readonly<Record<number, { name: string; keyBytes?: 16 | 32 }>> = {
  49195: { name: 'ECDHE-ECDSA-AES128-GCM-SHA256', keyBytes: 16 },
  49196: { name: 'ECDHE-ECDSA-AES256-GCM-SHA384', keyBytes: 32 },
  49187: { name: 'ECDHE-ECDSA-AES128-SHA256' },
  49188: { name: 'ECDHE-ECDSA-AES256-SHA384' },
};

/** One record with its header, or bytes that are no TLS. */
export interface Piece {
  readonly direction: Direction;
  readonly bytes: Buffer;
  readonly type?: number;
  /** Present once the record is encrypted. */
  readonly sequence?: number;
}

interface Side {
  rest: Buffer;
  sequence?: number;
}

/** Cuts both directions of one connection into records. */
export class TlsConversation {
  readonly #sides: Record<Direction, Side> = { in: { rest: Buffer.alloc(0) }, out: { rest: Buffer.alloc(0) } };
  #client: { direction: Direction; random: Buffer } | undefined;
  #server: { random: Buffer; suite: number } | undefined;
  #master: Buffer | undefined;

  get suite(): string | undefined {
    return SUITES[this.#server?.suite ?? 0]?.name;
  }

  push(direction: Direction, chunk: Buffer): Piece[] {
    const side = this.#sides[direction];
    const pieces: Piece[] = [];
    let rest = side.rest.length > 0 ? Buffer.concat([side.rest, chunk]) : chunk;
    while (rest.length > 0) {
      const type = rest.readUInt8(0);
      const isRecord = type >= RECORD.changeCipher && type <= RECORD.application;
      const end = rest.length < RECORD_HEADER ? Infinity : RECORD_HEADER + rest.readUInt16BE(3);
      if (isRecord && end > rest.length) break;
      const bytes = isRecord ? rest.subarray(0, end) : rest;
      pieces.push(isRecord ? this.#record(direction, type, bytes) : { direction, bytes });
      rest = rest.subarray(bytes.length);
    }
    side.rest = rest;
    return pieces;
  }

  /** Takes the master secret from an NSS key log line, if that is about this connection. */
  learn(line: string): void {
    const [, random, secret = ''] = line.trim().split(' ');
    if (random === this.#client?.random.toString('hex')) this.#master = Buffer.from(secret, 'hex');
  }

  /** `undefined` without the secret, and for a record whose tag is wrong. */
  open({ direction, bytes, sequence }: Piece): Buffer | undefined {
    if (sequence === undefined) return bytes.subarray(RECORD_HEADER);
    const keys = this.#keys(direction);
    const start = RECORD_HEADER + NONCE_BYTES;
    if (!keys || bytes.length < start + TAG_BYTES) return undefined;
    const ciphertext = bytes.subarray(start, -TAG_BYTES);
    const nonce = Buffer.concat([keys.salt, bytes.subarray(RECORD_HEADER, start)]);
    const header = Buffer.alloc(13);
    header.writeBigUInt64BE(BigInt(sequence));
    bytes.copy(header, 8, 0, 3);
    header.writeUInt16BE(ciphertext.length, 11);
    const decipher = createDecipheriv(keys.key.length === 16 ? 'aes-128-gcm' : 'aes-256-gcm', keys.key, nonce);
    decipher.setAAD(header).setAuthTag(bytes.subarray(-TAG_BYTES));
    try {
      return Buffer.concat([decipher.update(ciphertext), decipher.final()]);
    } catch {
      return undefined;
    }
  }

  #record(direction: Direction, type: number, bytes: Buffer): Piece {
    const side = this.#sides[direction];
    if (side.sequence !== undefined) return { direction, type, bytes, sequence: side.sequence++ };
    if (type === RECORD.changeCipher) side.sequence = 0;
    if (type === RECORD.handshake) this.#hello(direction, bytes);
    return { direction, type, bytes };
  }

  #hello(direction: Direction, record: Buffer): void {
    const sessionAt = RANDOM_AT + RANDOM_BYTES;
    const random = record.subarray(RANDOM_AT, sessionAt);
    const suiteAt = sessionAt + 1 + (record[sessionAt] ?? 0);
    if (record.length < suiteAt + 2) return;
    if (record[RECORD_HEADER] === HELLO.client) this.#client ??= { direction, random };
    if (record[RECORD_HEADER] === HELLO.server) this.#server ??= { random, suite: record.readUInt16BE(suiteAt) };
  }

  /** RFC 5246, 6.3. */
  #keys(direction: Direction): { key: Buffer; salt: Buffer } | undefined {
    const [client, server, master] = [this.#client, this.#server, this.#master];
    const keyBytes = SUITES[server?.suite ?? 0]?.keyBytes;
    if (!client || !server || !master || !keyBytes) return undefined;
    const seed = Buffer.concat([Buffer.from('key expansion'), server.random, client.random]);
    const block = expand(keyBytes === 16 ? 'sha256' : 'sha384', master, seed, 2 * (keyBytes + SALT_BYTES));
    const turn = direction === client.direction ? 0 : 1;
    const saltAt = 2 * keyBytes + turn * SALT_BYTES;
    return {
      key: block.subarray(turn * keyBytes, (turn + 1) * keyBytes),
      salt: block.subarray(saltAt, saltAt + SALT_BYTES),
    };
  }
}

/** P_hash of RFC 5246, 5. */
function expand(hash: string, secret: Buffer, seed: Buffer, length: number): Buffer {
  let output: Buffer = Buffer.alloc(0);
  for (let link = seed; output.length < length; ) {
    link = createHmac(hash, secret).update(link).digest();
    output = Buffer.concat([output, createHmac(hash, secret).update(link).update(seed).digest()]);
  }
  return output;
}
