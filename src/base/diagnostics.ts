import { createRequire } from 'node:module';
import type Pino from 'pino';
import { codeOf, Rejection } from './rejection.ts';

/** Each level also shows those before it. A defect is an `error`, a refusal that ends a part a `warn`. */
const LEVELS = ['error', 'warn', 'info', 'debug', 'trace'];

/**
 * Notes a failure that the process has survived, as a line of JSON on standard error, if `SMGW_LOG` names a level.
 * The error's message is left out, since it may quote a key or a reading.
 */
export function diagnose(what: string, error: unknown): void {
  const level = process.env.SMGW_LOG?.toLowerCase() ?? '';
  if (!LEVELS.includes(level)) return;
  const pino: typeof Pino = createRequire(import.meta.url)('pino');
  const { name: type, message, stack = '' } = error instanceof Error ? error : new Error();
  const frames = stack.replace(message, '').match(/(?<=^ {4}at ).*/gm) ?? [];
  const logger = pino({ name: 'smgw', level }, process.stderr);
  logger[error instanceof Rejection ? 'warn' : 'error']({ type, code: codeOf(error), frames }, what);
}
