import type { KeyObject } from 'node:crypto';
import { toHex } from '../../base/bytes.ts';
import { attempt, Rejection, type RejectionJson } from '../../base/rejection.ts';
import { formatInstant } from '../../base/time.ts';
import { decodeWakeup, type TimestampOrder, WAKEUP_LAYOUT, type WakeupPacket, wakeupIsSignedBy } from './packet.ts';

export interface WakeupField {
  readonly offset: number;
  readonly name: keyof typeof WAKEUP_LAYOUT;
  readonly hex: string;
  readonly meaning?: string;
}

/** Plain data, for the command line and the console alike. A refused packet still has its `fields`. */
export interface WakeupExplanation {
  readonly ok: boolean;
  readonly error?: RejectionJson;
  readonly gatewayId?: string;
  readonly time?: string;
  readonly timestampOrder?: TimestampOrder;
  readonly hash?: string;
  readonly signature?: 'verified' | 'unchecked' | 'invalid';
  readonly fields: readonly WakeupField[];
}

const LONGEST_PACKET = WAKEUP_LAYOUT.signature + 128;

/** `keys` are the public keys that may have signed. With none, the signature is not checked. */
export function explainWakeup(bytes: Uint8Array, keys: readonly KeyObject[] = []): WakeupExplanation {
  const packet = attempt(() => decodeWakeup(bytes));
  if (packet instanceof Rejection) return { ok: false, error: packet.toJSON(), fields: fieldsOf(bytes, {}) };
  const { gatewayId, timestampOrder, hash } = packet;
  const checked = keys.some((key) => wakeupIsSignedBy(packet, key)) ? 'verified' : 'invalid';
  const signature = keys.length === 0 ? 'unchecked' : checked;
  const message =
    "the signature does not fit the certificate: it must cover bytes 0 to 31 and come from the administrator's SIG key";
  return {
    ok: signature !== 'invalid',
    ...(signature === 'invalid' && { error: { code: 'wakeup.signature', message, offset: WAKEUP_LAYOUT.signature } }),
    gatewayId,
    time: formatInstant(packet.time),
    timestampOrder,
    hash,
    signature,
    fields: fieldsOf(bytes, meaningsOf(packet)),
  };
}

type Meanings = Partial<Record<WakeupField['name'], string>>;

function meaningsOf({ gatewayId, time, timestampOrder, hash, signature }: WakeupPacket): Meanings {
  const order =
    timestampOrder === 'big-endian' ? 'big-endian, though TR-03109 specifies little-endian' : timestampOrder;
  return {
    header: '"WU"',
    version: '1: open a MANAGEMENT channel',
    recipient: gatewayId,
    timestamp: `${formatInstant(time)}, ${order}`,
    signatureFormat: 'plain',
    oid: `ecdsa-plain-${hash.toUpperCase()}`,
    signature: `r ‖ s on a ${signature.length * 4}-bit curve, over bytes 0 to 31`,
  };
}

function fieldsOf(bytes: Uint8Array, meanings: Meanings): WakeupField[] {
  const starts = Object.entries(WAKEUP_LAYOUT) as [WakeupField['name'], number][];
  return starts
    .filter(([, offset]) => offset < bytes.length)
    .map(([name, offset], index) => ({
      offset,
      name,
      hex: toHex(bytes.subarray(offset, starts[index + 1]?.[1] ?? LONGEST_PACKET)),
      ...(meanings[name] && { meaning: meanings[name] }),
    }));
}
