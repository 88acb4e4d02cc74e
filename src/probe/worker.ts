import { type Job, performJob } from './job.ts';

// A process of the pool. It ends with its parent, and leaves Ctrl-C to it.
process.on('message', async (job: Job) => process.send?.(await performJob(job)));
process.on('disconnect', () => process.exit());
process.on('SIGINT', () => {});
