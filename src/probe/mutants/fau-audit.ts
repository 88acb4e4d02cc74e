import { Signal } from '../../base/signal.ts';
import { STANDARD_ASSEMBLY } from '../../gateway/assembly.ts';
import type { Audit } from '../../gateway/audit/audit.ts';
import type { AuditEvent, EventDetails } from '../../gateway/audit/event.ts';
import {
  alsoPermit,
  alterAudit,
  type Mutant,
  misleadPart,
  overriding,
  type Swap,
  swapPart,
  withoutPart,
} from './mutant.ts';

function redeclare(type: string, changes: Partial<AuditEvent>): Swap {
  return alterAudit((audit) => ({
    record: (event, details) => audit.record(event.type === type ? { ...event, ...changes } : event, details),
  }));
}

export const MUTANTS: readonly Mutant[] = [
  {
    name: 'keeps-violations-to-itself',
    defect: 'A suspected violation is logged, but the administrator is not told.',
    probes: ['FAU_ARP.1/SYS'],
    assembly: () => redeclare('violation.suspected', { alarm: false }),
  },
  {
    name: 'loses-alarms-at-power-cut',
    defect: 'Alarms that wait for the WAN do not outlast a power cut.',
    probes: ['FAU_ARP.1/SYS'],
    assembly: () =>
      swapPart('admin-service', (part) => ({
        ...part,
        boot: ({ outbox }) => void outbox.queue('alarms').deleteRange(),
      })),
  },
  {
    name: 'overlooks-meter-replays',
    defect: "The analysis of the log has no rule for replays at the meters' interface.",
    probes: ['FAU_SAA.1/SYS', 'RTP.NEMA-20.1'],
    assembly: () =>
      misleadPart('violation-analysis', ({ audit, on }) => {
        const occurred = new Signal<{ event: AuditEvent; details: EventDetails }>();
        on(audit.occurred, (occurrence) => occurrence.event.type !== 'wmbus.replay' && occurred.emit(occurrence));
        return { audit: { ...audit, occurred } };
      }),
  },
  {
    name: 'logs-no-failed-login',
    defect: "A failed login goes into the consumer's log only, and not into the system log.",
    probes: ['FAU_GEN.1/SYS'],
    assembly: () => redeclare('han.login-failed', { logs: ['consumer'] }),
  },
  {
    name: 'logs-no-values',
    defect: 'The consumer log says that a report was sent, but not what was in it.',
    probes: ['FAU_GEN.1/CON', 'FAU_SAR.1/CON'],
    assembly: () =>
      alterAudit((audit) => ({ record: (event, details) => audit.record(event, { ...details, evidence: undefined }) })),
  },
  {
    name: 'changes-tariffs-unrecorded',
    defect: 'Changes of meters and processing profiles do not reach the calibration log.',
    probes: ['FAU_GEN.1/CAL'],
    assembly: () => redeclare('profile.processing-changed', { logs: ['system', 'consumer'] }),
  },
  {
    name: 'logs-no-user',
    defect: 'Every record names the gateway as its cause.',
    probes: ['FAU_GEN.2'],
    assembly: () =>
      alterAudit((audit) => ({ record: (event, details) => audit.record(event, { ...details, subject: undefined }) })),
  },
  {
    name: 'shortens-technicians-log',
    defect: 'The technician is shown only the warnings and errors of the system log.',
    probes: ['FAU_SAR.1/SYS'],
    assembly: () =>
      misleadPart('han', ({ audit }) => {
        const read: Audit['read'] = (log, query) => ({
          records: audit.read(log, query).records.filter(({ level }) => log !== 'system' || level !== 'info'),
        });
        return { audit: { ...audit, read } };
      }),
  },
  {
    name: 'opens-consumer-log-to-administrator',
    defect: "The administrator may read every log, the consumers' too.",
    probes: ['FAU_SAR.1/CON', 'FMT_SMR.1'],
    assembly: () =>
      alsoPermit(
        ({ role }, { action, object }) => role === 'administrator' && action === 'read' && object === 'consumer-log',
      ),
  },
  {
    name: 'skips-a-record-between-pages',
    defect: 'When a log is read in pages, the first record of each further page is left out.',
    probes: ['FAU_SAR.1/CAL'],
    assembly: () =>
      alterAudit((audit) => ({
        read(log, query) {
          const { records, next } = audit.read(log, query);
          return { records, next: next && next + 1 };
        },
      })),
  },
  {
    name: 'overwrites-in-silence',
    defect: 'A full log overwrites its oldest records, and the administrator is not told.',
    probes: ['FAU_STG.4/SYS', 'FAU_STG.4/CON'],
    assembly: () => redeclare('log.overwritten', { alarm: false }),
  },
  {
    name: 'overwrites-young-records',
    defect: 'A full log gives up its oldest records, however young they are.',
    probes: ['FAU_STG.4/SYS', 'FAU_STG.4/CON'],
    assembly: () =>
      alterAudit((audit) => ({
        logbook(log) {
          const logbook = audit.logbook(log);
          return overriding(logbook, {
            deleteBefore: (instant, atMost) => logbook.deleteBefore(atMost ? Infinity : instant, atMost),
          });
        },
      })),
  },
  {
    name: 'meters-on-with-full-calibration-log',
    defect: 'The gateway goes on working when its calibration log is full.',
    probes: ['FAU_STG.4/CAL'],
    assembly: () =>
      misleadPart('storage', ({ state }) => ({
        state: overriding(state, {
          enterSecureState: (cause, ...rest) => cause === 'calibration-log' || state.enterSecureState(cause, ...rest),
        }),
      })),
  },
  {
    name: 'overruns-calibration-log',
    defect: 'Records are still written to a calibration log that is full.',
    probes: ['FAU_STG.4/CAL'],
    assembly: () => ({
      createAudit: (store, clock, gatewayId) => STANDARD_ASSEMBLY.createAudit(store, clock, gatewayId),
    }),
  },
  {
    name: 'ages-consumer-logs-early',
    defect: "The system log's retention time is applied to the consumer logs too.",
    probes: ['FAU_STG.2'],
    assembly: () =>
      misleadPart('storage', ({ configuration }) => ({
        configuration: overriding(configuration, {
          get settings() {
            return { ...configuration.settings, consumerLogDays: configuration.settings.systemLogDays };
          },
        }),
      })),
  },
  {
    name: 'never-checks-its-logs',
    defect: 'A damaged record is dropped without a word, since nothing checks the stored data.',
    probes: ['FAU_STG.2'],
    assembly: () => withoutPart('integrity'),
  },
];
