import { aesCmac } from '../../base/cmac.ts';

/** K keys protect what the meter sends, L keys what the gateway sends (detail specification, figure 8.2). */
const LABEL = { Kenc: 0x00, Kmac: 0x01, Lenc: 0x10, Lmac: 0x11 } as const;

export type KeyName = keyof typeof LABEL;

/** What both ends know of a meter before they are paired. */
export interface SharedSecret {
  readonly serverId: Buffer;
  /** MK0, which the maker delivers with the meter. */
  readonly key: Buffer;
}

export function derivationInput(name: KeyName, counter: number, serverId: Buffer): Buffer {
  const input = Buffer.alloc(16, 0x01);
  input[0] = LABEL[name];
  input.writeUInt32BE(counter, 1);
  serverId.copy(input, 5);
  return input;
}

export function deriveKey(name: KeyName, counter: number, { serverId, key }: SharedSecret): Buffer {
  return aesCmac(key, derivationInput(name, counter, serverId));
}
