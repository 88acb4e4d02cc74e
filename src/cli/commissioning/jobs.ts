import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { InputError } from '../../base/rejection.ts';
import type { Receipt } from '../../peers/admin/commissioning/jobs.ts';
import { type Job, MOST_JOB_COMMANDS } from '../../protocol/commissioning/job.ts';
import type { AdminSession } from '../admin-session.ts';
import { examples } from '../options.ts';
import { readJob, writeJob } from './job-file.ts';

export function defineCollect(commissioning: Command, session: AdminSession): void {
  commissioning
    .command('collect')
    .description("open the gateway's answers that a hand-held terminal has brought back, and update the inventory")
    .argument('<file>', 'the job, after "smgw terminal"')
    .addHelpText('after', examples('smgw admin commissioning collect visit.json'))
    .action(async (file: string) => {
      const receipts = (await session.control('commissioning.collect', { job: readJob(file) })) as Receipt[];
      session.list(
        receipts,
        {
          STEP: ({ title }) => title,
          OUTCOME: ({ outcome, error }) => (error ? `${outcome}: ${error.message} (${error.code})` : outcome),
        },
        'The job is empty.',
      );
      if (receipts.some(({ outcome }) => outcome !== 'done')) session.terminal.refused();
    });
}

export async function signIntoJob(session: AdminSession, file: string, request: object): Promise<void> {
  const before = existsSync(file) ? readJob(file) : undefined;
  const signed = (await session.control('commissioning.sign', request)) as Job;
  const commands = [...(before?.commands ?? []), ...signed.commands];
  const position = { file };
  if (before && before.gatewayId !== signed.gatewayId) {
    throw new InputError('job.other-gateway', `this job is for ${before.gatewayId}. Name another file`, { position });
  }
  if (commands.length > MOST_JOB_COMMANDS) {
    throw new InputError('job.full', `a job holds ${MOST_JOB_COMMANDS} commands at most`, { position });
  }
  writeJob(file, { ...signed, commands });
  const titles = signed.commands.map(({ title }) => title);
  session.show(
    { file, signed: titles, commands: commands.length },
    ...titles.map((title) => `Signed into ${file}: ${title}`),
  );
}
