import type { Duplex } from 'node:stream';
import { toHex } from '../../base/bytes.ts';
import type { Obis } from '../../base/obis.ts';
import type { MeterValue } from '../../base/reading.ts';
import { Rejection } from '../../base/rejection.ts';
import { printable } from '../../base/text.ts';
import { BusRefusal, withBytes } from '../hdlc/bus-refusal.ts';
import type { Link } from '../hdlc/link.ts';
import { describeAttention, meaningOf } from './attention.ts';
import type { ListEntry, MessageBody, SmlMessage, SmlTime, SmlValue } from './messages.ts';
import { entryOfTree, objectAt, objectPath, objectTree } from './objects.ts';
import { encodeFile, FileCollector } from './transport.ts';

/** What a meter said when it was read. */
export interface Readout {
  readonly entries: readonly ListEntry[];
  /** The objects that it would not give, each with its reason. */
  readonly refused: readonly { readonly obis: Obis; readonly reason: string }[];
  readonly referenceTime: SmlTime | undefined;
}

interface Response {
  readonly messages: readonly SmlMessage[];
  readonly bytes: Buffer;
}

/** One answer for each request, in their order. */
interface Answers {
  readonly bodies: readonly MessageBody[];
  readonly referenceTime: SmlTime | undefined;
  readonly bytes: Buffer;
}

export interface ClientOptions {
  /** The TLS socket over `link`, or the link's own stream. */
  readonly stream: Duplex;
  readonly link: Pick<Link, 'polling'>;
  readonly clientId: Buffer;
  /** Answers in any other name are refused. */
  readonly serverId: Buffer;
}

/** Asks a meter in SML, one request file at a time. */
export class SmlClient {
  readonly #options: ClientOptions;
  readonly #paths = new Map<Obis, [Buffer]>();
  #waiter: { resolve(response: Response): void; reject(reason: Rejection): void } | undefined;
  #files = 0;

  constructor(options: ClientOptions) {
    this.#options = options;
    const collector = new FileCollector();
    options.stream.on('data', (chunk: Buffer) => {
      for (const file of collector.push(chunk)) {
        if (file.refusal) this.#waiter?.reject(withBytes(file.refusal, file.bytes, file.offset));
        else this.#waiter?.resolve(file);
      }
    });
    options.stream.on('close', () => this.#waiter?.reject(closed()));
  }

  /** Everything that the meter lists, by GetList. */
  async readList(): Promise<Readout> {
    const { bodies, referenceTime, bytes } = await this.#ask([
      { kind: 'get-list-request', clientId: this.#options.clientId },
    ]);
    const [body] = bodies;
    if (body?.kind !== 'get-list-response') throw unwanted('GetList', body, bytes);
    return { entries: body.entries, refused: [], referenceTime };
  }

  /** One GetProcParameter for each object, all in one file (detail specification, 9.3.3). */
  async readObjects(objects: readonly Obis[]): Promise<Readout> {
    const { bodies, referenceTime, bytes } = await this.#ask(
      objects.map((obis) => ({ kind: 'get-parameter-request', path: this.#pathOf(obis) })),
    );
    const entries: ListEntry[] = [];
    const refused: { obis: Obis; reason: string }[] = [];
    for (const [index, obis] of objects.entries()) {
      const body = bodies[index];
      if (body?.kind === 'attention') refused.push({ obis, reason: describeAttention(body) });
      else if (body?.kind === 'get-parameter-response' && objectAt(body.path) === obis) {
        entries.push(entryOfTree(obis, body.tree));
      } else throw unwanted(`GetProcParameter for ${obis}`, body, bytes);
    }
    return { entries, refused, referenceTime };
  }

  async writeObject(obis: Obis, value: SmlValue): Promise<void> {
    const path = this.#pathOf(obis);
    const request = { kind: 'set-parameter-request', path, tree: objectTree(path, { value }) } as const;
    const { bodies, bytes } = await this.#ask([request]);
    const [body] = bodies;
    if (body?.kind === 'attention' && meaningOf(body) === 'ok') return;
    throw unwanted(`SetProcParameter for ${obis}`, body, bytes);
  }

  async #ask(requests: readonly MessageBody[]): Promise<Answers> {
    const { stream, link, clientId } = this.#options;
    if (stream.destroyed) throw closed();
    const fileId = Buffer.allocUnsafe(4);
    fileId.writeUInt32BE(++this.#files);
    const bodies: MessageBody[] = [{ kind: 'open-request', clientId, fileId }, ...requests, { kind: 'close-request' }];
    const sent = bodies.map((body, index) => ({ transactionId: Buffer.from([index >> 8, index & 0xff]), body }));
    const response = new Promise<Response>((resolve, reject) => {
      this.#waiter = { resolve, reject };
    });
    stream.write(encodeFile(sent));
    return this.#match(sent, fileId, await link.polling(response, 'SML answer'));
  }

  #match(sent: readonly SmlMessage[], fileId: Buffer, { messages, bytes }: Response): Answers {
    const open = messages[0]?.body;
    if (open?.kind !== 'open-response') throw unwanted('Open', open, bytes);
    if (!open.fileId.equals(fileId)) {
      throw new BusRefusal('sml.file-id', 'the Open response does not repeat the file id of the request', bytes);
    }
    for (const { body } of messages) {
      if (!('serverId' in body) || !body.serverId || body.serverId.equals(this.#options.serverId)) continue;
      const names = `${printable(toHex(body.serverId), 32)}, not ${toHex(this.#options.serverId)}`;
      throw new BusRefusal('sml.server-id', `the answer carries the server id ${names}`, bytes);
    }
    const bodies = sent.slice(1, -1).map(({ transactionId }, index) => {
      const answer = messages[index + 1];
      if (answer?.transactionId.equals(transactionId)) return answer.body;
      const rule = 'answer each message in order, and repeat its transaction id';
      throw new BusRefusal('sml.transaction', `request ${toHex(transactionId)} has no answer: ${rule}`, bytes);
    });
    if (messages.at(-1)?.body.kind !== 'close-response') throw unwanted('Close', messages.at(-1)?.body, bytes);
    return { bodies, referenceTime: open.referenceTime, bytes };
  }

  #pathOf(obis: Obis): [Buffer] {
    const path = this.#paths.get(obis) ?? objectPath(obis);
    this.#paths.set(obis, path);
    return path;
  }
}

/** The entries that are measurements: a number with a unit, and a scaler that fits its signed byte. */
export function valuesOf(entries: readonly ListEntry[]): MeterValue[] {
  return entries.flatMap(({ obis, value, unit, scaler = 0 }) =>
    typeof value === 'bigint' && unit && Math.abs(scaler) <= 128 ? { obis, raw: value, scaler, unit } : [],
  );
}

/** Meters often give their status word with one register only, so every bit that any of them has counts. */
export function statusOf(entries: readonly ListEntry[]): number {
  return entries.reduce((bits, { status = 0 }) => (bits | status) >>> 0, 0);
}

function unwanted(request: string, answer: MessageBody | undefined, bytes: Buffer): BusRefusal {
  if (answer?.kind === 'attention') {
    return new BusRefusal('sml.attention', `the meter refuses ${request}: ${describeAttention(answer)}`, bytes);
  }
  return new BusRefusal('sml.unexpected', `${answer?.kind ?? 'nothing'} is not the answer to ${request}`, bytes);
}

function closed(): Rejection {
  return new Rejection('sml.closed', 'the channel closed before the meter had answered');
}
