import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { z } from 'zod';
import { formatAddress, LOOPBACK } from '../../base/address.ts';
import { sameSecret } from '../../base/bytes.ts';
import { after, systemClock } from '../../base/clock.ts';
import { writeWhole } from '../../base/files.ts';
import type { HttpRequest, HttpResponse } from '../../base/http-client.ts';
import { HttpServer } from '../../base/http-server.ts';
import { InputError, Rejection } from '../../base/rejection.ts';
import type { Scope } from '../../base/scope.ts';
import { socketNetwork } from '../../base/sockets.ts';
import { readInput } from '../../protocol/cosem/resource.ts';
import { CONTROL_FILE, CONTROL_VERSION, LONGEST_CONTROL_CALL, MAX_CONTROL_BYTES } from './control-file.ts';

const MAX_CONNECTIONS = 256;

/** What the operator can ask of the running administrator: named calls with JSON in and out, on loopback only. */
export class Control {
  readonly #calls = new Map<string, (input: unknown) => unknown>();
  readonly #token = randomBytes(32).toString('base64url');

  route<Input>(name: string, input: z.ZodType<Input>, handle: (input: Input) => unknown): void {
    this.#calls.set(name, (value) => handle(readInput(input, {}, value)));
  }

  /** Listens, and leaves the address and the token in `directory`, where only the owner can read them. */
  async open(scope: Scope, directory: string): Promise<void> {
    const http = new HttpServer(MAX_CONTROL_BYTES);
    let connections = 0;
    // Not the lab's network: this is no part of the WAN, so no tap may see it and no fault may cut it.
    const listener = await scope.clock.hold(
      socketNetwork().listen({ net: 'wan', name: 'control' }, { host: LOOPBACK, port: 0 }, (connection) => {
        const limit = after(systemClock, LONGEST_CONTROL_CALL, () => connection.destroy());
        connection.once('close', () => {
          connections--;
          limit.cancel();
        });
        if (++connections > MAX_CONNECTIONS) connection.destroy();
        else scope.spawn(http.serve(connection, (request) => this.#answer(request)));
      }),
    );
    scope.defer(() => listener.close());
    const file = join(directory, CONTROL_FILE);
    const record = { version: CONTROL_VERSION, address: formatAddress(listener.address), token: this.#token };
    writeWhole(file, `${JSON.stringify(record, undefined, 2)}\n`);
    scope.defer(() => rmSync(file, { force: true }));
  }

  async #answer({ verb, target, headers, body }: HttpRequest): Promise<HttpResponse> {
    if (!sameSecret(Buffer.from(headers.authorization ?? ''), Buffer.from(`Bearer ${this.#token}`))) {
      return json(401, { error: new Rejection('control.token', `this needs the token in ${CONTROL_FILE}`) });
    }
    const call = verb === 'POST' ? this.#calls.get(target.slice(1)) : undefined;
    if (!call) return json(404, { error: new Rejection('control.unknown', 'this administrator has no such call') });
    try {
      return json(200, { result: await call(parseJson(body)) });
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      return json(error instanceof InputError ? 400 : 422, { error });
    }
  }
}

function parseJson(body: Buffer): unknown {
  try {
    return JSON.parse(body.toString());
  } catch {
    throw new InputError('control.body', 'the body must be a JSON object');
  }
}

function json(status: number, value: unknown): HttpResponse {
  return { status, headers: { 'content-type': 'application/json' }, body: Buffer.from(JSON.stringify(value)) };
}
