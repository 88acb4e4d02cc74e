import type { Duplex } from 'node:stream';
import { type FastifyInstance, type FastifyReply, fastify } from 'fastify';
import { diagnose } from './diagnostics.ts';
import { type HttpRequest, type HttpResponse, plainHeaders } from './http-client.ts';

export interface ServerResponse extends Omit<HttpResponse, 'headers'> {
  /** A list is sent as one header line for each item. */
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
}

export type HttpHandler = (request: HttpRequest) => Promise<ServerResponse>;

/** Sees a request before its body is read. What it returns is the answer, and ends the connection. */
export type Doorkeeper = (head: Omit<HttpRequest, 'body'>) => ServerResponse | undefined;

const EMPTY = Buffer.alloc(0);

/**
 * Serves HTTP/1.1 on connections that are already open, each with its own handler, so that thousands of gateways share
 * one. It sets no timer: whoever owns a connection decides how long it may idle.
 */
export class HttpServer {
  readonly #handlers = new WeakMap<Duplex, HttpHandler>();
  readonly #maxBytes: number;
  readonly #doorkeeper: Doorkeeper | undefined;
  /** One for each limit of size. */
  readonly #apps = new Map<number, Promise<FastifyInstance>>();

  /** A request with a body over `maxBytes` gets status 413. */
  constructor(maxBytes: number, doorkeeper?: Doorkeeper) {
    this.#maxBytes = maxBytes;
    this.#doorkeeper = doorkeeper;
  }

  async serve(socket: Duplex, handle: HttpHandler, maxBytes: number = this.#maxBytes): Promise<void> {
    this.#handlers.set(socket, handle);
    const app = this.#apps.get(maxBytes) ?? this.#build(maxBytes);
    this.#apps.set(maxBytes, app);
    const { server } = await app;
    if (!socket.destroyed) server.emit('connection', socket);
  }

  async #build(bodyLimit: number): Promise<FastifyInstance> {
    // The handler routes, so Fastify's router sees one path and never refuses a target in its own words.
    const app = fastify({ bodyLimit, exposeHeadRoutes: false, rewriteUrl: () => '/' });
    app.server.keepAliveTimeout = 0;
    // The Date header would show the machine's time, not the party's.
    app.server.prependListener('request', (_request, response) => {
      response.sendDate = false;
    });
    const doorkeeper = this.#doorkeeper;
    if (doorkeeper) {
      app.addHook('onRequest', ({ method, originalUrl, headers }, reply, admit) => {
        const refusal = doorkeeper({ verb: method, target: originalUrl, headers: plainHeaders(headers) });
        if (refusal) send(reply.header('connection', 'close'), refusal);
        else admit();
      });
    }
    app.removeAllContentTypeParsers();
    app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
    app.setErrorHandler((error: { statusCode?: number }, _request, reply) => {
      if (error.statusCode === undefined) diagnose('an HTTP request got status 500', error);
      return reply.code(error.statusCode ?? 500).send();
    });
    app.setNotFoundHandler((_request, reply) => reply.code(501).send());
    app.route({
      method: ['GET', 'PUT', 'POST', 'DELETE', 'HEAD', 'PATCH', 'OPTIONS'],
      url: '/',
      handler: async ({ raw, method, originalUrl, headers, body }, reply) => {
        if (raw.httpVersion !== '1.1') return reply.code(505).send();
        const response = await this.#handlers.get(raw.socket)?.({
          verb: method,
          target: originalUrl,
          headers: plainHeaders(headers),
          body: Buffer.isBuffer(body) ? body : EMPTY,
        });
        return send(reply, response);
      },
    });
    await app.ready();
    return app;
  }
}

function send(reply: FastifyReply, response: ServerResponse | undefined): FastifyReply {
  const given = Object.entries(response?.headers ?? {}).filter(([, value]) => value !== undefined);
  reply.code(response?.status ?? 500).headers(Object.fromEntries(given));
  return reply.send(response?.body.length ? response.body : undefined);
}
