#!/usr/bin/env node
import { codeOf } from '../base/rejection.ts';
import { run } from './run.ts';

// `smgw … | head` is no error.
process.stdout.on('error', (error) => {
  if (codeOf(error) === 'EPIPE') process.exit(0);
  throw error;
});

process.exitCode = await run(process.argv.slice(2), {
  stdin: () => process.stdin,
  stdout: process.stdout,
  stderr: process.stderr,
  interrupted: () =>
    new Promise((resolve) => {
      // Each handler fires once, so a second Ctrl-C ends the process at once.
      process.once('SIGINT', () => resolve()).once('SIGTERM', () => resolve());
    }),
});
