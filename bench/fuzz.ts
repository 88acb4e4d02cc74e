// Feeds every parser mutated input: npx tsx bench/fuzz.ts [--count 1000000] [--cpu 3600] [--seed 1] [PARSER…]
import { spawnSync } from 'node:child_process';
import { parseArgs } from 'node:util';
import { fuzz } from './fuzz/fuzz.ts';
import { TARGETS } from './fuzz/targets.ts';

/** A parser that keeps what it reads ends its process at this heap size. */
const HEAP_MB = 128;
/** A run that takes this much longer than the CPU time it may use has hung. */
const HANG_MS = 30 * 60_000;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    count: { type: 'string', default: '1000000' },
    cpu: { type: 'string', default: '3600' },
    seed: { type: 'string', default: '1' },
    here: { type: 'boolean' },
  },
});
const { count, cpu, seed, here } = values;

async function fuzzHere(name: string): Promise<boolean> {
  const target = await TARGETS[name]?.();
  if (!target) throw new Error(`there is no parser ${name}; there are ${Object.keys(TARGETS).join(', ')}`);
  // Most inputs are refused, and a refusal's stack trace costs more than reading the input.
  Error.stackTraceLimit = 2;
  const outcome = await fuzz(target, { seed, count: Number(count), cpuSeconds: Number(cpu) });
  const { inputs, accepted, codes, slowestMs, defects } = outcome;
  const share = `${Math.round((100 * accepted) / inputs)} %`;
  const peak = Math.round(process.resourceUsage().maxRSS / 1024);
  const cells = [
    `\`${name}\``,
    inputs.toLocaleString('en'),
    share,
    codes.length,
    Math.ceil(slowestMs),
    peak,
    defects.length,
  ];
  console.log(`| ${cells.join(' | ')} |`);
  for (const { error, input } of defects) console.error(`${error}\n    input: ${JSON.stringify(input.slice(0, 4000))}`);
  return defects.length === 0;
}

function fuzzApart(name: string): boolean {
  const call = [process.argv[1] ?? '', '--here', `--count=${count}`, `--cpu=${cpu}`, `--seed=${seed}`, name];
  const options = [...process.execArgv, `--max-old-space-size=${HEAP_MB}`];
  const timeout = 1000 * Number(cpu) + HANG_MS;
  const { status, signal } = spawnSync(process.execPath, [...options, ...call], { stdio: 'inherit', timeout });
  if (signal) console.log(`| \`${name}\` | hung or ran out of memory (${signal}) |`);
  return status === 0;
}

if (!here) {
  console.log('| Parser | Inputs | Accepted | Refusal codes | Slowest input, ms | Peak RSS, MB | Defects |');
  console.log('|---|--:|--:|--:|--:|--:|--:|');
}
for (const name of positionals.length > 0 ? positionals : Object.keys(TARGETS)) {
  if (!(here ? await fuzzHere(name) : fuzzApart(name))) process.exitCode = 1;
}
