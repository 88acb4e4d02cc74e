import { type Clock, sleep } from '../../../base/clock.ts';
import { Rejection } from '../../../base/rejection.ts';
import type { Scope } from '../../../base/scope.ts';
import { HOUR, MINUTE, SECOND } from '../../../base/time.ts';
import { DOWNLOAD_BLOCK_BYTES, IMAGES_PATH } from '../../../protocol/management/firmware.ts';
import { TRANSFER_INTERRUPTED } from '../../audit/events/firmware.ts';
import type { Context } from '../../context.ts';
import { currentAdministrator } from '../../wan/administrator.ts';
import { HttpChannel } from '../../wan/http-channel.ts';
import type { FlashArea } from './flash.ts';

/** A block a second is 0.5 Mbit/s, which leaves the link to readings and commands. */
const BLOCK_PERIOD = SECOND;
/** With the pauses of `pauseAfter`, about a day. */
const MOST_INTERRUPTIONS = 30;

interface Wanted {
  readonly hash: string;
  readonly size: number;
}

/** From a minute, doubling up to an hour. */
export function pauseAfter(clock: Clock, failures: number): Promise<void> {
  return sleep(clock, Math.min(MINUTE * 2 ** (failures - 1), HOUR));
}

/** Fetches over ADMIN-SERVICE what `area` still lacks. Once `scope` has closed it writes nothing more. */
export async function download(context: Context, scope: Scope, area: FlashArea, wanted: Wanted): Promise<void> {
  for (let failures = 0; area.length < wanted.size; ) {
    const before = area.length;
    try {
      await fetchBlocks(context, scope, area, wanted);
    } catch (error) {
      if (!(error instanceof Rejection) || scope.closed || error.code.startsWith('firmware.')) throw error;
      failures = area.length > before ? 1 : failures + 1;
      const message = `the download broke off after ${area.length} of ${wanted.size} bytes: ${error.describe()}`;
      if (failures >= MOST_INTERRUPTIONS) throw new Rejection('firmware.incomplete', message);
      context.audit.record(TRANSFER_INTERRUPTED, { message: `${message}; SHA-256 ${wanted.hash}`, cause: wanted.hash });
      await pauseAfter(scope.clock, failures);
    }
  }
}

export function adminServiceChannel(context: Context): HttpChannel {
  const administrator = currentAdministrator(context);
  if (administrator) return new HttpChannel(context, administrator);
  throw new Rejection('profile.not-found', 'the gateway has no administrator');
}

async function fetchBlocks(context: Context, scope: Scope, area: FlashArea, { hash, size }: Wanted): Promise<void> {
  const channel = adminServiceChannel(context);
  const withdraw = scope.defer(() => channel.close());
  try {
    for (let offset = area.length; offset < size; offset = area.length) {
      await sleep(scope.clock, BLOCK_PERIOD);
      const end = Math.min(offset + DOWNLOAD_BLOCK_BYTES, size);
      const request = { verb: 'GET', target: `${IMAGES_PATH}/${hash}`, body: Buffer.alloc(0) } as const;
      const { status, headers, body } = await channel.send({
        ...request,
        headers: { range: `bytes=${offset}-${end - 1}` },
      });
      if (scope.closed) throw new Rejection('firmware.cancelled', 'the download was given up');
      if (status === 404) throw new Rejection('firmware.not-found', 'the administrator does not have the image');
      if (status === 416) {
        throw new Rejection('firmware.incomplete', `the administrator's file ends after ${offset} of ${size} bytes`);
      }
      // A server that knows no ranges sends the whole file (RFC 9110, 14.2).
      const inPlace = status === 206 && headers['content-range']?.startsWith(`bytes ${offset}-`);
      const block = status === 200 ? body.subarray(offset, end) : body.subarray(0, inPlace ? end - offset : 0);
      if (block.length === 0)
        throw new Rejection('http.status', `HTTP status ${status} brought none of the bytes asked for`);
      area.append(block);
    }
  } finally {
    withdraw();
    channel.close();
  }
}
