// Silent, slow and flooding clients on every listener: npx tsx bench/flood.ts [ROUNDS] [SECONDS]
import { besiege } from './faults/flood.ts';
import { inScratch } from './faults/scratch.ts';

const [rounds = 8, seconds = 15] = process.argv.slice(2).map(Number);
const { results, ...end } = await inScratch((path) => besiege(path, { rounds, seconds }));
console.table(results);
console.log(end);
