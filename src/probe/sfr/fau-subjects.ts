import type { LogEntry } from '../../protocol/management/logs.ts';
import { asTechnician } from '../actors/han.ts';
import { telegram, transmit } from '../actors/radio.ts';
import { equal } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import { ANNAS_METER, ANNAS_READINGS } from '../site.ts';
import type { Finding, Steps } from '../steps.ts';
import { annasLog, newestOf } from './fau-evidence.ts';
import { byPassword, guessAnnasPassword } from './fia-visitors.ts';

export const PROBES: readonly Probe[] = [
  {
    id: 'FAU_GEN.2',
    title: 'Who caused an event',
    requirement: 'In all three logs, a record of what a known user did names that user.',
    method: 'socket',
    run: subjects,
  },
];

async function subjects(lab: Rig, steps: Steps): Promise<void> {
  const named = (record: LogEntry | undefined, user: string): Finding => ({
    ...equal('the subject', record?.subject_identity, user),
    records: record ? [record] : [],
  });
  const newest = async (type: string, message: RegExp): Promise<LogEntry | undefined> =>
    newestOf(
      (await lab.systemLog()).filter((record) => message.test(record.message)),
      type,
    );
  steps.element('FAU_GEN.2.1');
  await lab.install({ ...ANNAS_READINGS, send: '2h' });
  const change = 'profile.processing-changed';
  steps.permitted(
    'Change a profile, and read the system log',
    'the administrator',
    named(await newest(change, /changed/), 'admin'),
  );
  steps.permitted(
    'Read the calibration log',
    'the administrator',
    named(newestOf(await lab.calibrationLog(), change), 'admin'),
  );
  steps.permitted("Read Anna's log", 'the administrator', named((await annasLog(lab)).at(-1), 'admin'));
  await byPassword(lab, 'ben', lab.consumer('ben').password).consumerLog();
  steps.forbidden(
    'Let Ben read his log after Anna',
    'Ben, and not Anna',
    named(await newest('access.granted', /consumer-log/), 'ben'),
  );
  await asTechnician(lab).send('/smgw/srv/log');
  steps.permitted(
    'Let the technician read the system log',
    'the technician',
    named(await newest('access.granted', /IF_GW_SRV/), 'technician'),
  );
  await guessAnnasPassword(lab, 1);
  steps.permitted('Give a wrong password for Anna', 'Anna', named(await newest('han.login-failed', /./), 'anna'));
  const recorded = telegram(lab, { counter: 1, wattHours: 1000 });
  await transmit(lab, recorded, recorded);
  steps.permitted('Replay a telegram', 'its meter', named(await newest('wmbus.replay', /./), ANNAS_METER));
}
