import { sameSecret, toHex } from '../../base/bytes.ts';
import { aesCmac } from '../../base/cmac.ts';
import { Rejection } from '../../base/rejection.ts';
import { CMAC_LENGTHS } from './afl.ts';
import { type Annotation, Cursor } from './cursor.ts';
import { type DataRecord, FILLER, readRecords } from './records.ts';
import { AES_BLOCK, decryptBlocks, KEY_PURPOSE, type MasterKey, macInput, mode5Iv } from './security.ts';
import { isFragment, type Telegram } from './telegram.ts';
import type { Transport } from './transport.ts';

/** The content of a whole telegram. */
export interface Message {
  readonly securityMode: number;
  /** A MAC was present and is right. */
  readonly authenticated: boolean;
  /** The header says encrypted, but a receiver has put the clear text in its place. */
  readonly alreadyDecrypted: boolean;
  readonly counter: number | undefined;
  readonly status: number;
  readonly records: readonly DataRecord[];
  /** What follows DIF 0F or 1F. */
  readonly manufacturerData: Buffer | undefined;
  /** The clear bytes of another application protocol than M-Bus records. */
  readonly payload: Buffer | undefined;
}

export interface VerifiedMessage extends Message {
  readonly counter: number;
}

/** OMS security profile B. A shorter MAC could be found by trying. */
const MIN_MAC_BYTES = 8;
const ALL_BLOCKS = 15;
const PADDING_FLAG = 0x08;

/** Opens only what a gateway may accept: a meter's mode 7 telegram with a right MAC. The caller checks the counter. */
export function verifyTelegram(telegram: Telegram, key: MasterKey): VerifiedMessage {
  const transport = transportOf(telegram);
  const { afl, payloadOffset } = telegram;
  if (transport.securityMode !== 7) {
    const message = `the telegram uses security mode ${transport.securityMode}; a gateway accepts only mode 7 (OMS security profile B)`;
    const code = transport.securityMode === 0 ? 'wmbus.unencrypted' : 'wmbus.mode';
    throw new Rejection(code, message, { offset: transport.configurationOffset });
  }
  if (transport.direction !== 'from-meter') {
    throw new Rejection('wmbus.direction', 'the telegram goes to a meter, not from one', { offset: payloadOffset });
  }
  if (!afl?.mac || afl.mac.length < MIN_MAC_BYTES) {
    const message = `a gateway needs an AFL with a MAC of at least ${MIN_MAC_BYTES} bytes, and this telegram has ${afl?.mac?.length ?? 'none'}`;
    throw new Rejection('wmbus.mac-missing', message, { offset: afl?.macOffset ?? payloadOffset });
  }
  return { ...openTelegram(telegram, key), counter: counterOf(telegram, transport) };
}

/** Opens a plain, mode 5 or mode 7 telegram for inspection. With a key, a MAC is checked before anything is decrypted. */
export function openTelegram(telegram: Telegram, key?: MasterKey, annotations?: Annotation[]): Message {
  const transport = transportOf(telegram);
  const { securityMode, status, bodyOffset } = transport;
  const authenticated = key !== undefined && checkMac(telegram, transport, key);
  const length = encryptedLength(telegram, transport);
  const alreadyDecrypted = length > 0 && !key && startsWithFillers(telegram.bytes, bodyOffset);
  const decrypts = length > 0 && !alreadyDecrypted;
  const clear = decrypts ? decrypt(telegram, transport, length, key) : telegram.bytes;

  const cursor = new Cursor(clear, bodyOffset, 'application', annotations);
  const payload = transport.content === 'records' ? undefined : cursor.take(cursor.remaining, 'payload');
  if (payload?.length) cursor.explain?.(transport.content);
  const { records, manufacturerData } = readRecords(cursor, decrypts ? bodyOffset + length : 0);
  const counter = telegram.afl?.counter ?? transport.counter;
  return { securityMode, authenticated, alreadyDecrypted, counter, status, records, manufacturerData, payload };
}

function transportOf(telegram: Telegram): Transport {
  const offset = telegram.payloadOffset;
  if (isFragment(telegram)) {
    throw new Rejection('wmbus.fragment', 'this is one fragment of a message; the others are needed too', { offset });
  }
  if (!telegram.transport) throw new Rejection('wmbus.empty', 'the telegram ends after its link layers', { offset });
  return telegram.transport;
}

function counterOf({ afl, payloadOffset }: Telegram, transport: Transport): number {
  const counter = afl?.counter ?? transport.counter;
  if (counter !== undefined) return counter;
  const message = 'the telegram has no message counter to derive its keys from. Send an AFL (CI 90) with an MCR';
  throw new Rejection('wmbus.counter-missing', message, { offset: afl?.offset ?? payloadOffset });
}

function derivedKey(telegram: Telegram, transport: Transport, key: MasterKey, use: 'encryption' | 'mac'): Buffer {
  if (transport.securityMode === 7 && transport.keyDerivation !== 1) {
    const message = `the configuration extension selects key derivation ${transport.keyDerivation}; mode 7 needs 1 (KDF-A), usually sent as 10`;
    throw new Rejection('wmbus.kdf', message, { offset: transport.configurationOffset + 2 });
  }
  return key.derive(KEY_PURPOSE[transport.direction][use], counterOf(telegram, transport), telegram.address.id);
}

function checkMac(telegram: Telegram, transport: Transport, key: MasterKey): boolean {
  const { afl, bytes, payloadOffset } = telegram;
  if (!afl) return false;
  const type = (afl.messageControl ?? 0) & 15;
  if (!afl.mac && type === 0) return false;
  if (!afl.mac || CMAC_LENGTHS[type] !== afl.mac.length) {
    const message = `authentication type ${type} in the MCL is not an AES-CMAC of the ${afl.mac?.length ?? 0} bytes sent. OMS uses type 5, with 8 bytes`;
    throw new Rejection('wmbus.mac-type', message, { offset: afl.macOffset });
  }
  const mac = aesCmac(derivedKey(telegram, transport, key, 'mac'), macInput(afl, bytes.subarray(payloadOffset)));
  if (sameSecret(mac.subarray(0, afl.mac.length), afl.mac)) return true;
  const cause = startsWithFillers(bytes, transport.bodyOffset)
    ? 'a receiver seems to have decrypted the telegram already; pass it on as it was sent'
    : 'the key is wrong, or the telegram was changed on its way';
  throw new Rejection('wmbus.mac', `the MAC ${toHex(afl.mac)} does not match: ${cause}`, { offset: afl.macOffset });
}

function encryptedLength({ bytes }: Telegram, transport: Transport): number {
  const { securityMode, configuration, configurationOffset, bodyOffset } = transport;
  if (securityMode === 0) return 0;
  if (securityMode !== 5 && securityMode !== 7) {
    const message = `the telegram uses security mode ${securityMode}; smgw reads modes 0, 5 and 7`;
    throw new Rejection('wmbus.mode', message, { offset: configurationOffset });
  }
  const blocks = (configuration >> 4) & 15;
  return (
    AES_BLOCK * (blocks === ALL_BLOCKS ? Math.max(1, Math.floor((bytes.length - bodyOffset) / AES_BLOCK)) : blocks)
  );
}

/** A copy of the telegram with clear text in place of the encrypted blocks, so that offsets stay true. */
function decrypt(telegram: Telegram, transport: Transport, length: number, key: MasterKey | undefined): Buffer {
  const { securityMode, bodyOffset: offset } = transport;
  if (!key) {
    const message = `the telegram is encrypted (mode ${securityMode}), and there is no key for meter ${telegram.deviceId}`;
    throw new Rejection('wmbus.key-missing', message, { offset });
  }
  const blocks = telegram.bytes.subarray(offset, offset + length);
  if (blocks.length < length) {
    const message = `the configuration announces ${length} encrypted bytes, but only ${blocks.length} follow`;
    throw new Rejection('wmbus.blocks', message, { offset: transport.configurationOffset });
  }
  const text =
    securityMode === 7
      ? decryptBlocks(derivedKey(telegram, transport, key, 'encryption'), blocks)
      : decryptBlocks(key.bytes, blocks, mode5Iv(addressAsSent(telegram, transport), transport.accessNumber));
  if (!startsWithFillers(text, 0)) {
    const cause = startsWithFillers(blocks, 0)
      ? 'it seems to be decrypted already'
      : 'it was encrypted under another key';
    throw new Rejection('wmbus.decryption', `the decrypted text does not start with 2F 2F: ${cause}`, { offset });
  }
  if (securityMode === 7 && transport.configuration & PADDING_FLAG && transport.content === 'records') {
    replacePadding(text, offset);
  }
  const clear = Buffer.allocUnsafe(telegram.bytes.length);
  clear.set(telegram.bytes);
  clear.set(text, offset);
  return clear;
}

/** Padding of n bytes of value n becomes idle fillers, which the record reader steps over. */
function replacePadding(text: Buffer, offset: number): void {
  const count = text.at(-1) ?? 0;
  if (count < 1 || count > AES_BLOCK || text.subarray(-count).some((byte) => byte !== count)) {
    const message = 'the configuration announces padding, but the clear text does not end in n bytes of value n';
    throw new Rejection('wmbus.padding', message, { offset: offset + text.length - 1 });
  }
  text.fill(FILLER, text.length - count);
}

/** Taken from the bytes, since the manufacturer field has a sixteenth bit that its three letters do not show. */
function addressAsSent({ bytes, payloadOffset }: Telegram, { header }: Transport): Buffer {
  if (header !== 'long') return bytes.subarray(2, 10);
  const address = bytes.subarray(payloadOffset + 1, payloadOffset + 9);
  return Buffer.concat([address.subarray(4, 6), address.subarray(0, 4), address.subarray(6)]);
}

function startsWithFillers(bytes: Buffer, at: number): boolean {
  return bytes[at] === FILLER && bytes[at + 1] === FILLER;
}
