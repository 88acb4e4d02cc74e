import type { Obis } from '../../../base/obis.ts';
import type { MeterValue } from '../../../base/reading.ts';
import { type PtbStatus, type StatusWord, withFlags } from '../../../protocol/status-word.ts';
import type { Grid } from './grid.ts';

/** A meter's values with the gateway's time stamp and verdict. */
export interface Reading {
  readonly meter: string;
  readonly captureTime: number;
  readonly status: StatusWord;
  readonly ptb: PtbStatus;
  readonly values: readonly MeterValue[];
  /** The transformer factors that are already in `values`, if any. Readings compare only under the same factors. */
  readonly factors?: string;
}

/** A reading that stands for a target time. */
export interface Sample extends Reading {
  readonly onTime: boolean;
}

/** One target time of the registration grid, with the best reading of each meter that gave one. */
export interface Slot {
  readonly target: number;
  readonly samples: readonly Sample[];
}

export function valueIn(reading: Reading, obis: Obis): MeterValue | undefined {
  return reading.values.find((value) => value.obis === obis);
}

export function isValid(reading: Reading): boolean {
  return reading.ptb < 3;
}

export function nearestTarget(targets: Grid, instant: number): number {
  const [before, after] = [targets.floor(instant), targets.next(instant)];
  return instant - before < after - instant ? before : after;
}

/** From this instant on, readings are nearer to the next target time. */
export function closingTime(targets: Grid, target: number): number {
  return Math.ceil((target + targets.next(target)) / 2);
}

/** A reading outside the capture window is kept, as a substitute that its status marks. */
export function sampleOf(reading: Reading, onTime: boolean): Sample {
  if (onTime) return { ...reading, onTime };
  const ptb = isValid(reading) ? 2 : reading.ptb;
  return { ...reading, onTime, ptb, status: withFlags(reading.status, 'noValueInWindow') };
}

/** The slot with `sample` in it, or `undefined` if it already has a better one of that meter. */
export function improved(slot: Slot, sample: Sample): Slot | undefined {
  const rival = slot.samples.find(({ meter }) => meter === sample.meter);
  if (rival && !beats(sample, rival, slot.target)) return undefined;
  return { target: slot.target, samples: [...slot.samples.filter((other) => other !== rival), sample] };
}

function beats(sample: Sample, rival: Sample, target: number): boolean {
  if (sample.onTime !== rival.onTime) return sample.onTime;
  if (isValid(sample) !== isValid(rival)) return isValid(sample);
  return Math.abs(sample.captureTime - target) < Math.abs(rival.captureTime - target);
}
