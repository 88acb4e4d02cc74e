import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseAddress } from '../../src/base/address.ts';
import { chooseAddresses } from '../../src/lab/ports.ts';
import { readSite } from '../../src/lab/site.ts';
import { jsonLines } from '../support/cli.ts';

export const EVENTUALLY = { timeout: 110_000, interval: 100 };

export async function freePort() {
  return parseAddress((await chooseAddresses(readSite({}).value, 'auto')).console).port;
}

export function gatewayList(dir: string) {
  return jsonLines(readFileSync(join(dir, 'gateways.jsonl'), 'utf8'));
}

/** A sample from a running shard's Prometheus endpoint. */
export async function metric(dir: string, name: string) {
  if (!existsSync(join(dir, 'fleet.json'))) return 0;
  const { metrics } = JSON.parse(readFileSync(join(dir, 'fleet.json'), 'utf8'));
  const lines = (await (await fetch(metrics)).text()).split('\n');
  return Number(lines.find((line) => line.startsWith(`smgw_fleet_${name} `))?.split(' ')[1] ?? 0);
}
