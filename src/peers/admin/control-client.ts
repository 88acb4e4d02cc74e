import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { parseAddress } from '../../base/address.ts';
import { systemClock } from '../../base/clock.ts';
import { readUserText, requireKnownVersion } from '../../base/files.ts';
import { HttpClient } from '../../base/http-client.ts';
import { parseJson } from '../../base/json.ts';
import { InputError, Rejection, type RejectionJson } from '../../base/rejection.ts';
import { socketNetwork } from '../../base/sockets.ts';
import { CONTROL_FILE, CONTROL_VERSION, LONGEST_CONTROL_CALL, MAX_CONTROL_BYTES } from './control-file.ts';

const controlRecord = z.object({ address: z.string(), token: z.string().regex(/^[\w-]+$/) });

/** Makes one call to the administrator that runs in `directory`. Its refusals arrive as they were thrown. */
export async function callControl(directory: string, name: string, input: object): Promise<unknown> {
  const { address, token } = readControlRecord(directory);
  const connection = await socketNetwork()
    .dial({ net: 'wan', name: 'control' }, parseAddress(address))
    .catch(() => Promise.reject(notRunning(directory)));
  try {
    const limits = { timeout: LONGEST_CONTROL_CALL, maxBytes: MAX_CONTROL_BYTES };
    const { status, body } = await new HttpClient(connection, { clock: systemClock, host: address, ...limits }).send({
      verb: 'POST',
      target: `/${name}`,
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
      body: Buffer.from(JSON.stringify(input)),
    });
    return resultOf(status, body);
  } finally {
    connection.destroy();
  }
}

function resultOf(status: number, body: Buffer): unknown {
  const { result, error } = (parseJson(body.toString()) ?? {}) as { result?: unknown; error?: RejectionJson };
  if (status === 200) return result;
  if (!error) throw new Rejection('control.failed', `the administrator answered with HTTP status ${status}`);
  throw new (status === 400 ? InputError : Rejection)(error.code, error.message, error);
}

function readControlRecord(directory: string): z.output<typeof controlRecord> {
  const file = join(directory, CONTROL_FILE);
  if (!existsSync(file)) throw notRunning(directory);
  const stored = parseJson(readUserText(file, 4096)) as { version?: unknown } | undefined;
  requireKnownVersion(file, stored?.version, CONTROL_VERSION);
  const { data } = controlRecord.safeParse(stored);
  if (data) return data;
  throw new InputError('control.damaged', 'this file is damaged; restart the administrator', { position: { file } });
}

function notRunning(directory: string): InputError {
  const remedy = 'Start "smgw lab" or "smgw admin serve" first, with the same --dir';
  return new InputError('admin.not-running', `no administrator is running in ${directory}. ${remedy}`);
}
