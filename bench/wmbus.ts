// The whole process of `smgw decode wmbus --json` over distinct mode 7 telegrams: npm run build && npx tsx bench/wmbus.ts
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packageFile } from '../src/base/package.ts';
import { addressOf } from '../src/protocol/wmbus/address.ts';
import { encodeTelegram } from '../src/protocol/wmbus/encode.ts';
import { MasterKey } from '../src/protocol/wmbus/security.ts';

const TELEGRAMS = 200_000;
const KEY = '000102030405060708090A0B0C0D0E0F';

const key = new MasterKey(KEY);
const address = addressOf('7ELS3312345678');
const lines = Array.from({ length: TELEGRAMS }, (_, counter) => {
  const records = Buffer.from('0C1400000000046D32371F1502FD170000', 'hex');
  records.writeUInt32LE(Number.parseInt(String(2_850_427 + counter), 16), 2);
  const security = { mode: 7, key, counter } as const;
  return encodeTelegram({ address, accessNumber: counter & 255, security, records }).toString('hex');
});

const directory = mkdtempSync(join(tmpdir(), 'smgw-bench-'));
try {
  const [input, output] = [join(directory, 'in.txt'), join(directory, 'out.jsonl')];
  writeFileSync(input, lines.join('\n'));
  const command = [process.execPath, packageFile('dist/cli/main.js'), 'decode', 'wmbus', '--key', KEY, '--json', input];
  const timed = spawnSync('bash', ['-c', 'TIMEFORMAT="%3U %3S"; time "$@" > "$0"', output, ...command], {
    encoding: 'utf8',
    env: { ...process.env, LC_ALL: 'C' },
  });
  const verified = readFileSync(output, 'latin1').split('"authenticated":true').length - 1;
  if (verified !== TELEGRAMS) throw new Error(`only ${verified} telegrams were verified: ${timed.stderr}`);
  const seconds = timed.stderr.split(' ').reduce((sum, part) => sum + Number(part), 0);
  console.log(`${TELEGRAMS} telegrams in ${seconds.toFixed(2)} s of CPU: ${Math.round(TELEGRAMS / seconds)} a second`);
} finally {
  rmSync(directory, { recursive: true });
}
