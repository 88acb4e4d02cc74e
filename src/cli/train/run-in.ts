import { run } from '../run.ts';
import type { Streams } from '../terminal.ts';

/** Runs an smgw command in this process, as if it were typed in `workplace`. */
export async function runIn(workplace: string, argv: readonly string[], streams: Streams): Promise<number> {
  const before = process.cwd();
  process.chdir(workplace);
  try {
    return await run(argv, streams);
  } finally {
    process.chdir(before);
  }
}
