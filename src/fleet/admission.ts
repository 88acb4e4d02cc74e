import { every, systemClock } from '../base/clock.ts';
import { attempt, Rejection } from '../base/rejection.ts';
import { formatDuration, SECOND } from '../base/time.ts';
import { generateKey } from '../pki/keys.ts';
import { type Charter, certifyShard, charterSchema, type Seat, takeSeat } from './charter.ts';
import type { FleetDirectory } from './directory.ts';
import type { Exchange, Message } from './exchange.ts';
import { requireUnchanged } from './plan.ts';

export interface Application {
  readonly shard: number;
  readonly size: Partial<Pick<Charter, 'gateways' | 'shards'>>;
  readonly patience: number;
  readonly stop: AbortSignal;
}

/** The first shard's side: it certifies the key that another has made for its sub-CA. */
export function admitShards(exchange: Exchange, directory: FleetDirectory, seat: Seat): Promise<void> {
  const charter = charterSchema.parse(seat);
  const admitted = new Map<number, Message<'admit'>>();
  return exchange.on('join', ({ shard, publicKey }) => {
    if (shard === 1 || shard > seat.shards) return;
    const known = admitted.get(shard);
    const certificate =
      known?.publicKey === publicKey
        ? known.certificate
        : attempt(() => certifyShard(directory, shard, Buffer.from(publicKey, 'base64'), systemClock.now()));
    if (certificate instanceof Rejection) return;
    admitted.set(shard, { publicKey, certificate, charter });
    exchange.mention('admit', shard, { publicKey, certificate, charter });
  });
}

/** Asks until the first shard answers, which may start later. */
export async function joinFleet(
  exchange: Exchange,
  directory: FleetDirectory,
  application: Application,
): Promise<Seat> {
  const { shard, size, patience, stop } = application;
  const key = generateKey();
  const publicKey = key.publicKey.toString('base64');
  const answers: Message<'admit'>[] = [];
  await exchange.on('admit', (answer) => answer.publicKey === publicKey && answers.push(answer), shard);
  const ask = (): void => exchange.mention('join', shard, { shard, publicKey });
  const asking = every(systemClock, SECOND / 2, ask);
  ask();
  await exchange.until(() => answers.length > 0, patience, stop);
  asking.cancel();

  const [answer] = answers;
  if (!answer) {
    throw new Rejection(
      'fleet.not-admitted',
      `shard 1 did not admit shard ${shard}${stop.aborted ? '' : ` within ${formatDuration(patience)}`}. ` +
        'It must be running, with the same --broker, --name and number of shards',
    );
  }
  requireUnchanged(answer.charter, size, 'shard 1');
  return takeSeat(directory, answer.charter, { shard, key, certificate: answer.certificate }, systemClock.now());
}
