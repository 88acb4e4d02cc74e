import { existsSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { InputError } from '../base/rejection.ts';
import { hasOwn, type Settings } from './plan.ts';
import { slotsOf } from './roster.ts';

const PORT_RANGE = '/proc/sys/net/ipv4/ip_local_port_range';
/** For the process itself, and for one wave of a firmware campaign. */
const SPARE_FILES = 600;
/** Below this a second process costs more time to start than it saves. */
const SMALL_FLEET = 100;
/** A further process is worth its memory for this many gateways. */
const GATEWAYS_PER_WORKER = 500;
const MOST_WORKERS_PER_CORE = 8;

export interface Machine {
  readonly cores: number;
  /** Per process. */
  readonly openFiles: number;
  /** From which the system picks free TCP ports. */
  readonly ports: number;
}

export function thisMachine(): Machine {
  const { userLimits } = process.report.getReport() as { userLimits?: { open_files?: { soft: number | string } } };
  const [low = 0, high = Number.POSITIVE_INFINITY] = existsSync(PORT_RANGE)
    ? readFileSync(PORT_RANGE, 'utf8').trim().split(/\s+/).map(Number)
    : [];
  const openFiles = Number(userLimits?.open_files?.soft) || Number.POSITIVE_INFINITY;
  return { cores: availableParallelism(), openFiles, ports: high - low + 1 };
}

/** How many workers a shard takes. It refuses one that would run out of descriptors or ports halfway. */
export function workersFor(gateways: number, settings: Settings, machine: Machine, wanted?: number): number {
  requirePorts(gateways, settings, machine);
  const filesWith = (workers: number): number =>
    Math.ceil(Math.ceil(gateways / workers) * filesPerGateway(settings)) + SPARE_FILES;
  const worthwhile = gateways < SMALL_FLEET ? 1 : Math.max(Math.ceil(gateways / GATEWAYS_PER_WORKER), 2);
  const least = Math.min(wanted ?? Math.min(worthwhile, machine.cores), gateways);
  const most = wanted === undefined ? Math.min(machine.cores * MOST_WORKERS_PER_CORE, gateways) : least;
  for (let workers = least; workers <= most; workers++) if (filesWith(workers) <= machine.openFiles) return workers;
  throw new InputError(
    'fleet.open-files',
    `${gateways} gateways in ${least} ${least === 1 ? 'process' : 'processes'} need ${filesWith(least)} open files ` +
      `each, and the limit is ${machine.openFiles}. Raise it ("ulimit -n ${filesWith(least)}"), or give more --workers`,
  );
}

function filesPerGateway(settings: Settings): number {
  const { han, reconnect, jitter, faulty } = settings;
  const store = 3;
  const listeners = han ? 3 : 2;
  const reportChannel = reconnect ? 0 : hasOwn(settings, 'emt') ? 2 : 1;
  // An outside administrator may hold a channel to each; ours holds one only to a gateway in a secure state.
  const management = hasOwn(settings, 'administrator') ? 2 * faulty : 2;
  // Both ends of a telegram, a report and a time request, for the gateways that share an instant.
  const passing = 6 / slotsOf(jitter);
  return store + listeners + reportChannel + management + passing;
}

function requirePorts(gateways: number, { han, wakeup }: Settings, { ports }: Machine): void {
  if (wakeup.port > 0 && wakeup.port + gateways - 1 > 65_535) {
    throw new InputError('fleet.ports', `${gateways} wake-up ports from ${wakeup.port} upwards would pass 65535`);
  }
  const needed = gateways * (han ? 3 : 2);
  if (needed <= ports) return;
  throw new InputError(
    'fleet.ports',
    `${gateways} gateways need ${needed} TCP ports, and this machine hands out ${ports}. ` +
      'Spread them over more machines or containers with --shard, or widen net.ipv4.ip_local_port_range',
  );
}
