import { Rejection } from '../../base/rejection.ts';
import { formatInstant } from '../../base/time.ts';
import { gridFor } from '../../protocol/commissioning/meter-grid.ts';
import { type HolderRole, outOfOrder } from '../../protocol/commissioning/progress.ts';
import { checked } from '../../protocol/cosem/resource.ts';
import {
  commissionMeter,
  configureBilling,
  handOverMeter,
  renewMeterKeys,
  scheduleReadings,
} from '../../protocol/management/commissioning.ts';
import { renewPairing } from '../../protocol/management/wired.ts';
import { type EvaluationProfile, evaluationProfile } from '../../protocol/profiles/evaluation.ts';
import { SERVICE_CHANGED, STEP_TAKEN } from '../audit/events/commissioning.ts';
import type { Context } from '../context.ts';
import { type DeviceRecord, type Ledger, requireHolder } from './ledger.ts';

/** From the commissioning alert to the first tariff, and the duties that follow. */
export function serveMeterSteps(context: Context, ledger: Ledger): void {
  serveHandOver(context, ledger);
  serveCommissioning(context, ledger);
  serveConfiguration(context, ledger);
  serveKeyRenewal(context, ledger);
}

function serveHandOver({ serve, configuration, audit }: Context, ledger: Ledger): void {
  serve(handOverMeter, ({ device, role, to }, { identity: subject }) => {
    const record = role === 'supplier' ? ledger.requireMeter(device) : ledger.requireCommissioned(device);
    if (!configuration.get('emt', to)) {
      throw outOfOrder(`the gateway has no certificates of ${to}`, `apply an emt profile with the id ${to}`);
    }
    const from = record.holders[role];
    // What went to the former holder by these steps goes to the new one.
    const install = [...(role === 'supplier' ? [billingId(device)] : []), scheduleId(device, role)]
      .flatMap((id) => configuration.get('evaluation', id) ?? [])
      .map((profile) => ({ ...profile, recipients: [to] }));
    ledger.put({ ...record, holders: { ...record.holders, [role]: to } }, () => {
      audit.record(STEP_TAKEN, { subject, message: `the ${role} of ${device} is ${to}, after ${from ?? subject}` });
      configuration.apply({ install }, subject);
    });
    return ledger.progress;
  });
}

function serveCommissioning(context: Context, ledger: Ledger): void {
  const { serve, configuration, audit, clock } = context;
  const requireReady = (device: string, meteringPoint: string): DeviceRecord => {
    const record = ledger.requireMeter(device);
    requireHolder(record, 'supplier');
    const taken = ledger
      .all()
      .find(
        (other) => other.stage === 'commissioned' && (other.device === device || other.meteringPoint === meteringPoint),
      );
    if (!taken) return record;
    throw outOfOrder(`${taken.device} is commissioned at ${taken.meteringPoint}`, `decommission ${taken.device}`);
  };

  serve(commissionMeter, async ({ device, meteringPoint }, { identity: subject }) => {
    requireReady(device, meteringPoint);
    await synchroniseClock(context);
    const commissionedAt = formatInstant(clock.now());
    ledger.put({ ...requireReady(device, meteringPoint), stage: 'commissioned', meteringPoint, commissionedAt }, () =>
      audit.record(SERVICE_CHANGED, {
        subject,
        message: `meter ${device} is commissioned at the metering point ${meteringPoint}`,
        german: `Der Zähler ${device} wurde an der Messlokation ${meteringPoint} in Betrieb genommen.`,
        consumers: [configuration.get('meter', device)?.consumer],
      }),
    );
    return ledger.progress;
  });
}

/** The gateway stamps its meters' values, so its clock is theirs. Without a WAN, a valid real-time clock will do. */
async function synchroniseClock({ selfChecks, state }: Context): Promise<void> {
  const check = [...selfChecks].find(({ name }) => name === 'time-deviation');
  for (const deviation of (await check?.run('requested')) ?? []) state.enterSecureState('time-deviation', deviation);
  if (!state.timeValid) throw outOfOrder('the gateway has no valid time', 'a synchronisation with the administrator');
}

function serveConfiguration({ serve, configuration }: Context, ledger: Ledger): void {
  const evaluation = (
    record: DeviceRecord,
    role: HolderRole,
    every: string | undefined,
    own: object,
  ): EvaluationProfile => {
    const { device, meteringPoint } = record;
    const meter = configuration.get('meter', device);
    const capture = meter && { consumer: meter.consumer, ...gridFor(meter, every) };
    const common = { kind: 'evaluation', meters: [device], meteringPoint, ...capture };
    return checked(evaluationProfile, { ...common, recipients: [requireHolder(record, role)], ...own });
  };

  serve(configureBilling, ({ device, billingPeriod, obis }, { identity }) => {
    const record = ledger.requireCommissioned(device);
    const own = { id: billingId(device), taf: 1, billingPeriod, obis: obis ?? record.mainRegister };
    configuration.apply({ install: [evaluation(record, 'supplier', undefined, own)] }, identity);
    return ledger.progress;
  });

  serve(scheduleReadings, ({ device, role, every, send }, { identity }) => {
    const own = { id: scheduleId(device, role), taf: 7, send };
    configuration.apply({ install: [evaluation(ledger.requireCommissioned(device), role, every, own)] }, identity);
    return ledger.progress;
  });
}

function serveKeyRenewal({ serve, commands, audit, clock }: Context, ledger: Ledger): void {
  serve(renewMeterKeys, async ({ device }, subject) => {
    if (ledger.requireCommissioned(device).link !== 'hdlc') {
      throw new Rejection('commissioning.one-way', `${device} only sends, so it keeps its key and has no such duty`);
    }
    await commands.perform(renewPairing, { meterId: device }, subject);
    ledger.put({ ...ledger.requireCommissioned(device), keysRenewedAt: formatInstant(clock.now()) }, () =>
      audit.record(STEP_TAKEN, { subject: subject.identity, message: `meter ${device} has new keys` }),
    );
    return ledger.progress;
  });
}

function billingId(meter: string): string {
  return `billing-${meter.toLowerCase()}`;
}

function scheduleId(meter: string, role: HolderRole): string {
  return `${role}-${meter.toLowerCase()}`;
}
