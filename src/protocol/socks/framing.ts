import { Duplex } from 'node:stream';
import { Rejection } from '../../base/rejection.ts';

// After the greeting, TLS travels in frames of version 01, a state, and a big-endian length (Detailspezifikation, 11.4).

export const STATE = { handshake: 1, options: 2, data: 3, closing: 4 } as const;

const FRAME_VERSION = 1;
const FRAME_HEADER = 4;
const RECORD_HEADER = 5;
const RECORD = { changeCipherSpec: 20, alert: 21, applicationData: 23 } as const;
const EMPTY: Buffer = Buffer.alloc(0);

/** Cuts a byte stream into headers that end in a 16-bit length, and the bodies that follow them, without copying those. */
class Cutter {
  readonly #headerLength: number;
  readonly #onHeader: (header: Buffer, bodyLength: number) => void;
  readonly #onBody: (part: Buffer) => void;
  #header = EMPTY;
  #missing = 0;

  constructor(
    headerLength: number,
    onHeader: (header: Buffer, bodyLength: number) => void,
    onBody: (part: Buffer) => void,
  ) {
    this.#headerLength = headerLength;
    this.#onHeader = onHeader;
    this.#onBody = onBody;
  }

  feed(bytes: Buffer): void {
    for (let at = 0; at < bytes.length; ) {
      const part = bytes.subarray(at, at + (this.#missing || this.#headerLength - this.#header.length));
      at += part.length;
      if (this.#missing === 0) this.#collect(part);
      else {
        this.#missing -= part.length;
        this.#onBody(part);
      }
    }
  }

  #collect(part: Buffer): void {
    const header = this.#header.length === 0 ? part : Buffer.concat([this.#header, part]);
    this.#header = header.length < this.#headerLength ? header : EMPTY;
    if (header.length < this.#headerLength) return;
    this.#missing = header.readUInt16BE(header.length - 2);
    this.#onHeader(header, this.#missing);
  }
}

/** The stream that TLS runs on: each record goes out in one frame, and frames of any size come in. */
export class FramedStream extends Duplex {
  readonly #transport: Duplex;
  readonly #frames: Cutter;
  readonly #records: Cutter;
  #peerState: number = STATE.handshake;
  #encrypting = false;
  #peerClosed = false;

  constructor(transport: Duplex) {
    super({ allowHalfOpen: true });
    this.#transport = transport;
    this.#frames = new Cutter(
      FRAME_HEADER,
      (header, length) => this.#enter(header, length),
      (part) => this.#deliver(part),
    );
    this.#records = new Cutter(
      RECORD_HEADER,
      (header, length) => this.#frame(header, length),
      (part) => transport.write(part),
    );
    this.on('error', () => {});
    transport.on('data', (bytes: Buffer) => this.#receive(bytes));
    transport.once('end', () => this.#endReading());
    // After an orderly end, what is buffered here is still to be read.
    transport.once('close', () => transport.readableEnded || this.destroy());
  }

  /** The state of the last frame that came in. */
  get peerState(): number {
    return this.#peerState;
  }

  override _read(): void {
    this.#transport.resume();
  }

  override _writev(chunks: { chunk: Buffer }[], done: (error?: Error | null) => void): void {
    this.#transport.cork();
    for (const { chunk } of chunks) this.#records.feed(chunk);
    this.#transport.write(EMPTY, done);
    this.#transport.uncork();
  }

  override _final(done: (error?: Error | null) => void): void {
    this.#transport.end(done);
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#transport.destroy();
    done(error);
  }

  #receive(bytes: Buffer): void {
    try {
      this.#frames.feed(bytes);
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      this.destroy(error);
    }
  }

  #enter(header: Buffer, length: number): void {
    const [version, state = 0] = header;
    if (version !== FRAME_VERSION || state < STATE.handshake || state > STATE.closing) {
      const expected = 'after the greeting, TLS records go in frames that start with 01 and a state from 01 to 04';
      throw new Rejection('socks.frame', `a frame starts with ${header.toString('hex', 0, 2)}; ${expected}`);
    }
    this.#peerState = state;
    // Some clients close with an empty frame instead of a close_notify.
    if (state === STATE.closing && length === 0) this.#endReading();
  }

  #deliver(part: Buffer): void {
    if (!this.#peerClosed && !this.push(part)) this.#transport.pause();
  }

  #endReading(): void {
    if (!this.#peerClosed) this.push(null);
    this.#peerClosed = true;
  }

  #frame(record: Buffer, bodyLength: number): void {
    const length = RECORD_HEADER + bodyLength;
    const header = Buffer.from([FRAME_VERSION, this.#stateFor(record[0]), length >> 8, length & 0xff, ...record]);
    if (record[0] === RECORD.changeCipherSpec) this.#encrypting = true;
    this.#transport.write(header);
  }

  #stateFor(recordType: number | undefined): number {
    if (recordType === RECORD.applicationData) return this.#peerState === STATE.options ? STATE.options : STATE.data;
    return recordType === RECORD.alert && this.#encrypting ? STATE.closing : STATE.handshake;
  }
}
