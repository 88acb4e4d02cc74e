import { berlinDay, fromBerlin } from '../../base/berlin.ts';
import { formatObis, type Obis, obisGroups } from '../../base/obis.ts';
import { DAY, formatInstant, SECOND } from '../../base/time.ts';
import type { ProfileOf } from '../profiles/evaluation.ts';
import { childrenNamed, optionalChild, refusalAt, requiredChild, type XmlElement } from '../xml/read.ts';
import { instantOf, integerOf, invalid, obisOf, usagePointIn } from './elements.ts';

/** A supplier's tariff. Import and export each have their own switches; a TAF 1 has one stage for each. */
export interface SupplierTariff {
  readonly taf: 1 | 2;
  readonly from: number;
  readonly to: number;
  readonly schedules: readonly SupplierSchedule[];
}

export interface SupplierSchedule {
  /** The untariffed register that feeds the stages. */
  readonly source: Obis;
  /** By OBIS group E, which need not be the supplier's tariff number. */
  readonly stages: number[];
  readonly switches: ProfileOf<2>['switches'];
  /** The parts of the billing period whose days have a day profile. TRuDI bills no others. */
  readonly spans: readonly { readonly from: number; readonly to: number }[];
}

interface Stage {
  readonly source: Obis;
  readonly stage: number;
}

type DayPlan = readonly (Stage & { readonly at: string })[];

/** The longest query that VDE-AR-E 2418-6 allows. */
const MAX_DAYS = 1096;
const WEEK = ['sunday', 'monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday'];

export function readSupplierTariff(root: XmlElement): SupplierTariff {
  const analysis = requiredChild(usagePointIn(root), 'AnalysisProfile');
  const useCase = requiredChild(analysis, 'tariffUseCase');
  const taf = integerOf(useCase, 0, 65_535);
  if (taf !== 1 && taf !== 2) throw invalid(useCase, 'is not TAF 1 or 2; write other tariffs as an evaluation profile');
  const from = instantOf(requiredChild(analysis, 'billingPeriod', 'start'));
  const to =
    from + integerOf(requiredChild(analysis, 'billingPeriod', 'duration'), 1, (MAX_DAYS * DAY) / SECOND) * SECOND;
  const stages = stagesOf(analysis);
  const triggers = childrenNamed(analysis, 'TariffChangeTrigger').map((trigger) =>
    requiredChild(trigger, 'TimeTrigger'),
  );
  const calendar = readCalendar(triggers, stages);
  const fallback = stageAt(requiredChild(analysis, 'defaultTariffNumber'), stages);
  const billed = [...stages.values()].filter(({ stage }) => stage !== 63);
  const schedules = [...new Set(billed.map(({ source }) => source))].map((source) => {
    const numbers = [...new Set(billed.filter((stage) => stage.source === source).map(({ stage }) => stage))];
    if (taf === 1 && numbers.length > 1) throw invalid(useCase, `allows one <TariffStage> for ${source}`);
    const stage = fallback.source === source ? fallback.stage : Math.min(...numbers);
    const planOn = (day: number): DayPlan | undefined => calendar(day).find(([first]) => first?.source === source);
    return {
      source,
      stages: numbers,
      switches: [{ at: '00:00:00', stage }, ...datedSwitches(planOn, from, to)],
      spans: taf === 1 || triggers.length === 0 ? [{ from, to }] : plannedSpans(planOn, from, to),
    };
  });
  return { taf, from, to, schedules };
}

function stagesOf(analysis: XmlElement): Map<number, Stage> {
  const stages = new Map<number, Stage>();
  for (const element of childrenNamed(analysis, 'TariffStage')) {
    const [number, code] = [requiredChild(element, 'tariffNumber'), requiredChild(element, 'obisCode')];
    const [a, b, c, d, stage, f] = obisGroups(obisOf(code));
    if (stage < 1 || stage > 63) throw invalid(code, 'is no tariff register: its group E must be 1 to 63');
    if (stages.has(integerOf(number, 0, 65_535))) throw invalid(number, 'is defined twice');
    if (stages.size >= 128) throw invalid(number, 'is past the limit of 128 stages');
    stages.set(integerOf(number, 0, 65_535), { source: formatObis([a, b, c, d, 0, f]), stage });
  }
  return stages;
}

function stageAt(number: XmlElement, stages: ReadonlyMap<number, Stage>): Stage {
  const stage = stages.get(integerOf(number, 0, 65_535));
  if (!stage || stage.stage === 63) throw invalid(number, 'names no <TariffStage> that can be billed');
  return stage;
}

/** For a day, as midnight UTC of its date, the plans that name it, the most specific first. */
type Calendar = (day: number) => DayPlan[];

function readCalendar(triggers: readonly XmlElement[], stages: ReadonlyMap<number, Stage>): Calendar {
  const all = (name: string): XmlElement[] => triggers.flatMap((trigger) => childrenNamed(trigger, name));
  const plans = new Map<string, DayPlan>();
  for (const profile of all('DayProfile')) {
    const plan = dayPlan(profile, stages);
    for (const id of childrenNamed(profile, 'dayId')) {
      if (plans.has(id.text.trim())) throw invalid(id, 'is defined twice');
      plans.set(id.text.trim(), plan);
    }
  }
  const planOf = (id: XmlElement): DayPlan => {
    const plan = plans.get(id.text.trim());
    if (!plan) throw invalid(id, 'names no <DayProfile>');
    return plan;
  };
  const special = new Map<string, DayPlan[]>();
  for (const profile of all('SpecialDayProfile')) {
    const [date, id] = [dateOf(requiredChild(profile, 'specialDayDate')), requiredChild(profile, 'dayId')];
    const [plan, others = []] = [planOf(id), special.get(date)];
    if (others.includes(plan)) continue;
    if (others.some((other) => other[0]?.source === plan[0]?.source))
      throw invalid(id, `is a second day profile for ${date}`);
    special.set(date, [...others, plan]);
  }
  const seasons = all('SeasonProfile')
    .map((season) => ({
      day: berlinDay(instantOf(requiredChild(season, 'seasonStart'))),
      week: requiredChild(season, 'WeekProfile'),
    }))
    .sort((a, b) => a.day - b.day);
  const allYear = all('WeekProfile');
  return (day) => {
    const date = formatInstant(day).slice(0, 10);
    const season = seasons.findLast((candidate) => candidate.day <= day);
    const weekdays = (season ? [season.week] : allYear).flatMap((week) =>
      childrenNamed(week, WEEK[new Date(day).getUTCDay()] ?? ''),
    );
    return [...(special.get(date) ?? []), ...(special.get(date.slice(5)) ?? []), ...weekdays.map(planOf)];
  };
}

/** Only the changes: suppliers list every quarter of an hour. */
function dayPlan(profile: XmlElement, stages: ReadonlyMap<number, Stage>): DayPlan {
  const entries = childrenNamed(profile, 'DayTimeProfile')
    .map((entry) => {
      const time = requiredChild(entry, 'startTime');
      const at = [digits(time, 'hour', 0, 23), digits(time, 'minute', 0, 59), digits(time, 'second', 0, 59)];
      return { at: at.map((part = '00') => part).join(':'), ...stageAt(requiredChild(entry, 'tariffNumber'), stages) };
    })
    .sort((a, b) => a.at.localeCompare(b.at));
  if (new Set(entries.map(({ source }) => source)).size !== 1) {
    throw refusalAt(profile, 'billing.invalid', 'a <DayProfile> needs stages of exactly one register, such as 1.8.x');
  }
  const clash = entries.find(
    ({ at, stage }, index) => entries[index + 1]?.at === at && entries[index + 1]?.stage !== stage,
  );
  if (clash) throw refusalAt(profile, 'billing.invalid', `this <DayProfile> has two tariffs for ${clash.at}`);
  const changes = entries.filter(({ stage }, index) => entries[index - 1]?.stage !== stage);
  if (changes.length > 1440) throw refusalAt(profile, 'billing.invalid', 'a day may have up to 1440 switches');
  return changes;
}

function digits(parent: XmlElement, name: string, min: number, max: number): string | undefined {
  const element = optionalChild(parent, name);
  return element && String(integerOf(element, min, max)).padStart(2, '0');
}

/** `2026-12-24`, or `12-24` for every year. */
function dateOf(element: XmlElement): string {
  const [year, month, day] = [
    digits(element, 'year', 1970, 9999),
    digits(element, 'month', 1, 12),
    digits(element, 'day_of_month', 1, 31),
  ];
  if (!month || !day) throw refusalAt(element, 'billing.invalid', '<specialDayDate> needs <month> and <day_of_month>');
  return [year, month, day].filter(Boolean).join('-');
}

type PlanOn = (day: number) => DayPlan | undefined;

function plannedSpans(planOn: PlanOn, from: number, to: number): SupplierSchedule['spans'] {
  const midnight = (day: number): number => fromBerlin({ year: 1970, month: 1, day: 1 + day / DAY });
  const spans: { from: number; to: number }[] = [];
  for (let day = berlinDay(from); midnight(day) < to; day += DAY) {
    if (!planOn(day)) continue;
    const joined = spans.at(-1)?.to === midnight(day) ? spans.pop() : undefined;
    spans.push({ from: joined?.from ?? Math.max(from, midnight(day)), to: Math.min(to, midnight(day + DAY)) });
  }
  return spans;
}

function datedSwitches(planOn: PlanOn, from: number, to: number): SupplierSchedule['switches'] {
  const dates = new Map<DayPlan, string[]>();
  for (let day = berlinDay(from); day <= berlinDay(to); day += DAY) {
    const plan = planOn(day);
    if (plan) dates.set(plan, [...(dates.get(plan) ?? []), formatInstant(day).slice(0, 10)]);
  }
  return [...dates].flatMap(([plan, days]) => plan.map(({ at, stage }) => ({ at, stage, days })));
}
