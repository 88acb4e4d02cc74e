import { Rejection } from '../../base/rejection.ts';

/** A refusal on the wired bus that keeps what was refused. Its `offset` counts within `bytes`. */
export class BusRefusal extends Rejection {
  readonly bytes: Buffer;

  constructor(code: string, message: string, bytes: Buffer, offset?: number) {
    super(code, message, { offset });
    this.bytes = bytes;
  }
}

/** Attaches to a parser's refusal the bytes that start at `start` of its input. */
export function withBytes({ code, message, offset }: Rejection, bytes: Buffer, start = 0): BusRefusal {
  return new BusRefusal(code, message, bytes, offset === undefined ? undefined : offset - start);
}
