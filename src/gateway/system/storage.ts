import { after, every } from '../../base/clock.ts';
import { DAY } from '../../base/time.ts';
import { LOG_OVERWRITTEN, RETENTION_ELAPSED, STORAGE_LOW } from '../audit/events/system.ts';
import type { LogId } from '../audit/logbook.ts';
import type { Context, Part } from '../context.ts';
import type { FlashArea } from './chassis.ts';
import { capacityOf, levelOf } from './flash.ts';

const WARNING_LEVEL = 0.8;
/** FAU_STG.2.3: what a full log never loses. */
const GUARANTEED_DAYS = { system: 31, consumer: 465 } as const;
/** Records between two looks at a growing log. The calibration log is looked at after each. */
const STRIDE = 1024;

/** The secure states of FPT_FLS.1 and FAU_STG.4/CAL, each with what finds it. */
const LIMITS: Readonly<Record<string, (context: Context) => string[]>> = {
  'log-storage': (context) => agingLogs(context).flatMap((log) => makeRoom(context, log)),
  'calibration-log': (context) => review(context, 'calibration-log', context.audit.logbook('calibration').size),
  'meter-data-storage': (context) => review(context, 'meter-data', context.store.usedBytes()),
};

/** FAU_STG.2 and FAU_STG.4: how long the logs are kept, and what happens as the flash fills. */
export const storage: Part = {
  name: 'storage',
  essential: true,
  start(context) {
    const { clock, state, chassis, audit, on } = context;
    const limits = Object.entries(LIMITS);
    for (const [name, find] of limits) context.addSelfCheck({ name, secureState: name, run: () => find(context) });

    const enforce = (): void => {
      for (const [name, find] of limits) for (const finding of find(context)) state.enterSecureState(name, finding);
    };
    on(chassis.changed, ({ flashLost }) => flashLost && enforce());
    on(audit.written, ({ log, record: { record_number: number } }) => {
      const last = log === 'calibration' && number >= capacityOf('calibration-log', chassis);
      // Not at once, since the record's transaction is still open.
      if (last || number % STRIDE === 0) after(clock, 0, enforce);
    });
    every(clock, DAY, () => {
      if (state.timeValid) for (const log of agingLogs(context)) applyRetention(context, log);
    });
  },
};

function agingLogs({ audit }: Context): LogId[] {
  return audit.logs().filter((log) => log !== 'calibration');
}

function applyRetention({ store, audit, configuration, clock }: Context, log: LogId): void {
  const { systemLogDays, consumerLogDays } = configuration.settings;
  const days = log === 'system' ? systemLogDays : consumerLogDays;
  const horizon = clock.now() - days * DAY;
  const notices = store.table<number>('storage/notices');
  store.transaction(() => {
    if (audit.logbook(log).deleteBefore(horizon) === 0) return;
    store.scrub();
    if ((notices.get(log) ?? Number.NEGATIVE_INFINITY) > horizon) return;
    notices.put(log, clock.now());
    audit.record(RETENTION_ELAPSED, {
      message: `${nameOf(log)}: records older than ${days} days are deleted`,
      german: `Einträge, die älter als ${days} Tage sind, werden gelöscht.`,
      consumers: log === 'system' ? [] : [log.slice('consumer/'.length)],
    });
  });
}

/** A full log gives up its oldest tenth, as far as that is older than the guaranteed time. */
function makeRoom(context: Context, log: LogId): string[] {
  const { audit, chassis, clock, state, store } = context;
  const kind = log === 'system' ? 'system' : 'consumer';
  const logbook = audit.logbook(log);
  const capacity = capacityOf(`${kind}-log`, chassis);
  if (logbook.size >= capacity && state.timeValid) {
    const excess = logbook.size - Math.floor(0.9 * capacity);
    const gone = logbook.deleteBefore(clock.now() - GUARANTEED_DAYS[kind] * DAY, excess);
    if (gone > 0) {
      store.scrub();
      audit.record(LOG_OVERWRITTEN, { message: `${nameOf(log)} is full: its ${gone} oldest records went`, cause: log });
    }
  }
  return review(context, `${kind}-log`, logbook.size, nameOf(log));
}

/** Warns once each time that an area passes the warning level, and gives a finding if it is full. */
function review({ store, audit, chassis }: Context, area: FlashArea, used: number, name = nameOfArea(area)): string[] {
  const level = levelOf(area, used, chassis);
  const warned = store.table<true>('storage/warned');
  if (level < WARNING_LEVEL) {
    if (warned.get(name)) warned.delete(name);
  } else if (!warned.get(name)) {
    store.transaction(() => {
      warned.put(name, true);
      audit.record(STORAGE_LOW, { message: `${name} has taken ${Math.floor(level * 100)} % of its space` });
    });
  }
  return level < 1 ? [] : [`${name} has no space left`];
}

function nameOf(log: LogId): string {
  return log === 'system' ? 'the system log' : `the log of consumer ${log.slice('consumer/'.length)}`;
}

function nameOfArea(area: FlashArea): string {
  return `the ${area.replace('-', ' ')}`;
}
