import { aesCmac } from '../../base/cmac.ts';
import { InputError } from '../../base/rejection.ts';
import { type Address, encodeAddress } from './address.ts';
import { type AflFields, encodeAfl } from './afl.ts';
import { FILLER } from './records.ts';
import { AES_BLOCK, encryptBlocks, KEY_PURPOSE, type MasterKey, macInput, mode5Iv } from './security.ts';

export type Security =
  | { readonly mode: 0 }
  | { readonly mode: 5; readonly key: MasterKey }
  | { readonly mode: 7; readonly key: MasterKey; readonly counter: number };

/** What a meter sends. */
export interface MessageToSend {
  readonly address: Address;
  /** A radio adapter that sends for the meter, whose address then goes into a long header. */
  readonly adapter?: Address;
  /** The C field; SND-NR unless given. */
  readonly control?: number;
  readonly accessNumber: number;
  readonly status?: number;
  /** Mode 7 has an extended link layer unless this is `false`; the other modes have one if it is given. */
  readonly ell?: false | { readonly control: number; readonly accessNumber?: number; readonly receiver?: Address };
  readonly security: Security;
  /** Configuration bits besides the mode and the block count. */
  readonly configuration?: number;
  /** Encoded records, without fillers. */
  readonly records: Uint8Array;
  /** Encoded records that follow the encrypted blocks in the clear. */
  readonly clearRecords?: Uint8Array;
}

const SND_NR = 0x44;
const ELL_SYNCHRONOUS = 0x20;
const MCL_COUNTER_AND_CMAC8 = 0x25;
const MCL_MESSAGE_LENGTH = 0x40;
const KDF_A = 0x10;
const MAX_L = 255;
const MAX_FRAGMENTS = 255;

/** One telegram from the L field on, without link CRCs. */
export function encodeTelegram(message: MessageToSend): Buffer {
  const payload = encodePayload(message);
  const { security } = message;
  if (security.mode !== 7) return withLinkLayers(message, payload);
  const afl = { messageControl: MCL_COUNTER_AND_CMAC8, counter: security.counter };
  return withLinkLayers(message, encodeAfl({ ...afl, mac: macOf(message, afl, payload) }), payload);
}

/** The message in fragments of at most `fragmentBytes` of payload each, or as one telegram if it fits into that. */
export function encodeFragments(message: MessageToSend, fragmentBytes = 200): Buffer[] {
  const payload = encodePayload(message);
  const count = Math.ceil(payload.length / fragmentBytes);
  if (count === 1) return [encodeTelegram(message)];
  if (!(count > 1 && count <= MAX_FRAGMENTS)) {
    throw new InputError(
      'wmbus.too-long',
      `a message may have ${MAX_FRAGMENTS} fragments, and this one needs ${count}`,
    );
  }
  const counter = message.security.mode === 7 ? message.security.counter : undefined;
  const messageControl = MCL_MESSAGE_LENGTH | (counter === undefined ? 0 : MCL_COUNTER_AND_CMAC8);
  const opening = { messageControl, counter, messageLength: payload.length };
  const mac = macOf(message, opening, payload);
  return Array.from({ length: count }, (_, index) => {
    const moreFragments = index < count - 1;
    const afl = { ...(index === 0 && opening), ...(!moreFragments && { mac }), fragment: index + 1, moreFragments };
    return withLinkLayers(
      message,
      encodeAfl(afl),
      payload.subarray(index * fragmentBytes, (index + 1) * fragmentBytes),
    );
  });
}

function macOf({ security, address }: MessageToSend, afl: AflFields, payload: Buffer): Buffer | undefined {
  if (security.mode !== 7) return undefined;
  const key = security.key.derive(KEY_PURPOSE['from-meter'].mac, security.counter, address.id);
  return aesCmac(key, macInput(afl, payload)).subarray(0, 8);
}

function encodePayload(message: MessageToSend): Buffer {
  const { address, adapter, security, accessNumber, status = 0, clearRecords = Buffer.alloc(0) } = message;
  const body = encodeBody(message);
  const blocks = security.mode === 0 ? 0 : Math.min(15, body.length / AES_BLOCK);
  if (blocks === 15 && clearRecords.length > 0) {
    throw new InputError('wmbus.too-long', 'clear records can follow at most 14 encrypted blocks');
  }
  const configuration = (message.configuration ?? 0) | (security.mode << 8) | (blocks << 4);
  return Buffer.concat([
    adapter ? Buffer.of(0x72, ...encodeAddress(address, 'id-first')) : Buffer.of(0x7a),
    Buffer.of(accessNumber, status, configuration, configuration >> 8, ...(security.mode === 7 ? [KDF_A] : [])),
    body,
    clearRecords,
  ]);
}

function encodeBody({ security, records, address, accessNumber }: MessageToSend): Uint8Array {
  if (security.mode === 0) return records;
  const clear = Buffer.alloc(Math.ceil((records.length + 2) / AES_BLOCK) * AES_BLOCK, FILLER);
  clear.set(records, 2);
  if (security.mode === 5) {
    return encryptBlocks(
      security.key.bytes,
      clear,
      mode5Iv(encodeAddress(address, 'manufacturer-first'), accessNumber),
    );
  }
  return encryptBlocks(security.key.derive(KEY_PURPOSE['from-meter'].encryption, security.counter, address.id), clear);
}

function withLinkLayers(message: MessageToSend, ...layers: Buffer[]): Buffer {
  const sender = encodeAddress(message.adapter ?? message.address, 'manufacturer-first');
  const telegram = Buffer.concat([Buffer.of(0, message.control ?? SND_NR), sender, encodeEll(message), ...layers]);
  if (telegram.length - 1 > MAX_L) {
    const cause = `a telegram holds ${MAX_L} bytes after its L field, and this one needs ${telegram.length - 1}. Send it in fragments`;
    throw new InputError('wmbus.too-long', cause);
  }
  telegram[0] = telegram.length - 1;
  return telegram;
}

function encodeEll({
  security,
  accessNumber,
  ell = security.mode === 7 && { control: ELL_SYNCHRONOUS },
}: MessageToSend): Buffer {
  if (!ell) return Buffer.alloc(0);
  const receiver = ell.receiver ? encodeAddress(ell.receiver, 'manufacturer-first') : [];
  return Buffer.of(ell.receiver ? 0x8e : 0x8c, ell.control, ell.accessNumber ?? accessNumber, ...receiver);
}
