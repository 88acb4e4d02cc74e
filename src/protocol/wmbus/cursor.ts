import { Rejection } from '../../base/rejection.ts';

export type Layer = 'link' | 'ell' | 'afl' | 'tpl' | 'application';

/** What one stretch of a telegram means. Offsets count from the L field, without link CRCs. */
export interface Annotation {
  readonly layer: Layer;
  readonly offset: number;
  readonly length: number;
  /** In hex; decrypted where the telegram was. */
  readonly bytes: string;
  readonly field: string;
  readonly meaning: string;
}

const HEX_BYTES = Array.from({ length: 256 }, (_, byte) => byte.toString(16).toUpperCase().padStart(2, '0'));

export function hexByte(byte: number): string {
  return HEX_BYTES[byte] ?? '';
}

/** Upper-case hex of a few bytes, where a call into `Buffer` would cost more than the work. */
export function hexOf(bytes: Uint8Array, from: number, to: number): string {
  let hex = '';
  for (let at = from; at < to; at++) hex += hexByte(bytes[at] ?? 0);
  return hex;
}

/** The names of the bits that are set. */
export function flagNames(bits: number, names: readonly (readonly [mask: number, name: string])[]): string[] {
  return names.filter(([mask]) => bits & mask).map(([, name]) => name);
}

/** Reads a telegram field by field, and refuses to run past its end. */
export class Cursor {
  readonly bytes: Buffer;
  at: number;
  layer: Layer;
  /** Annotates the field just read. Call it as `explain?.(…)`, so that no text is built unless somebody asked. */
  readonly explain: ((meaning: string) => void) | undefined;
  #field = '';
  #fieldAt = 0;

  constructor(bytes: Buffer, at: number, layer: Layer, annotations?: Annotation[]) {
    this.bytes = bytes;
    this.at = at;
    this.layer = layer;
    this.explain = annotations && ((meaning) => annotations.push(this.#annotation(meaning)));
  }

  get remaining(): number {
    return this.bytes.length - this.at;
  }

  peek(): number | undefined {
    return this.bytes[this.at];
  }

  /** Steps over a field and gives its offset. */
  skip(length: number, field: string): number {
    if (length > this.remaining) {
      const message = `the telegram ends inside the field "${field}", which needs ${length} bytes where ${this.remaining} are left`;
      throw new Rejection('wmbus.truncated', message, { offset: this.at });
    }
    this.#field = field;
    this.#fieldAt = this.at;
    this.at += length;
    return this.#fieldAt;
  }

  /** An unsigned number of up to six bytes, low byte first. */
  uint(length: number, field: string): number {
    const from = this.skip(length, field);
    let value = 0;
    for (let at = this.at - 1; at >= from; at--) value = value * 256 + (this.bytes[at] ?? 0);
    return value;
  }

  take(length: number, field: string): Buffer {
    return this.bytes.subarray(this.skip(length, field), this.at);
  }

  /** A refusal that points at the field just read. */
  refusal(code: string, message: string): Rejection {
    return new Rejection(code, message, { offset: this.#fieldAt });
  }

  #annotation(meaning: string): Annotation {
    const offset = this.#fieldAt;
    const bytes = hexOf(this.bytes, offset, this.at);
    return { layer: this.layer, offset, length: this.at - offset, bytes, field: this.#field, meaning };
  }
}
