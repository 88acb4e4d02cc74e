import type { Obis } from '../../base/obis.ts';

export const MESSAGE_TAG = {
  'open-request': 0x0100,
  'open-response': 0x0101,
  'close-request': 0x0200,
  'close-response': 0x0201,
  'get-parameter-request': 0x0500,
  'get-parameter-response': 0x0501,
  'set-parameter-request': 0x0600,
  'get-list-request': 0x0700,
  'get-list-response': 0x0701,
  attention: 0xff01,
} as const;

/** The type bits of a type-length field. */
export const TYPE = { octets: 0x00, boolean: 0x40, signed: 0x50, unsigned: 0x60, list: 0x70 } as const;

export type SmlValue = bigint | boolean | Buffer;

export interface SmlTime {
  /** `index` counts the meter's seconds of operation; `timestamp` counts from 1970 in UTC. */
  readonly kind: 'index' | 'timestamp';
  readonly seconds: number;
}

export interface ListEntry {
  readonly obis: Obis;
  readonly status?: number;
  readonly time?: SmlTime;
  readonly unit?: number;
  readonly scaler?: number;
  /** Mandatory, but some EMH meters leave it out. */
  readonly value?: SmlValue;
  /** What the bytes say, where `value` corrects a known firmware fault. */
  readonly valueAsEncoded?: bigint;
}

export interface ParameterTree {
  readonly name: Buffer;
  readonly value?: SmlValue;
  readonly time?: SmlTime;
  readonly children?: readonly ParameterTree[];
}

export interface ListResponse {
  readonly kind: 'get-list-response';
  readonly clientId?: Buffer;
  readonly serverId: Buffer;
  readonly listName?: Buffer;
  readonly sensorTime?: SmlTime;
  readonly entries: readonly ListEntry[];
}

export interface Attention {
  readonly kind: 'attention';
  readonly serverId: Buffer;
  readonly number: Buffer;
  readonly text?: Buffer;
}

export type MessageBody =
  | { readonly kind: 'open-request'; readonly clientId: Buffer; readonly fileId: Buffer; readonly serverId?: Buffer }
  | {
      readonly kind: 'open-response';
      readonly clientId?: Buffer;
      readonly fileId: Buffer;
      readonly serverId: Buffer;
      readonly referenceTime?: SmlTime;
    }
  | { readonly kind: 'close-request' | 'close-response' }
  | { readonly kind: 'get-list-request'; readonly clientId: Buffer; readonly listName?: Buffer }
  | ListResponse
  | { readonly kind: 'get-parameter-request'; readonly path: readonly Buffer[] }
  | {
      readonly kind: 'get-parameter-response';
      readonly serverId: Buffer;
      readonly path: readonly Buffer[];
      readonly tree: ParameterTree;
    }
  | { readonly kind: 'set-parameter-request'; readonly path: readonly Buffer[]; readonly tree: ParameterTree }
  | Attention
  /** A well-formed message of a kind that smgw does not interpret, such as GetProfilePack. */
  | { readonly kind: 'other'; readonly tag: number; readonly content: Buffer };

export interface SmlMessage {
  /** An answer repeats the id of its request. */
  readonly transactionId: Buffer;
  readonly body: MessageBody;
}
