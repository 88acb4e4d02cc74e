import { HOUR, MINUTE, SECOND } from '../../base/time.ts';
import { runSelfTest } from '../../protocol/management/device.ts';
import { type LogEntry, readConsumerLog } from '../../protocol/management/logs.ts';
import { deleteProfile } from '../../protocol/management/profiles.ts';
import { asConsumer } from '../actors/han.ts';
import { flipped, telegram, transmit } from '../actors/radio.ts';
import { all, equal, logged, notLogged } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import { ANNAS_METER, ANNAS_READINGS, SETTINGS } from '../site.ts';
import type { Steps } from '../steps.ts';
import { annasLog, complete, entered, having, lacking, newestOf, portalLog } from './fau-evidence.ts';
import { guessAnnasPassword, visit } from './fia-visitors.ts';
import { gatewayImages, restartGateway, SPARE_METER, spareMeter, update } from './fmt-orders.ts';

const FIELDS = 'a number, a time in UTC, a type, a subject and an outcome in each';
const READING = 7_654_321;

/** What is done, and the types of the records that it must leave. */
type Cause = readonly [tried: string, act: (lab: Rig) => Promise<unknown>, ...types: string[]];

const RESTART: Cause = ['Restart the gateway', restartGateway, 'gateway.stopped', 'gateway.started'];
const SYNCHRONISE: Cause = [
  'Wait for the first synchronisation',
  (lab) => lab.clock.advance(MINUTE),
  'time.synchronised',
];
const CHANGE_PROCESSING: Cause = [
  'Change a processing profile',
  (lab) => lab.install({ ...ANNAS_READINGS, send: '2h' }),
  'profile.processing-changed',
];
const DEVIATE: Cause = [
  'Set the clock forward by 28 seconds',
  (lab) => {
    lab.bench.jump(28 * SECOND);
    return lab.clock.advance(MINUTE);
  },
  'time.deviation',
];

const SYSTEM_EVENTS: readonly Cause[] = [
  RESTART,
  SYNCHRONISE,
  [
    'Log in and read a log',
    (lab) => asConsumer(lab).consumerLog(),
    'flow.permitted',
    'channel.opened',
    'access.granted',
  ],
  ['Come to the service interface without a certificate', (lab) => visit(lab, 'technician'), 'channel.failed'],
  [
    "Ask for a consumer's log as the administrator",
    (lab) => lab.attempt(readConsumerLog, { consumer: 'anna' }),
    'access.denied',
  ],
  ['Send a telegram twice', (lab) => transmit(lab, reading(lab, 1), reading(lab, 1)), 'wmbus.accepted', 'wmbus.replay'],
  ['Send an altered telegram', (lab) => transmit(lab, flipped(reading(lab, 2), -1)), 'wmbus.refused'],
  ['Add a user', (lab) => lab.install({ kind: 'consumer', id: 'carla' }), 'profile.changed'],
  CHANGE_PROCESSING,
  ['Run the self-test', (lab) => lab.call(runSelfTest, {}), 'self-test.passed'],
  ['Give a wrong password five times', (lab) => guessAnnasPassword(lab, 5), 'han.login-failed', 'han.blocked'],
  [...DEVIATE, 'state.secure'],
];

const CALIBRATION_EVENTS: readonly Cause[] = [
  RESTART,
  SYNCHRONISE,
  ['Add a meter', (lab) => lab.install(spareMeter('anna')), 'profile.processing-changed'],
  ['Remove it', (lab) => lab.call(deleteProfile, { kind: 'meter', id: SPARE_METER }), 'profile.processing-changed'],
  CHANGE_PROCESSING,
  ['Update the firmware', (lab) => update(lab, gatewayImages(lab).B), 'firmware.installed'],
  ['Let a meter report a fatal error', reportFatalError, 'meter.fault'],
  DEVIATE,
];

export const PROBES: readonly Probe[] = [
  {
    id: 'FAU_GEN.1/SYS',
    title: 'What the system log records',
    requirement:
      'The system log records start, shutdown and the use of each security function, with time, type, subject and ' +
      'outcome. It holds nothing about consumption.',
    method: 'socket',
    remark:
      'Of the events in table 6.3, those of firmware, keys and full logs are checked by the probes of those functions.',
    async run(lab, steps) {
      steps.element('FAU_GEN.1.1/SYS');
      await provoke(lab, steps, SYSTEM_EVENTS, () => lab.systemLog());
      const records = await lab.systemLog();
      const search = steps.watch('the text of the system log');
      const text = records.map((record) => JSON.stringify(record)).join('\n');
      const named = all(logged(records, 'wmbus.accepted'), having('the log', text, ANNAS_METER));
      search.control('Look for the meter whose telegram was taken', 'its id', named);
      const secrets = [String(READING), lab.meterKey(ANNAS_METER), lab.consumer('anna').password];
      const { met } = lacking('the log', text, ...secrets);
      search.silence("Look for its reading, its key and Anna's password", 'none', {
        met,
        got: met ? 'none' : 'one of them',
      });
      steps.element('FAU_GEN.1.2/SYS');
      steps.permitted('Read every record', FIELDS, complete(lab, records));
      const outcomes = ['self-test.passed', 'han.login-failed'].map((type) => newestOf(records, type)?.outcome);
      steps.permitted(
        'Compare a passed test with a failed login',
        'success and failure',
        equal('the outcome', outcomes.join(' and '), 'success and failure'),
      );
    },
  },
  {
    id: 'FAU_GEN.1/CON',
    title: 'What a consumer log records',
    requirement:
      "A consumer's log records what was sent to whom and under which profile, each change to their profiles, meters " +
      'and login, what the administrator did, and the state of the gateway.',
    method: 'socket',
    run: consumerEvents,
  },
  {
    id: 'FAU_GEN.1/CAL',
    title: 'What the calibration log records',
    requirement:
      'The calibration log records start and shutdown, changes of meters, processing profiles and firmware, each ' +
      "comparison of the clock, and the meters' errors.",
    method: 'socket',
    without: ['cls'],
    async run(lab, steps) {
      steps.element('FAU_GEN.1.1/CAL');
      await provoke(lab, steps, CALIBRATION_EVENTS, () => lab.calibrationLog());
      const records = await lab.calibrationLog();
      const commands = steps.watch('records of commands');
      commands.control(
        "Look for the administrator's commands in the system log",
        'records',
        logged(await lab.systemLog(), 'access.granted'),
      );
      commands.silence(
        'Look for them in the calibration log',
        'none, as they do not bear on measuring',
        notLogged(records, 'access.granted'),
      );
      steps.element('FAU_GEN.1.2/CAL');
      steps.permitted('Read every record', FIELDS, complete(lab, records));
    },
  },
];

async function provoke(
  lab: Rig,
  steps: Steps,
  causes: readonly Cause[],
  read: () => Promise<LogEntry[]>,
): Promise<void> {
  let seen = (await read()).length;
  for (const [tried, act, ...types] of causes) {
    await act(lab);
    await lab.clock.settle();
    const news = (await read()).slice(seen);
    seen += news.length;
    steps.permitted(tried, `a record of ${types.join(', ')}`, all(...types.map((type) => logged(news, type))));
  }
}

async function consumerEvents(lab: Rig, steps: Steps): Promise<void> {
  const anna = asConsumer(lab);
  const expect = async (tried: string, expected: string, ...entries: string[][]): Promise<void> => {
    const lines = await portalLog(anna);
    steps.permitted(tried, expected, all(...entries.map((parts) => entered(lines, ...parts))));
  };
  steps.element('FAU_GEN.1.1/CON');
  await lab.install({ ...ANNAS_READINGS, id: 'anna-study', pseudonym: 'subject-7', route: 'administrator' });
  await lab.clock.advance(HOUR);
  await transmit(lab, reading(lab, 1));
  await lab.clock.advance(5 * MINUTE);
  await expect("Let Anna's readings be sent for billing", 'the recipient, the profile and the values', [
    'report.delivered',
    'went to emt',
    'anna-readings',
    String(READING),
  ]);
  await expect('Let them be sent under a pseudonym too', 'a record with the pseudonym', [
    'report.delivered',
    'anna-study',
    'subject-7',
  ]);
  await lab.install({ ...ANNAS_READINGS, send: '2h' });
  await expect('Change her processing profile', 'the old profile and the new', [
    'anna-readings changed',
    '"send":"1h"',
    '"send":"2h"',
  ]);
  await lab.install(spareMeter('anna'));
  await lab.call(deleteProfile, { kind: 'meter', id: SPARE_METER });
  await expect(
    'Give her a meter, and take it away',
    'a record of each',
    [`${SPARE_METER} installed`],
    [`${SPARE_METER} removed`],
  );
  const { credential, username } = lab.consumer('anna');
  const password = 'her new password';
  await lab.install({ kind: 'consumer', id: 'anna', username, password, certificate: credential.certificate });
  await expect('Change her password', 'a record of new credentials', ['anna changed, with new credentials']);
  await lab.install({ ...SETTINGS, lockoutThreshold: 4 });
  await expect("Change the gateway's settings", 'a record of it', ['settings profile gateway changed']);
  await restartGateway(lab);
  await expect('Restart the gateway', 'its shutdown and its start', ['gateway.stopped'], ['gateway.started']);
  lab.bench.fillFlash('meter-data');
  await lab.clock.settle();
  await expect("Fill the gateway's storage", 'a record of the secure state', ['state.secure', 'meter-data-storage']);
  steps.forbidden(
    'Look for her password in the log',
    'no trace of it',
    lacking('her log', (await portalLog(anna)).join('\n'), password),
  );
  steps.element('FAU_GEN.1.2/CON');
  steps.permitted('Read every record', FIELDS, complete(lab, await annasLog(lab)));
}

function reading(lab: Rig, counter: number): Buffer {
  return telegram(lab, { counter, wattHours: READING });
}

async function reportFatalError(lab: Rig): Promise<void> {
  lab.meters.get(ANNAS_METER).addFault({ kind: 'fatal-error' });
  await lab.clock.advance(15 * MINUTE);
}
