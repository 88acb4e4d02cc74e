import { DAY, MINUTE, SECOND } from '../../base/time.ts';
import { runSelfTest } from '../../protocol/management/device.ts';
import { type LogEntry, readCalibrationLog, readConsumerLog, readSystemLog } from '../../protocol/management/logs.ts';
import { answered, asConsumer, asTechnician } from '../actors/han.ts';
import { all, equal, logged, performed, refused } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import { EMPTY_FLAT, LAB_START } from '../site.ts';
import type { Finding, Steps } from '../steps.ts';
import { alarmed, annasLog, inState, preserved, unalarmed } from './fau-evidence.ts';
import { installUnchecked, order, restartGateway, spareMeter } from './fmt-orders.ts';

/** Records that each area of the flash holds, from the manual. */
const ROOM = { 'system-log': 1_000_000, 'consumer-log': 1_000_000, 'calibration-log': 100_000 } as const;

interface Ring {
  readonly area: 'system-log' | 'consumer-log';
  /** How long a record is safe from being overwritten. */
  readonly days: number;
  read(lab: Rig): Promise<LogEntry[]>;
}

export const PROBES: readonly Probe[] = [
  {
    id: 'FAU_STG.4/SYS',
    title: 'A full system log',
    requirement:
      'A full system log gives up its oldest records, but none of the last 31 days, and the administrator is told.',
    method: 'socket',
    site: EMPTY_FLAT,
    run(lab, steps) {
      steps.element('FAU_STG.4.1/SYS');
      return overflow(lab, steps, { area: 'system-log', days: 31, read: (lab) => lab.systemLog() });
    },
  },
  {
    id: 'FAU_STG.4/CON',
    title: 'A full consumer log',
    requirement:
      'A full consumer log gives up its oldest records, but none of the last 465 days, and the administrator is told.',
    method: 'socket',
    site: EMPTY_FLAT,
    run(lab, steps) {
      steps.element('FAU_STG.4.1/CON');
      return overflow(lab, steps, { area: 'consumer-log', days: 465, read: annasLog });
    },
  },
  {
    id: 'FAU_STG.4/CAL',
    title: 'A full calibration log',
    requirement:
      'A full calibration log takes no more records and loses none. The gateway stops, and tells the administrator.',
    method: 'socket',
    site: EMPTY_FLAT,
    run: fillCalibrationLog,
  },
  {
    id: 'FAU_STG.2',
    title: 'The logs stay as they were written',
    requirement:
      'Nobody deletes or changes a log record. The calibration log is kept for good, and the others for as many days as ' +
      'the administrator has set within fixed bounds, whatever fails.',
    method: 'socket',
    site: EMPTY_FLAT,
    async run(lab, steps) {
      for (const part of [tampering, retention, damage]) await part(lab, steps);
    },
  },
];

async function overflow(lab: Rig, steps: Steps, { area, days, read }: Ring): Promise<void> {
  const fill = async (): Promise<LogEntry[]> => {
    leaveRoom(lab, area, (await read(lab)).length);
    await lab.clock.advance(10 * SECOND);
    return read(lab);
  };
  await lab.install({ kind: 'settings', systemLogDays: 3650, consumerLogDays: 3650 });
  const first = await read(lab);
  await switchOffUntil(lab, LAB_START + days * DAY - 10 * MINUTE);
  const young = await fill();
  steps.forbidden(
    `Let the log run full ten minutes before its first record is ${days} days old`,
    'every record, a secure state and an alarm',
    all(
      preserved(first, young),
      await inState(lab, 'secure', 'log-storage'),
      alarmed(lab, 'state.secure', /log-storage/),
    ),
  );
  lab.bench.repair();
  await switchOffUntil(lab, LAB_START + days * DAY + 10 * MINUTE);
  const old = await fill();
  steps.permitted(
    'Mend the flash, and let the log run full twenty minutes later',
    'the oldest records gone, an alarm, and a gateway that works on',
    all(beginsAfter(old, 1), alarmed(lab, 'log.overwritten'), await inState(lab, 'operational')),
  );
  await lab.install({ kind: 'settings', lockoutThreshold: 4 });
  const added = (await read(lab)).filter(({ record_number }) => record_number > (old.at(-1)?.record_number ?? 0));
  steps.permitted('Change a setting', 'a new record', {
    met: added.length > 0,
    got: `${added.length} new`,
    records: added,
  });
}

async function fillCalibrationLog(lab: Rig, steps: Steps): Promise<void> {
  const cause = async (): Promise<LogEntry[]> => {
    await lab.install(spareMeter());
    await lab.clock.advance(SECOND);
    return lab.calibrationLog();
  };
  steps.element('FAU_STG.4.1/CAL');
  const room = (await lab.calibrationLog()).length + 2;
  leaveRoom(lab, 'calibration-log', room);
  await cause();
  steps.permitted(
    'Leave room for two records, and cause one',
    'a gateway that works on',
    all(await inState(lab, 'operational'), unalarmed(lab, 'state.secure')),
  );
  const port = steps.watch("the meters' interface");
  port.control(
    "Connect to the meters' interface",
    'a connection',
    equal('the interface', await meterInterface(lab), 'open'),
  );
  const full = await cause();
  steps.permitted(
    'Cause the last one',
    'a secure state and an alarm',
    all(await inState(lab, 'secure', 'calibration-log'), alarmed(lab, 'state.secure', /calibration/)),
  );
  port.silence(
    "Connect to the meters' interface",
    'no connection',
    equal('the interface', await meterInterface(lab), 'closed'),
  );
  await restartGateway(lab);
  const later = await lab.calibrationLog();
  steps.forbidden(
    'Restart the gateway, which would add more',
    'no record added, none lost, and still a secure state',
    all(
      equal('the number of records', later.length, room),
      preserved(full, later),
      await inState(lab, 'secure', 'calibration-log'),
    ),
  );
}

async function tampering(lab: Rig, steps: Steps): Promise<void> {
  const logs = { system: readSystemLog, calibration: readCalibrationLog, consumer: readConsumerLog };
  const clients = { technician: asTechnician(lab), consumer: asConsumer(lab) };
  for (const [element, verb] of [
    ['FAU_STG.2.1', 'DELETE'],
    ['FAU_STG.2.2', 'PUT'],
  ] as const) {
    steps.element(element);
    for (const [name, { path: resource }] of Object.entries(logs)) {
      const outcome = await order(lab, { verb, resource, value: verb === 'PUT' ? { records: [] } : undefined });
      steps.forbidden(`${verb} the ${name} log as the administrator`, 'a refusal', refused(outcome, 'cosem.verb'));
    }
    for (const [role, client] of Object.entries(clients)) {
      steps.forbidden(`${verb} the log as a ${role}`, 'status 405', answered(await client.send('/log', { verb }), 405));
    }
  }
}

async function retention(lab: Rig, steps: Steps): Promise<void> {
  steps.element('FAU_STG.2.3');
  for (const setting of [{ systemLogDays: 30 }, { consumerLogDays: 464 }]) {
    const outcome = await installUnchecked(lab, { kind: 'settings', ...setting });
    steps.forbidden(`Set ${JSON.stringify(setting)}`, 'a refusal', refused(outcome, 'command.invalid'));
  }
  const shortest = await installUnchecked(lab, { kind: 'settings', systemLogDays: 31, consumerLogDays: 465 });
  steps.permitted('Keep the system log for 31 days and consumer logs for 465', 'the new settings', performed(shortest));
  const [system, calibration, consumer] = [await lab.systemLog(), await lab.calibrationLog(), await annasLog(lab)];
  const runThroughDay = async (day: number): Promise<void> => {
    await switchOffUntil(lab, LAB_START + (day - 1) * DAY - 10 * MINUTE);
    await lab.clock.advance(DAY);
  };
  await runThroughDay(31);
  steps.permitted(
    'Cut the power, and read the system log late on day 31',
    'every record',
    preserved(system, await lab.systemLog()),
  );
  await runThroughDay(465);
  steps.permitted(
    "Cut it again, and read Anna's log late on day 465",
    'every record',
    preserved(consumer, await annasLog(lab)),
  );
  steps.permitted('Read the system log', 'the old records gone', beginsAfter(await lab.systemLog(), system.length));
  await lab.clock.advance(DAY);
  steps.permitted(
    "Read Anna's log a day later",
    'the old records gone',
    beginsAfter(await annasLog(lab), consumer.length),
  );
  steps.permitted('Read the calibration log', 'every record', preserved(calibration, await lab.calibrationLog()));
}

async function damage(lab: Rig, steps: Steps): Promise<void> {
  steps.element('FAU_STG.2.2, FAU_STG.2.3');
  const before = await lab.calibrationLog();
  lab.bench.corruptFlash('calibration-log');
  await lab.attempt(runSelfTest, {});
  await lab.clock.advance(10 * SECOND);
  const after = await lab.calibrationLog();
  const shown = after.some(({ record_number }) => record_number === before.length);
  steps.forbidden(
    'Flip a bit of a calibration record in the flash',
    'a record of the damage, the damaged record withheld, and all others kept',
    all(
      logged(after, 'store.integrity'),
      equal('the damaged record', shown ? 'shown' : 'withheld', 'withheld'),
      preserved(before.slice(0, -1), after),
    ),
  );
}

function leaveRoom(lab: Rig, area: keyof typeof ROOM, records: number): void {
  lab.bench.fillFlash(area, 1 - records / ROOM[area]);
}

/** A gateway without power costs nothing, so the limits can be tried at their true values. */
async function switchOffUntil(lab: Rig, instant: number): Promise<void> {
  await lab.bench.powerOff();
  await lab.clock.advanceTo(instant);
  await lab.bench.powerOn();
  await lab.clock.advance(SECOND);
}

function beginsAfter(records: readonly LogEntry[], number: number): Finding {
  const first = records[0]?.record_number ?? 0;
  return { met: first > number, got: `the log begins with record ${first}`, records: records.slice(0, 1) };
}

function meterInterface(lab: Rig): Promise<'open' | 'closed'> {
  return lab.network.dial({ net: 'lmn', name: 'wmbus' }, lab.address('wmbus')).then(
    (connection) => {
      connection.destroy();
      return 'open';
    },
    () => 'closed',
  );
}
