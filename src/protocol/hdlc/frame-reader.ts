import { Rejection } from '../../base/rejection.ts';
import { FLAG, type Frame, readFrame, truncatedFrame } from './frame.ts';

/** A run of bytes on the line: a frame, or something refused. Offsets count within the bytes that were scanned. */
export type Reception = { readonly offset: number; readonly bytes: Buffer } & (
  | { readonly frame: Frame; readonly refusal?: undefined }
  | { readonly frame?: undefined; readonly refusal: Rejection }
);

/**
 * Cuts bytes into frames and refused stretches, and finds the next frame after noise. Two frames may share a flag.
 * Unless the bytes are `complete`, it stops at a frame that may still be arriving, and returns where that starts.
 */
export function* scanFrames(bytes: Buffer, complete = true): Generator<Reception, number> {
  let at = 0;
  while (at < bytes.length) {
    if (bytes[at] === FLAG && (bytes[at + 1] ?? (complete ? FLAG : 0)) === FLAG) {
      at++;
      continue;
    }
    const found = readFrame(bytes, at);
    if (!found && !complete) break;
    if (found && !(found instanceof Rejection)) {
      yield { offset: at, bytes: bytes.subarray(at, found.end), frame: found.frame };
      at = opensFrame(bytes, found.end - 1) ? found.end - 1 : found.end;
    } else {
      const end = nextOpening(bytes, at + 1, complete);
      yield { offset: at, bytes: bytes.subarray(at, end), refusal: found ?? truncatedFrame(at) };
      at = end;
    }
  }
  return at;
}

function opensFrame(bytes: Buffer, at: number): boolean {
  return bytes[at] === FLAG && (bytes[at + 1] ?? 0) >> 4 === 0xa;
}

function nextOpening(bytes: Buffer, from: number, complete: boolean): number {
  for (let at = bytes.indexOf(FLAG, from); at >= 0; at = bytes.indexOf(FLAG, at + 1)) {
    if (opensFrame(bytes, at) || (!complete && at === bytes.length - 1)) return at;
  }
  return bytes.length;
}

/** Gathers frames from a line whose bytes arrive in pieces. It never holds more than one frame. */
export class FrameReader {
  #pending: Buffer | undefined;
  /** Whether the last byte seen closed a frame, and so may also open the next. */
  #afterFrame = false;

  push(chunk: Buffer): Reception[] {
    const shared = this.#afterFrame && (chunk[0] ?? 0) >> 4 === 0xa ? Buffer.of(FLAG) : undefined;
    const before = this.#pending ?? shared;
    const bytes = before ? Buffer.concat([before, chunk]) : chunk;
    const receptions: Reception[] = [];
    const scan = scanFrames(bytes, false);
    let step = scan.next();
    for (; !step.done; step = scan.next()) receptions.push(step.value);
    this.#pending = step.value < bytes.length ? bytes.subarray(step.value) : undefined;
    this.#afterFrame = !this.#pending && receptions.at(-1)?.frame !== undefined;
    return receptions;
  }

  /** The line has fallen silent: what is left of a frame will not be completed. */
  flush(): Reception[] {
    const pending = this.#pending;
    this.#pending = undefined;
    return pending ? [...scanFrames(pending)] : [];
  }
}
