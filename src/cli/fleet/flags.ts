import { type Command, Option } from 'commander';
import { type Address, parseAddress } from '../../base/address.ts';
import { parseSpeed, type Speed } from '../../base/lab-clock.ts';
import { InputError } from '../../base/rejection.ts';
import { HOUR, MINUTE, parseDuration } from '../../base/time.ts';
import { DEFAULT_BROKER_PORT } from '../../fleet/broker.ts';
import { MOST_SHARDS } from '../../fleet/exchange.ts';
import { FLEET_FAULTS, type FleetFault, type Settings } from '../../fleet/plan.ts';
import type { ShardOptions } from '../../fleet/shard.ts';
import { parsedBy, wholeNumber } from '../options.ts';

const MOST_GATEWAYS = 10_000_000;

export interface MeetingFlags {
  readonly dir?: string;
  readonly broker?: string;
  readonly name?: string;
  readonly json?: boolean;
}

export interface ShardFlags extends MeetingFlags, Pick<ShardOptions, 'gateways' | 'shard' | 'workers' | 'brokerPort'> {
  readonly patience?: number;
}

export interface RunFlags extends ShardFlags, Partial<Omit<Settings, 'peers' | 'trust'>> {
  readonly speed?: Speed;
  readonly for?: number;
  readonly peers?: string;
  readonly trust?: string[];
  readonly firmware?: string;
  readonly metrics?: Address;
}

const duration = parsedBy(parseDuration);

/** The URL is checked later: commander would print a wrong one, password and all. */
export function addBrokerFlags(command: Command, otherwise: string): Command {
  return command
    .addOption(new Option('--broker <url>', `an MQTT broker (default: ${otherwise})`).env('SMGW_BROKER'))
    .option('--name <name>', 'tells fleets on one broker apart (default: default)', parsedBy(parseName))
    .option('--json', 'print only the result, as JSON');
}

export function addShardFlags(command: Command): Command {
  command
    .option('--dir <dir>', "where this shard's files are (default: a temporary directory, removed at the end)")
    .option('--gateways <n>', 'in the whole fleet', wholeNumber(1, MOST_GATEWAYS))
    .option('--shard <i/n>', 'run part i, from 1, of n', parsedBy(parseShard))
    .option('--workers <n>', 'processes (default: by the size, the cores and the open files)', wholeNumber(1, 1024))
    .option(
      '--broker-port <port>',
      `of the embedded broker (default: ${DEFAULT_BROKER_PORT} for shards)`,
      wholeNumber(1, 65_535),
    )
    .option('--patience <duration>', 'how long to wait for the broker or another shard (default: 1m)', duration);
  return addBrokerFlags(command, 'one in shard 1, on loopback');
}

export function addPlanFlags(command: Command): Command {
  const address = parsedBy(parseAddress);
  return command
    .option('--speed <speed>', 'real, max or a factor (default: max with --for, else real)', parsedBy(parseSpeed))
    .option('--for <duration>', "end this long after the fleet's first start, in its own time", duration)
    .option('--interval <duration>', 'between two reports of a gateway (default: 15m)', parsedBy(parseInterval))
    .option('--jitter <duration>', "spread each period's reports over this long (default: 30s)", duration)
    .option('--ramp-up <duration>', 'switch the gateways on over this long (default: 0s)', duration)
    .option('--reconnect', 'a new TLS connection for every report')
    .option('--faulty <share>', 'of the gateways, such as 5% or 0.05', parsedBy(parseShare))
    .option('--faults <kinds>', `given to them in turn (default: ${FLEET_FAULTS.join(',')})`, parsedBy(parseFaults))
    .option('--firmware <file>', 'send this image to every gateway, and activate it')
    .option('--peers <file>', 'profiles of your own administrator, market participant or both')
    .option('--trust <files...>', "the root and sub-CA certificates of your peers' PKI")
    .option('--wakeup <address>', "the first gateway's; the others follow (default: free ports on loopback)", address)
    .option('--han', "open each gateway's consumer interface, on loopback")
    .option('--metrics <address>', 'for Prometheus (default: a free port on loopback)', address)
    .option('--seed <n>', "for the meters' load (default: 1)", wholeNumber(0, 2 ** 32));
}

function parseShard(text: string): ShardOptions['shard'] {
  const [, index = 0, count = 0] = /^\s*(\d+)\s*\/\s*(\d+)\s*$/.exec(text)?.map(Number) ?? [];
  if (index >= 1 && index <= count && count <= MOST_SHARDS) return { index, count };
  throw new InputError('fleet.shard', `Shards count from 1, up to ${MOST_SHARDS}: three are 1/3, 2/3 and 3/3`);
}

function parseName(text: string): string {
  if (/^[\w.-]{1,64}$/.test(text)) return text;
  throw new InputError('fleet.name', 'It must be up to 64 letters, digits and . _ -');
}

/** Those that divide an hour fall on the same instants in Berlin and in UTC. */
function parseInterval(text: string): number {
  const interval = parseDuration(text);
  if (interval >= MINUTE && interval % MINUTE === 0 && HOUR % interval === 0) return interval;
  throw new InputError('fleet.interval', 'It must be whole minutes that divide an hour, like 1m, 5m, 15m or 1h');
}

function parseShare(text: string): number {
  const [, digits, percent] = /^\s*(\d+(?:[.,]\d+)?)\s*(%?)\s*$/.exec(text) ?? [];
  const share = Number(digits?.replace(',', '.')) / (percent ? 100 : 1);
  if (share >= 0 && share <= 1) return share;
  throw new InputError('fleet.share', 'It must be from 0% to 100%, or from 0 to 1');
}

function parseFaults(text: string): FleetFault[] {
  return text.split(',').map((word) => {
    const fault = FLEET_FAULTS.find((name) => name === word.trim().toLowerCase());
    if (!fault) throw new InputError('fleet.fault', `"${word}" is not one of ${FLEET_FAULTS.join(', ')}`);
    return fault;
  });
}
