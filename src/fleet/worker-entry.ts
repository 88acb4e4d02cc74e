import { createRequire } from 'node:module';
import { extname } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

export interface WorkerEntry {
  readonly main: string;
  readonly execArgv: readonly string[];
}

/** How Node starts a worker: compiled or from source, as this process was. */
export function workerEntry(): WorkerEntry {
  const extension = extname(import.meta.url);
  const fromSource = extension === '.ts';
  const execArgv = fromSource ? ['--import', pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href] : [];
  return { main: fileURLToPath(new URL(`./worker/main${extension}`, import.meta.url)), execArgv };
}
