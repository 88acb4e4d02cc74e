import { FleetDirectory, ledgerOf } from './directory.ts';
import type { Figures } from './figures.ts';
import { numbersIn, placeOf, shardRange } from './roster.ts';
import { Ledger } from './worker/ledger.ts';
import type { Assignment } from './worker/messages.ts';
import { Scoreboard } from './worker/scoreboard.ts';

/** A worker's figures until it has its own: for one that resumes, what its ledger holds. */
export function standingOf({ directory: path, seat, run, worker, range }: Assignment): Partial<Figures> {
  const directory = new FleetDirectory(path);
  const gateways = range.to - range.from;
  const name = ledgerOf(worker);
  if (!run || !directory.has(name)) return { gateways };
  const ledger = new Ledger(directory.file(name));
  try {
    const time = ledger.recall('time');
    if (time === undefined) return { gateways };
    const places = numbersIn(range).map((number) => placeOf(number, shardRange(seat), run.plan));
    return { gateways, ...new Scoreboard(ledger, run.plan.interval, run.end).figures(places, time) };
  } finally {
    ledger.close();
  }
}
