import { every, systemClock } from '../../base/clock.ts';
import { InputError, Rejection } from '../../base/rejection.ts';
import { SECOND } from '../../base/time.ts';
import { ownUsage } from '../figures.ts';
import type { Assignment, News, Order } from './messages.ts';
import { Worker } from './worker.ts';

const REPORT_PERIOD = SECOND / 2;

function tell(news: News): Promise<void> {
  return new Promise((sent) => process.send?.(news, () => sent()));
}

async function serve(assignment: Assignment): Promise<void> {
  const worker = new Worker(assignment, tell);
  const report = (): Promise<void> => tell({ kind: 'figures', figures: { ...worker.figures(), ...ownUsage() } });
  process.on('message', ({ kind }: Order) => (kind === 'stop' ? worker.stop() : worker.followCampaign()));
  every(systemClock, REPORT_PERIOD, report);
  try {
    await worker.work();
    await report();
  } catch (error) {
    if (!(error instanceof Rejection)) throw error;
    await tell({ kind: 'failed', error: error.toJSON(), input: error instanceof InputError });
  }
  process.exit(0);
}

// Ctrl-C reaches the whole process group, and the shard then stops its workers in order.
process.on('SIGINT', () => {}).on('SIGTERM', () => {});
// The shard was killed. Its workers go the same way, as in a power cut.
process.once('disconnect', () => process.kill(process.pid, 'SIGKILL'));
process.once('message', (order: Order) => (order.kind === 'start' ? serve(order.assignment) : process.exit(0)));
await tell({ kind: 'idle' });
