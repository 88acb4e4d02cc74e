// Files a second, ours beside open-sml's, on the captures in ../shared/data/sml: npx tsx bench/sml.ts
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { decodeFile, scanFiles } from '../src/protocol/sml/transport.ts';

const { SmlFile } = createRequire(import.meta.url)('open-sml');
const folder = process.argv[2] ?? new URL('../../shared/data/sml/', import.meta.url).pathname;

// open-sml needs each file in a buffer of its own.
const files = readdirSync(folder)
  .filter((name) => name.endsWith('.bin'))
  .map((name) => readFileSync(`${folder}/${name}`))
  .flatMap((capture) =>
    [...scanFiles(capture)]
      .filter(({ refusal }) => !refusal)
      .map(({ offset, length }) => Buffer.from(new Uint8Array(capture.subarray(offset, offset + length)).buffer)),
  );

function filesPerCpuSecond(parse: (file: Buffer) => unknown): number {
  const rounds = 200;
  const before = process.cpuUsage();
  for (let round = 0; round < rounds; round++) for (const file of files) parse(file);
  const { user, system } = process.cpuUsage(before);
  return Math.round((1e6 * rounds * files.length) / (user + system));
}

const runs = Array.from({ length: 7 }, () => ({
  smgw: filesPerCpuSecond(decodeFile),
  openSml: filesPerCpuSecond((file) => new SmlFile().parse(file)),
}));
const median = (name: 'smgw' | 'openSml') => runs.map((run) => run[name]).sort((a, b) => a - b)[3];
const [smgw, openSml] = [median('smgw'), median('openSml')];
console.log(JSON.stringify({ files: files.length, smgw, openSml, ratio: Number((smgw / openSml).toFixed(2)) }));
