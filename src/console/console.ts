import { InputError } from '../base/rejection.ts';
import type { Lab } from '../lab/lab.ts';
import { ADMIN_ROUTES } from './calls/admin.ts';
import { BENCH_ROUTES } from './calls/bench.ts';
import { FIRMWARE_ROUTES } from './calls/firmware.ts';
import { INVENTORY_ROUTES } from './calls/inventory.ts';
import { MARKET_ROUTES } from './calls/market.ts';
import type { Route } from './calls/route.ts';
import { SITE_ROUTES } from './calls/site.ts';
import { TRAINING_ROUTES } from './calls/training.ts';
import { Classroom } from './classroom.ts';
import { listen } from './server.ts';
import { Workplace } from './workplace.ts';

const DESKS: ReadonlyMap<string, Route<unknown>> = new Map(
  Object.entries({
    ...SITE_ROUTES,
    ...ADMIN_ROUTES,
    ...FIRMWARE_ROUTES,
    ...INVENTORY_ROUTES,
    ...MARKET_ROUTES,
    ...BENCH_ROUTES,
  }),
);
const TRAINING: ReadonlyMap<string, Route<unknown, Classroom>> = new Map(Object.entries(TRAINING_ROUTES));

/**
 * Taps a lab that has not started yet. Once it has, the function returned opens the console until the lab stops, and
 * gives its link.
 */
export function prepareConsole(lab: Lab, trainersExercises: readonly string[] = []): () => Promise<string> {
  const main = new Workplace(lab);
  const classroom = new Classroom(lab.directory.file('training'), trainersExercises);

  const dispatch = async (path: string, input: unknown): Promise<unknown> => {
    const [place, name = ''] = path.split('/');
    const [desk, training] = [DESKS.get(name), TRAINING.get(name)];
    if (training) return training(classroom, input);
    if (desk && place === 'main') return desk(main, input);
    if (desk && place === 'exercise') return desk(await classroom.workplace(), input);
    throw new InputError('console.unknown', 'the console has no such call');
  };

  return async () => {
    lab.onStop(() => classroom.end());
    const server = await listen(lab.directory.address('console'), dispatch);
    lab.onStop(() => server.close());
    return server.url;
  };
}
