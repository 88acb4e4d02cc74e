import { selfSignedCredential } from '../../pki/self-signed.ts';
import { readStatus } from '../../protocol/management/device.ts';
import { readConsumerLog } from '../../protocol/management/logs.ts';
import { readProfile } from '../../protocol/management/profiles.ts';
import { deliver, signedBy } from '../actors/administrator.ts';
import { answered, asConsumer, asTechnician, HanClient, readingPath } from '../actors/han.ts';
import { taken, telegram } from '../actors/radio.ts';
import { ignored, sendWakeup, wakeupPacket, woken } from '../actors/wakeup.ts';
import { all, equal, performed, refused, showing } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import { ANNAS_METER } from '../site.ts';
import type { Finding, Steps } from '../steps.ts';

/** One path of each kind that an interface serves. */
const PATHS = {
  consumer: ['/', '/log', '/certificate', readingPath(ANNAS_METER), '/json/conlogbook/0', '/cgi-bin/hanservice.cgi'],
  technician: ['/', '/smgw/srv/status', '/smgw/srv/log'],
} as const;

export const PROBES: readonly Probe[] = [
  {
    id: 'FDP_ACC.2',
    title: 'Complete access control',
    requirement: 'Every party, at every interface and for every object, is subject to the access policy.',
    method: 'socket',
    async run(lab, steps) {
      steps.element('FDP_ACC.2.1, FDP_ACC.2.2');
      const holders = {
        Anna: lab.consumer('anna').credential,
        'the technician': lab.technician,
        'the administrator': lab.directory.credential('admin/tls'),
        'the control box': lab.directory.credential('han/cls'),
        "a stranger who uses Anna's name": selfSignedCredential('han', {
          name: 'anna',
          role: 'CON',
          now: lab.clock.now(),
        }),
        'a client without a certificate': undefined,
      };
      for (const [endpoint, entitled, refusal] of [
        ['technician', 'the technician', 0],
        ['consumer', 'Anna', 401],
      ] as const) {
        for (const [who, credential] of Object.entries(holders)) {
          const client = new HanClient(lab, endpoint, { credential });
          // A refused handshake is the same whatever the path.
          const paths = who !== entitled && refusal === 0 ? PATHS[endpoint].slice(-1) : PATHS[endpoint];
          const tried = `As ${who}, ask the ${endpoint}'s port for ${paths.join(', ')}`;
          if (who === entitled) steps.permitted(tried, 'each', await statuses(client, paths, 200));
          else steps.forbidden(tried, 'none', await statuses(client, paths, refusal));
        }
      }
      const command = await lab.admin.prepare(lab.gatewayId, readStatus, {});
      steps.permitted(
        "Send a command under the administrator's signature",
        'its answer',
        performed(await deliver(lab, command)),
      );
      const foreign = await signedBy(lab, 'emt/sig', command);
      steps.forbidden(
        "Send it under the market participant's",
        'a refusal',
        refused(await deliver(lab, foreign), 'command.signature'),
      );
    },
  },
  {
    id: 'FDP_ACF.1',
    title: 'Access rules',
    requirement:
      'Consumers read only their own data, and technicians only the system log. Only the administrator wakes the ' +
      'gateway, and it sees neither consumption nor consumer logs. Nobody reads a symmetric key.',
    method: 'socket',
    remark: 'FDP_ACF.1.3 adds no rule.',
    async run(lab, steps) {
      steps.element('FDP_ACF.1.1, FDP_ACF.1.2');
      await localRules(lab, steps);
      await wanRules(lab, steps);
      steps.element('FDP_ACF.1.4');
      const log = await lab.attempt(readConsumerLog, { consumer: 'anna' });
      steps.forbidden("As the administrator, read Anna's log", 'a refusal', refused(log, 'access.denied'));
      const profile = JSON.stringify(await lab.call(readProfile, { kind: 'meter', id: ANNAS_METER }));
      const visible =
        `${profile}\n${JSON.stringify([await lab.systemLog(), await lab.calibrationLog()])}`.toUpperCase();
      const search = (text: string, wanted: boolean): Finding =>
        showing(equal('whether it is there', visible.includes(text), wanted), { profile });
      const view = steps.watch('what the administrator can read');
      view.control(
        "Search the meter's profile and the administrator's logs for the meter's id",
        'a match',
        search(ANNAS_METER, true),
      );
      view.silence("Search them for the meter's key", 'no match', search(lab.meterKey(ANNAS_METER), false));
      view.silence("Search them for Anna's reading", 'no match', search(String(READING), false));
    },
  },
];

const READING = 918_273_645;

async function localRules(lab: Rig, steps: Steps): Promise<void> {
  const path = readingPath(ANNAS_METER);
  const reading = await taken(lab, telegram(lab, { counter: 1, wattHours: READING }), READING);
  steps.permitted('Send a telegram to the LMN, and read it as Anna', 'her reading', reading);
  const [ben, technician] = [asConsumer(lab, lab.consumer('ben')), asTechnician(lab)];
  steps.forbidden("As Ben, ask for Anna's meter", 'status 404', answered(await ben.send(path), 404));
  steps.forbidden(
    "As Ben, ask for the log under Anna's path",
    'status 404',
    answered(await ben.conexa({ method: 'log' }, 'anna'), 404),
  );
  steps.forbidden(
    'As Anna, write to her meter',
    'status 405',
    answered(await asConsumer(lab).send(path, { verb: 'PUT', body: '{}' }), 405),
  );
  steps.permitted(
    'As the technician, read the system log',
    'the log',
    answered(await technician.send('/smgw/srv/log'), 200),
  );
  steps.forbidden(
    'As the technician, delete it',
    'status 405',
    answered(await technician.send('/smgw/srv/log', { verb: 'DELETE' }), 405),
  );
  steps.forbidden("As the technician, ask for Anna's meter", 'status 404', answered(await technician.send(path), 404));
}

async function wanRules(lab: Rig, steps: Steps): Promise<void> {
  const calls = steps.watch('calls after a wake-up');
  calls.control(
    'Wake the gateway as the administrator',
    'a call',
    woken(lab, await sendWakeup(lab, await wakeupPacket(lab))),
  );
  const packet = await wakeupPacket(lab, { key: lab.directory.read('emt/sig.key') });
  calls.silence('Wake it as the market participant', 'no call', ignored(await sendWakeup(lab, packet)));
  const reaction = await sendWakeup(lab, telegram(lab, { counter: 2, wattHours: READING + 1 }));
  const reading = equal("Anna's reading", await asConsumer(lab).latestReading(ANNAS_METER), READING);
  calls.silence("Send a good telegram to the WAN's port", 'an unchanged reading', all(ignored(reaction), reading));
}

async function statuses(client: HanClient, paths: readonly string[], wanted: number): Promise<Finding> {
  const found: number[] = [];
  for (const path of paths) found.push((await client.send(path)).status);
  client.close();
  const got = found.every((status) => status === 0)
    ? 'a connection that was ended'
    : `the statuses ${found.join(', ')}`;
  return { met: found.every((status) => status === wanted), got };
}
