import { type IncomingHttpHeaders, request } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { type Clock, within } from './clock.ts';
import { causeOf, Rejection } from './rejection.ts';
import { SECOND } from './time.ts';

/** Header names are in lower case. */
export type HttpHeaders = Readonly<Record<string, string | undefined>>;

export interface HttpRequest {
  readonly verb: string;
  /** The path and query, exactly as in the request line. */
  readonly target: string;
  readonly headers: HttpHeaders;
  readonly body: Buffer;
}

export interface HttpResponse {
  readonly status: number;
  readonly headers: HttpHeaders;
  readonly body: Buffer;
}

export interface HttpClientOptions {
  readonly clock: Clock;
  /** For the Host header. */
  readonly host: string;
  /** Default: 20 seconds (Detailspezifikation, 6.2). */
  readonly timeout?: number;
  /** Of a response's body. Default: 8 MiB. */
  readonly maxBytes?: number;
}

/** HTTP/1.1 on a connection that is already open, one request at a time. Any failure ends the connection. */
export class HttpClient {
  readonly #socket: Duplex;
  readonly #options: HttpClientOptions;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(socket: Duplex, options: HttpClientOptions) {
    this.#socket = socket;
    this.#options = options;
  }

  get open(): boolean {
    return this.#socket.writable;
  }

  /** Refuses with `http.closed` if nothing was sent, and otherwise with `http.broken`, `http.too-large` or `timeout`. */
  send(message: HttpRequest): Promise<HttpResponse> {
    const { clock, timeout = 20 * SECOND } = this.#options;
    const response = this.#queue.then(() => {
      if (!this.open) throw new Rejection('http.closed', 'the connection has closed');
      return within(clock, timeout, 'HTTP response', this.#exchange(message));
    });
    this.#queue = response.catch(() => this.#socket.destroy());
    return response;
  }

  #exchange({ verb, target, headers, body }: HttpRequest): Promise<HttpResponse> {
    const { host, maxBytes = 8 << 20 } = this.#options;
    return new Promise((resolve, reject) => {
      const broken = (error: Error): void =>
        reject(new Rejection('http.broken', `the connection gave no whole HTTP response: ${causeOf(error)}`));
      const outgoing = request({
        createConnection: () => this.#socket as Socket,
        method: verb,
        path: target,
        headers: { host, connection: 'keep-alive', ...plainHeaders(headers), 'content-length': body.length },
      });
      outgoing.on('error', broken).on('response', (incoming) => {
        const chunks: Buffer[] = [];
        let size = 0;
        incoming.on('error', broken).on('data', (chunk: Buffer) => {
          size += chunk.length;
          if (size <= maxBytes) chunks.push(chunk);
          else reject(new Rejection('http.too-large', `the response is over the limit of ${maxBytes} bytes`));
        });
        // Node lets go of the connection when the request closes, and only then may the next one take it.
        outgoing.on('close', () => {
          if (!incoming.complete) return broken(new Error('it closed'));
          const status = incoming.statusCode ?? 0;
          const finish = (): void => {
            // A paused connection would not notice that the peer has closed it.
            this.#socket.resume();
            resolve({ status, headers: plainHeaders(incoming.headers), body: Buffer.concat(chunks) });
          };
          if (incoming.readableEnded) finish();
          else incoming.once('end', finish);
        });
      });
      outgoing.end(body);
    });
  }
}

export function plainHeaders(headers: IncomingHttpHeaders): Record<string, string> {
  return Object.fromEntries(
    Object.entries(headers).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]])),
  );
}
