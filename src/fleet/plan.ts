import { isDeepStrictEqual } from 'node:util';
import { type Address, LOOPBACK } from '../base/address.ts';
import { InputError } from '../base/rejection.ts';
import { floorTo, formatDuration, MINUTE, SECOND } from '../base/time.ts';
import type { Trust } from '../pki/validation.ts';
import type { Profile } from '../protocol/profiles/profile.ts';
import type { FleetDirectory } from './directory.ts';

const PLAN_FILE = 'plan.json';

export const FLEET_FAULTS = ['outage', 'power-cut', 'clock', 'meter'] as const;
export type FleetFault = (typeof FLEET_FAULTS)[number];

/** What the user chooses. The names are those of the flags. */
export interface Settings {
  readonly interval: number;
  readonly jitter: number;
  readonly rampUp: number;
  /** From 0 to 1. */
  readonly faulty: number;
  readonly faults: readonly FleetFault[];
  readonly seed: number;
  readonly reconnect: boolean;
  readonly han: boolean;
  /** Of the shard's first gateway. The others follow port by port; with port 0 each takes a free one. */
  readonly wakeup: Address;
  /** An `administrator` or `emt` profile here takes the place of our own peer. */
  readonly peers: readonly Profile[];
  readonly trust: Trust;
}

/** Settled at a shard's first run, since the gateways' profiles and the workers' ledgers follow from it. */
export interface Plan extends Settings {
  readonly start: number;
  readonly workers: number;
}

/** A gateway restarted within the jitter may be twice as late, and its reading must still be nearest to its period. */
const JITTER_SHARE = 5;

export function settingsFrom(given: Partial<Settings>): Settings {
  const { interval = 15 * MINUTE } = given;
  const longest = floorTo(interval / JITTER_SHARE, SECOND);
  const { jitter = Math.min(30 * SECOND, longest) } = given;
  if (jitter > longest) {
    const message = `with reports every ${formatDuration(interval)}, --jitter is at most ${formatDuration(longest)}`;
    throw new InputError('fleet.jitter', message);
  }
  return {
    interval,
    jitter,
    rampUp: given.rampUp ?? 0,
    faulty: given.faulty ?? 0,
    faults: given.faults ?? FLEET_FAULTS,
    seed: given.seed ?? 1,
    reconnect: given.reconnect ?? false,
    han: given.han ?? false,
    wakeup: given.wakeup ?? { host: LOOPBACK, port: 0 },
    peers: given.peers ?? [],
    trust: given.trust ?? { anchors: [] },
  };
}

export function loadPlan(directory: FleetDirectory): Plan | undefined {
  return directory.load<Plan>(PLAN_FILE);
}

export function savePlan(directory: FleetDirectory, plan: Plan): void {
  directory.save(PLAN_FILE, plan);
}

/** A flag that is left out follows what is settled; one that contradicts it is refused. */
export function requireUnchanged(settled: object, given: object, whose: string): void {
  for (const [name, value] of Object.entries(JSON.parse(JSON.stringify(given)) as object)) {
    if (isDeepStrictEqual(value, settled[name as keyof typeof settled])) continue;
    const flag = name === 'shards' ? 'shard' : name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    const message = `${whose} was set up with another --${flag}. Give the same, or start a new fleet in another --dir`;
    throw new InputError('fleet.settled', message);
  }
}

export function hasOwn({ peers }: Pick<Settings, 'peers'>, party: 'administrator' | 'emt'): boolean {
  return !peers.some(({ kind }) => kind === party);
}
