// kill -9 at random moments under load: npx tsx bench/kills.ts [KILLS] [SEED] [MINUTES]
import { survive } from './faults/kills.ts';
import { inScratch } from './faults/scratch.ts';

const [kills = '200', seed = '1', minutes = '30'] = process.argv.slice(2);
const { tally, faults } = await inScratch((path) =>
  survive(path, { kills: Number(kills), seed, minutes: Number(minutes) }),
);
console.table({ ...tally, ...faults });
if (Object.values(faults).some((count) => count > 0)) process.exitCode = 1;
