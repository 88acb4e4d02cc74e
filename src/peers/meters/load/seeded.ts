import { berlinOffset } from '../../../base/berlin.ts';
import type { Random } from '../../../base/random.ts';
import { DAY, HOUR, MINUTE } from '../../../base/time.ts';
import { type Medium, MILLI_UNITS } from '../medium.ts';
import type { ModelLoadSettings } from '../settings.ts';
import { type Habits, habitsOf } from './habits.ts';
import { type Load, noise, type Totals } from './load.ts';
import { solarPower } from './solar.ts';

const STEP = 15 * MINUTE;
const STEPS = DAY / STEP;
const YEAR = 365.25;
/** Days count from 1970. Every meter was installed on 1 January 2020, and stands still before that. */
const INSTALLED = Date.UTC(2020, 0, 1) / DAY;
const MID_JANUARY = 14;
/** What an empty flat still draws, as a share of a household: a router's worth of power, and frost protection. */
const EMPTY_SHARE: Readonly<Record<Medium['name'], number>> = {
  electricity: 0.02,
  heat: 0.05,
  gas: 0.05,
  water: 0,
  'hot-water': 0,
};

/** The totals at the start of each quarter hour of one UTC day, and at its end. */
interface Day {
  readonly number: number;
  readonly imported: Float64Array;
  readonly exported: Float64Array | undefined;
}

/** Load from habits and seeded chance. It keeps one day, so a reading costs a look-up. */
export class SeededLoad implements Load {
  readonly step: number = STEP;
  readonly #habits: Habits;
  readonly #daily: number;
  readonly #peakPower: number;
  readonly #salts: readonly [day: number, level: number, burst: number, weather: number];
  readonly #initial: number;
  #day: Day | undefined;

  constructor({ model, annual, pv = 0 }: ModelLoadSettings, medium: Medium, random: Random) {
    const share = { household: 0.75 + random.next() / 2, business: 5, constant: 1, empty: EMPTY_SHARE[medium.name] }[
      model
    ];
    const salt = (): number => random.integer(0, 2 ** 31);
    this.#habits = habitsOf(model, medium.name);
    this.#daily = ((annual ?? medium.annual * share) * MILLI_UNITS) / (model === 'constant' ? 365 : YEAR);
    this.#peakPower = pv * 1000;
    this.#salts = [salt(), salt(), salt(), salt()];
    this.#initial = Math.round(medium.annual * MILLI_UNITS * (1 + random.next()));
  }

  totals(instant: number): Totals {
    const position = Math.max(instant, INSTALLED * DAY) / STEP;
    const { number, imported, exported } = this.#dayOf(Math.floor(position / STEPS));
    const within = position - number * STEPS;
    return { imported: interpolate(imported, within), exported: exported ? interpolate(exported, within) : 0 };
  }

  #dayOf(number: number): Day {
    if (this.#day?.number === number) return this.#day;
    this.#day =
      this.#peakPower > 0 ? this.#sunnyDay(number) : { number, imported: this.#demand(number), exported: undefined };
    return this.#day;
  }

  /** Demand up to a day's start, in closed form. The chance term is smaller than any day's demand, so it only rises. */
  #demandBefore(day: number): number {
    const { winterShare, scatter } = this.#habits;
    const angle = (2 * Math.PI * (day - MID_JANUARY)) / YEAR;
    const season = ((winterShare * YEAR) / (2 * Math.PI)) * Math.sin(angle);
    const chance = scatter * (1 + winterShare * Math.cos(angle)) * noise(this.#salts[0], day);
    return this.#initial + Math.round(this.#daily * (day - INSTALLED + season + chance));
  }

  #demand(day: number): Float64Array {
    const { workday, weekend, scatter, burstChance, baseShare } = this.#habits;
    const [, levelSalt, burstSalt] = this.#salts;
    const lead = berlinOffset(day * DAY + 12 * HOUR) / HOUR;
    // 3 January 1970 was a Saturday.
    const hours = (day + 5) % 7 < 2 ? weekend : workday;
    const sums = new Float64Array(STEPS + 1);
    let sum = 0;
    for (let step = 0; step < STEPS; step++) {
      const weight = hours[((step >> 2) + lead) % 24] ?? 0;
      const level = noise(levelSalt, day * STEPS + step);
      const burst = noise(burstSalt, day * STEPS + step) < (burstChance * weight) / 10 ? 15 + 60 * level ** 2 : 0;
      sum += baseShare * weight * (1 + scatter * (2 * level - 1)) + burst;
      sums[step + 1] = sum;
    }
    const [from, to] = [this.#demandBefore(day), this.#demandBefore(day + 1)];
    return sums.map((part, step) => from + Math.round((to - from) * (sum > 0 ? part / sum : step / STEPS)));
  }

  /** Sun and demand offset each other in each quarter hour, which has no closed form: the days are walked. */
  #sunnyDay(number: number): Day {
    let day = this.#day ?? this.#balance(INSTALLED, 1, { imported: this.#initial, exported: 0 });
    while (day.number !== number) {
      const direction = day.number < number ? 1 : -1;
      const edge = direction > 0 ? STEPS : 0;
      const known = { imported: day.imported[edge] ?? 0, exported: day.exported?.[edge] ?? 0 };
      day = this.#balance(day.number + direction, direction, known);
    }
    return day;
  }

  /** A day from the totals at its start or, walking backwards, at its end. */
  #balance(number: number, direction: 1 | -1, known: Totals): Day {
    const demand = this.#demand(number);
    const sun = solarPower(number, STEPS, this.#salts[3]);
    const [imported, exported] = [new Float64Array(STEPS + 1), new Float64Array(STEPS + 1)];
    for (let step = 0; step < STEPS; step++) {
      const generated = Math.round(((sun[step] ?? 0) * this.#peakPower * 1000 * STEP) / HOUR);
      const net = (demand[step + 1] ?? 0) - (demand[step] ?? 0) - generated;
      imported[step + 1] = (imported[step] ?? 0) + Math.max(net, 0);
      exported[step + 1] = (exported[step] ?? 0) + Math.max(-net, 0);
    }
    const edge = direction > 0 ? 0 : STEPS;
    return {
      number,
      imported: anchor(imported, edge, known.imported),
      exported: anchor(exported, edge, known.exported),
    };
  }
}

function anchor(sums: Float64Array, index: number, value: number): Float64Array {
  const shift = value - (sums[index] ?? 0);
  for (let step = 0; step < sums.length; step++) sums[step] = (sums[step] ?? 0) + shift;
  return sums;
}

function interpolate(sums: Float64Array, position: number): number {
  const step = Math.floor(position);
  const from = sums[step] ?? 0;
  return from + Math.floor(((sums[step + 1] ?? from) - from) * (position - step));
}
