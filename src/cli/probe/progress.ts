import { SingleBar } from 'cli-progress';
import { Rejection } from '../../base/rejection.ts';
import type { Job } from '../../probe/job.ts';
import { runJobs } from '../../probe/pool.ts';
import type { Result } from '../../probe/probe.ts';
import type { Terminal } from '../terminal.ts';

/** Runs the jobs until Ctrl-C, with a bar on a terminal and a line every few seconds in a log. */
export async function runWithProgress(
  jobs: readonly Job[],
  processes: number,
  { streams }: Terminal,
): Promise<Result[]> {
  const interruption = new AbortController();
  void streams
    .interrupted()
    .then(() => interruption.abort(new Rejection('probe.interrupted', 'the run was interrupted')));
  const format = '{bar} {value} of {total}  {id}';
  const look = { format, stream: streams.stderr, clearOnComplete: true, noTTYOutput: true, notTTYSchedule: 10_000 };
  const bar = jobs.length > 1 ? new SingleBar(look) : undefined;
  bar?.start(jobs.length, 0, { id: '' });
  try {
    return await runJobs(jobs, {
      processes,
      signal: interruption.signal,
      finished: ({ id }) => bar?.increment({ id }),
    });
  } finally {
    bar?.stop();
  }
}
