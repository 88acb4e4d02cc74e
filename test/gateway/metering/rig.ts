import { formatDecimal, parseDecimal } from '../../../src/base/decimal.ts';
import { parseInstant } from '../../../src/base/time.ts';
import { Evaluation } from '../../../src/gateway/metering/engine/evaluation.ts';
import { evaluationProfile } from '../../../src/protocol/profiles/evaluation.ts';
import { CLEAN_STATUS } from '../../../src/protocol/status-word.ts';

export const [METER, OTHER_METER] = ['1EMU0100000001', '1EMU0100000002'];
export const ENERGY = '1-0:1.8.0*255';

export function profileWith(fields) {
  return evaluationProfile.parse({ kind: 'evaluation', id: 'test', consumer: 'anna', meters: [METER], ...fields });
}

export function reading(
  captureTime: number,
  value,
  { meter = METER, obis = ENERGY, ptb = 0, status = CLEAN_STATUS } = {},
) {
  return { meter, captureTime, status, ptb: ptb as 0, values: [{ obis, unit: 30, ...parseDecimal(String(value)) }] };
}

/** `{ '1.8.1': '360' }` */
export function byCode(registers) {
  return Object.fromEntries(registers.map((register) => [register.obis.slice(4, -4), formatDecimal(register)]));
}

/** An evaluation that is fed by minutes since `start`. */
export function rig(fields, start = '2026-03-02T00:00+01:00') {
  const outcomes = [];
  const at = (minutes: number) => parseInstant(start) + minutes * 60_000;
  const evaluation = new Evaluation(profileWith(fields), at(0), (outcome) => outcomes.push(structuredClone(outcome)));
  const all = (kind: string) => outcomes.filter((outcome) => outcome.kind === kind).map((outcome) => outcome[kind]);
  const read = (minutes: number, value, options = {}) => evaluation.offer(reading(at(minutes), value, options));
  return {
    evaluation,
    at,
    all,
    read,
    series: (...values) => values.map((value, index) => value === undefined || read(15 * index, value)),
    registers: () => byCode(evaluation.registers()),
    snapshots: (list: string) => outcomes.filter((outcome) => outcome.list === list).map(({ snapshot }) => snapshot),
  };
}
