// The whole process of `smgw decode wmbus --json` over distinct mode 7 telegrams. WMBUSMETERS names the yardstick's binary.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { addressOf } from '../src/protocol/wmbus/address.ts';
import { encodeTelegram } from '../src/protocol/wmbus/encode.ts';
import { MasterKey } from '../src/protocol/wmbus/security.ts';
import { median, SMGW, scratch, timed } from './process.ts';

const TELEGRAMS = 200_000;
const ROUNDS = 3;
const KEY = '000102030405060708090A0B0C0D0E0F';

const key = new MasterKey(KEY);
const address = addressOf('7ELS3312345678');
const lines = Array.from({ length: TELEGRAMS }, (_, counter) => {
  const records = Buffer.from('0C1400000000046D32371F1502FD170000', 'hex');
  records.writeUInt32LE(Number.parseInt(String(2_850_427 + counter), 16), 2);
  const security = { mode: 7, key, counter } as const;
  return encodeTelegram({ address, accessNumber: counter & 255, security, records }).toString('hex');
});

const directory = scratch();

/** Telegrams a second, counting those whose line of output has `mark`. */
function rate(name: string, command: readonly string[], mark: string): number {
  const output = join(directory, 'out.jsonl');
  const { wall, cpu } = timed(command, output);
  const decoded = readFileSync(output, 'latin1').split(mark).length - 1;
  // wmbusmeters guesses link CRCs, and so loses about one telegram in 65,536.
  if (decoded < TELEGRAMS - 20) throw new Error(`${name} decoded only ${decoded} telegrams`);
  const perSecond = Math.round(decoded / wall);
  console.log(
    `${name}: ${decoded} telegrams in ${wall.toFixed(2)} s (${cpu.toFixed(2)} s of CPU), ${perSecond} a second`,
  );
  return perSecond;
}

const input = join(directory, 'in.txt');
writeFileSync(input, lines.join('\n'));
const ours = (): number =>
  rate('smgw', [...SMGW, 'decode', 'wmbus', '--key', KEY, '--json', input], '"authenticated":true');

const { WMBUSMETERS } = process.env;
if (WMBUSMETERS) {
  const simulation = join(directory, 'simulation_bench.txt');
  writeFileSync(simulation, lines.map((line) => `telegram=|${line}|\n`).join(''));
  const argv = [WMBUSMETERS, '--nonet', '--silent', '--format=json', simulation, 'm', 'iperl', '12345678', KEY];
  const ratios = Array.from({ length: ROUNDS }, () => ours() / rate('wmbusmeters', argv, '"total_m3"'));
  console.log(`${median(ratios).toFixed(2)} times its rate, the median of ${ROUNDS} rounds`);
} else {
  ours();
  console.log('Set WMBUSMETERS to the path of its binary to measure it beside this.');
}
