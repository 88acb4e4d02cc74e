import type { Address } from '../base/address.ts';
import { EMULATED_MAKER, formatDeviceId } from '../base/device-id.ts';
import { floorTo, SECOND } from '../base/time.ts';
import type { Seat } from './charter.ts';
import type { FleetFault, Plan } from './plan.ts';

/** A stepped clock looks at every socket at each instant, so gateways share a few instants. */
const MOST_SLOTS = 60;

/** Gateways by their number in the whole fleet, from 0; `to` is not included. */
export interface Range {
  readonly from: number;
  readonly to: number;
}

/** A gateway's part in the plan. */
export interface Place {
  readonly id: string;
  readonly meterId: string;
  readonly wakeup: Address;
  /** When the ramp-up reaches it. */
  readonly joins: number;
  /** Its share of the jitter: by this much it starts and reports late. */
  readonly delay: number;
  /** The end of the first period that it reports on. */
  readonly firstPeriod: number;
  readonly fault: FleetFault | undefined;
}

/** Part `index`, from 1, of `parts` that differ by one gateway at most. */
export function partOf({ from, to }: Range, index: number, parts: number): Range {
  const edge = (part: number): number => from + Math.floor(((to - from) * part) / parts);
  return { from: edge(index - 1), to: edge(index) };
}

export function shardRange({ gateways, shard, shards }: Pick<Seat, 'gateways' | 'shard' | 'shards'>): Range {
  return partOf({ from: 0, to: gateways }, shard, shards);
}

export function numbersIn({ from, to }: Range): number[] {
  return Array.from({ length: to - from }, (_, index) => from + index);
}

export function gatewayIdOf(number: number): string {
  return deviceId(14, number);
}

export function meterIdOf(number: number): string {
  return deviceId(1, number);
}

export function slotsOf(jitter: number): number {
  return Math.max(Math.min(Math.floor(jitter / SECOND), MOST_SLOTS), 1);
}

export function placeOf(number: number, shard: Range, plan: Plan): Place {
  const { start, interval, jitter, rampUp, wakeup } = plan;
  const position = number - shard.from;
  const step = Math.floor((position * MOST_SLOTS) / (shard.to - shard.from));
  const joins = start + floorTo((rampUp * step) / MOST_SLOTS, SECOND);
  const slots = slotsOf(jitter);
  return {
    id: gatewayIdOf(number),
    meterId: meterIdOf(number),
    wakeup: { host: wakeup.host, port: wakeup.port === 0 ? 0 : wakeup.port + position },
    joins,
    delay: floorTo((jitter * (number % slots)) / slots, SECOND),
    firstPeriod: floorTo(joins, interval) + interval,
    fault: faultOf(number, plan),
  };
}

/** The periods that have ended by `until` and that the gateway has had to report on by `now`. */
export function reportsDue({ firstPeriod, delay }: Place, interval: number, now: number, until = now): number {
  return Math.max(Math.floor((Math.min(now - delay, until) - firstPeriod) / interval) + 1, 0);
}

/** Evenly spread over the whole fleet, the kinds in turn. */
function faultOf(number: number, { faulty, faults }: Plan): FleetFault | undefined {
  const millionths = Math.round(faulty * 1e6);
  const among = (gateways: number): number => Math.floor((gateways * millionths) / 1e6);
  return among(number + 1) > among(number) ? faults[among(number) % faults.length] : undefined;
}

function deviceId(sector: number, number: number): string {
  return formatDeviceId({ sector, maker: EMULATED_MAKER, block: 1, serial: number + 1 });
}
