import { readUserText, requireKnownVersion, writeWhole } from '../../base/files.ts';
import { causeOf, InputError } from '../../base/rejection.ts';
import { JOB_VERSION, type Job, job } from '../../protocol/commissioning/job.ts';

const LARGEST_FILE = 16 << 20;

export function readJob(file: string): Job {
  const stored = parseJson(readUserText(file, LARGEST_FILE), file) as { version?: unknown } | null;
  requireKnownVersion(file, stored?.version, JOB_VERSION);
  const { data, error } = job.safeParse(stored);
  if (data) return data;
  const position = { file, field: error.issues[0]?.path.join('.') };
  throw new InputError('job.invalid', `this is not a terminal's job: ${error.issues[0]?.message}`, { position });
}

export function writeJob(file: string, content: Job): void {
  try {
    writeWhole(file, `${JSON.stringify(content, undefined, 2)}\n`, { durable: true });
  } catch (error) {
    throw new InputError('job.unwritable', `the job cannot be written: ${causeOf(error)}`, { position: { file } });
  }
}

function parseJson(text: string, file: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    const message = 'this is not a job. Make one with --job on a step of "smgw admin commissioning"';
    throw new InputError('job.invalid', message, { position: { file } });
  }
}
