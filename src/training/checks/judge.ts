import { Rejection } from '../../base/rejection.ts';
import { parseDuration } from '../../base/time.ts';
import type { Lab } from '../../lab/lab.ts';
import type { ReceivedReport } from '../../peers/emt/reports.ts';
import type { ReportChannel } from '../../protocol/report/report.ts';
import { hasFlag } from '../../protocol/status-word.ts';
import { logIn } from '../consumer.ts';
import type { Exercise } from '../exercise.ts';
import type { Text } from '../text.ts';
import { answerFits, certificatesLast, hasProfile, hasRecord, tariffSwitches } from './administrator.ts';
import { fits } from './pattern.ts';
import type { Check, CheckOf } from './schema.ts';

/** Only the exercise's own words: what the gateway said could give a hidden cause away. */
export interface Finding {
  readonly passed: boolean;
  readonly text: Text;
  readonly advice?: Text;
}

interface Watch {
  /** When the trainee took over. */
  readonly start: number;
  readonly from: number;
  readonly reports: readonly ReceivedReport[];
}

const UNANSWERED: Text = {
  en: 'The gateway did not answer this question of the administrator.',
  de: 'Das Gateway hat diese Anfrage des Administrators nicht beantwortet.',
};

/** Lets the exercise's `watch` pass, then looks at each goal. */
export async function judge(lab: Lab, { watch: span, checks }: Exercise, start: number): Promise<Finding[]> {
  const reports: ReceivedReport[] = [];
  const watch = { start, from: lab.clock.now(), reports };
  const stopListening = lab.emt.received.on((received) => reports.push(received));
  await lab.clock.advance(parseDuration(span)).finally(stopListening);
  const findings = [];
  for (const check of checks) findings.push(await findingOf(lab, check, watch));
  return findings;
}

async function findingOf(lab: Lab, check: Check, watch: Watch): Promise<Finding> {
  const { goal: text, advice } = check;
  try {
    const passed = (await found(lab, check, watch)) !== ('absent' in check && check.absent);
    return passed ? { passed, text } : { passed, text, advice };
  } catch (error) {
    if (!(error instanceof Rejection)) throw error;
    return { passed: false, text, advice: UNANSWERED };
  }
}

function found(lab: Lab, check: Check, watch: Watch): Promise<boolean> | boolean {
  switch (check.look) {
    case 'answer':
      return answerFits(lab, check);
    case 'profile':
      return hasProfile(lab, check);
    case 'tariff':
      return tariffSwitches(lab, check);
    case 'certificates':
      return certificatesLast(lab, check);
    case 'log':
      return hasRecord(lab, check, check.since === 'start' ? watch.start : watch.from);
    case 'report':
      return watch.reports.some((received) => isMeant(received, check, watch.from));
    case 'login':
      return loginGoes(lab, check);
    case 'supply':
      return fits(lab.meters.get(check.meter).supply, check.has);
  }
}

/** Only values captured during the watch count: a backlog or a substitute does not show that things work now. */
function isMeant({ report, gatewayId }: ReceivedReport, check: CheckOf<'report'>, from: number): boolean {
  const { taf = report.taf, sender = report.sender, forwarded = gatewayId === undefined, meter, obis } = check;
  if (taf !== report.taf || !fits(report.sender, sender) || forwarded !== (gatewayId === undefined)) return false;
  const fresh = ({ entries }: ReportChannel): boolean =>
    entries.some(({ captureTime, status }) => captureTime >= from && !hasFlag(status, 'noValueInWindow'));
  const channels = report.channels.filter((channel) => fresh(channel) && fits(channel.owner, meter ?? channel.owner));
  return channels.length > 0 && obis.every((code) => channels.some((channel) => channel.obis === code));
}

async function loginGoes(lab: Lab, check: CheckOf<'login'>): Promise<boolean> {
  const answer = await logIn(lab, check);
  if (check.refused) return answer?.status === 401;
  const { sees = '' } = check;
  return answer?.status === 200 && answer.body.toString().toLowerCase().includes(sees.toLowerCase());
}
