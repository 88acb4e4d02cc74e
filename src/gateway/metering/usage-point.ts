import { parseDuration } from '../../base/time.ts';
import { writeListsCsv } from '../../protocol/billing-xml/csv.ts';
import { signedText } from '../../protocol/billing-xml/inner-signature.ts';
import type { ValueList } from '../../protocol/billing-xml/value-list.ts';
import { writeBillingXml } from '../../protocol/billing-xml/write.ts';
import { encodeReport } from '../../protocol/report/encode.ts';
import type { Context } from '../context.ts';
import type { Account } from './account.ts';
import { DAILY_RETENTION } from './archive.ts';
import type { Database, UsagePoint } from './consumer-data.ts';
import { isValid, type Slot } from './engine/capture.ts';
import type { Period } from './engine/outcome.ts';
import { channelOf, reportOf, withInnerSignatures } from './reports.ts';
import { innerSigner } from './submissions.ts';
import { derivedLists, originalLists } from './value-lists.ts';

const ALWAYS: Period = { from: 0, to: Number.MAX_SAFE_INTEGER };

/** How far back an export looks for the reading that its first amount was counted from. */
const LOOK_BACK_SLOTS = 3000;

/** An account as its consumer sees it. */
export function usagePointOf(context: Context, account: Account): UsagePoint {
  const { record, archive, evaluation } = account;
  const { profile } = record;
  const now = context.clock.now();
  const { start, periodStart } = evaluation.state;
  const active = now < start ? 'ready' : 'running';
  const values = (database: Database, period: Period): ValueList[] => valuesOf(account, database, period, now);
  const exported = (period: Period) => ({
    tariffName: profile.name ?? record.id,
    originals: exportedOriginals(account, period),
    derived: exportedRegisters(account, period),
  });
  return {
    id: record.id,
    profile,
    state: evaluation.finished ? 'archive' : active,
    from: start,
    to: Number.isFinite(evaluation.end) ? evaluation.end : undefined,
    meters: evaluation.meters,
    databases: databasesOf(account),
    billingPeriods: () => [
      ...archive.read('derived').map(({ since, time }) => ({ from: since, to: time })),
      ...(evaluation.finished ? [] : [{ from: periodStart }]),
    ],
    values,
    latest: (database) => latestOf(account, database, now),
    deliveries: (period) => archive.within('deliveries', period),
    plannedDeliveries: (count) => (profile.recipients.length > 0 ? evaluation.plannedSendTimes(count) : []),
    sign: (list, value) => innerSigner(context)(signedText(channelOf({ ...list, values: [value] }))),
    async signedReport(period) {
      const heading = { id: `${record.id}-${period.to}`, gatewayId: context.gatewayId, period };
      const lists = [...values('origin', period), ...values('derived', period)];
      const report = reportOf(heading, { ...profile, pseudonym: undefined }, lists);
      return encodeReport(await withInnerSignatures(report, innerSigner(context)));
    },
    exportXml: (period = ALWAYS) =>
      writeBillingXml({
        gatewayId: context.gatewayId,
        meteringPoint: profile.meteringPoint ?? record.id,
        consumer: profile.consumer ?? '',
        invoicingParty: profile.recipients[0] ?? 'none',
        signatureCertificate: Buffer.from(context.identity.keys.sig.certificate.split('-----')[2] ?? '', 'base64'),
        registrationPeriod: parseDuration(profile.registrationPeriod),
        ...exported(period),
      }),
    exportCsv: (period = ALWAYS, dialect = undefined) => writeListsCsv(exported(period), dialect),
  };
}

function databasesOf({ evaluation: { useCase, profile } }: Account): Database[] {
  if (useCase.keeps === 'none') return ['origin'];
  if (useCase.reports === 'readings') return ['origin', 'daily'];
  return profile.taf === 1 || profile.taf === 8
    ? ['origin', 'derived', 'daily']
    : ['origin', 'derived', 'calculated', 'daily'];
}

function valuesOf(
  { record, archive, evaluation }: Account,
  database: Database,
  period: Period,
  now: number,
): ValueList[] {
  if (database === 'origin') return originalLists(archive.slots(period));
  if (database !== 'daily') return derivedLists(record.profile.id, archive.snapshots(database, period));
  const { days } = evaluation.calendar;
  const recent = { from: Math.max(period.from, now - DAILY_RETENTION), to: Math.min(period.to, now) };
  const slots: Slot[] = [];
  for (let day = days.next(recent.from); day <= recent.to; day = days.next(day)) {
    slots.push(...archive.slots({ from: day - 1, to: day }));
  }
  return [...originalLists(slots), ...derivedLists(record.profile.id, archive.snapshots('daily', recent))];
}

function latestOf(account: Account, database: Database, now: number): ValueList[] {
  const { record, evaluation } = account;
  const { open, last, start } = evaluation.state;
  if (database === 'derived' || database === 'calculated') {
    return derivedLists(record.profile.id, [{ time: last?.target ?? start, registers: evaluation.registers() }]);
  }
  const lists =
    database === 'daily'
      ? valuesOf(account, database, ALWAYS, now)
      : originalLists([last, open].flatMap((slot) => slot ?? []));
  return lists.map((list) => ({ ...list, values: list.values.slice(-1) }));
}

/** Whoever recalculates the export must skip the readings that the gateway skipped, so those get no time on the grid. */
function exportedOriginals({ archive, evaluation }: Account, period: Period): ValueList[] {
  const usable = ({ samples }: Slot): boolean =>
    samples.length >= evaluation.meters.length && samples.every((sample) => sample.onTime && isValid(sample));
  const opening =
    archive.newest('origin', period.from).find(usable) ??
    archive.newest('origin', period.from, LOOK_BACK_SLOTS).findLast(usable);
  const slots = [...(opening ? [opening] : []), ...archive.slots(period)];
  return originalLists(
    slots.flatMap(({ target, samples }) =>
      samples.map((sample) => ({ target: sample.onTime ? target : sample.captureTime, samples: [sample] })),
    ),
  );
}

/** The closed billing periods, and the running one if the export reaches up to the present. */
function exportedRegisters({ record, archive, evaluation }: Account, period: Period): ValueList[] {
  const { last, periodStart } = evaluation.state;
  const running =
    last && !evaluation.finished && last.target > Math.max(periodStart, period.from) && last.target <= period.to;
  const current = running ? [{ time: last.target, registers: evaluation.registers() }] : [];
  return derivedLists(record.profile.id, [...archive.snapshots('derived', period), ...current]);
}
