import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Random, seededRandom } from '../../src/base/random.ts';
import { Rejection } from '../../src/base/rejection.ts';

type Input = Buffer | string;

/** A parser with its generator. `read` may repair checksums and MACs before it parses. */
export interface Target<T extends Input = Input> {
  make(random: Random): T;
  read(input: T): unknown;
}

export type Targets = Readonly<Record<string, () => Target | Promise<Target>>>;

export interface Outcome {
  readonly inputs: number;
  readonly accepted: number;
  /** The distinct codes of the refusals, which tell how far the inputs got. */
  readonly codes: string[];
  /** CPU time of the slowest input, to within `WORTH_TIMING`. */
  readonly slowestMs: number;
  /** What was thrown and is no `Rejection`, once for each place. */
  readonly defects: { readonly error: string; readonly input: string }[];
}

const WORTH_TIMING = 5;
const MOST_DEFECTS = 10;

export async function fuzz(
  { make, read }: Target,
  { seed, count, cpuSeconds = Infinity }: { seed: number | string; count: number; cpuSeconds?: number },
): Promise<Outcome> {
  const random = seededRandom(seed);
  const codes = new Set<string>();
  const defects = new Map<string, Outcome['defects'][number]>();
  const deadline = cpuMs() + 1000 * cpuSeconds;
  let [inputs, accepted, slowestMs] = [0, 0, 0];
  for (; inputs < count && defects.size < MOST_DEFECTS && (inputs % 256 > 0 || cpuMs() < deadline); inputs++) {
    // Node frees a failed zlib stream only once the event loop turns.
    if (inputs % 256 === 0) await nextTurn();
    const input = make(random);
    const started = performance.now();
    try {
      const result = read(input);
      if (result instanceof Promise) await result;
      accepted++;
    } catch (error) {
      if (error instanceof Rejection) codes.add(error.code);
      else {
        const stack = String((error as Error).stack ?? error);
        const shown = typeof input === 'string' ? input : input.toString('hex');
        defects.set(/\n +at .*\/src\/.*/.exec(stack)?.[0] ?? '', { error: stack, input: shown });
      }
    }
    // The wall clock also counts other processes and warming up, so a suspect runs again.
    if (performance.now() - started > Math.max(slowestMs, WORTH_TIMING)) {
      slowestMs = Math.max(slowestMs, Math.min(await cpuOf(read, input), await cpuOf(read, input)));
    }
  }
  return { inputs, accepted, codes: [...codes].sort(), slowestMs, defects: [...defects.values()] };
}

/** For a parser that hands back its refusals as values. */
export function requireAll(results: Iterable<{ readonly refusal?: Rejection } | undefined>): void {
  const refusal = [...results].find((result) => result?.refusal)?.refusal;
  if (refusal) throw refusal;
}

/** As a stream might deliver them. */
export function inTwo(bytes: Buffer): Buffer[] {
  const cut = (bytes.at(-3) ?? 0) % (bytes.length || 1);
  return [bytes.subarray(0, cut), bytes.subarray(cut)];
}

async function cpuOf(read: Target['read'], input: Input): Promise<number> {
  const before = cpuMs();
  await Promise.allSettled([(async () => read(input))()]);
  return cpuMs() - before;
}

function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}
