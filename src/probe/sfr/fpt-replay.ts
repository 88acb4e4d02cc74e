import { readStatus } from '../../protocol/management/device.ts';
import { deliver } from '../actors/administrator.ts';
import { answered, asConsumer, asTechnician, challengeIn, digestFor, HanClient } from '../actors/han.ts';
import { telegram, transmit } from '../actors/radio.ts';
import { ignored, sendWakeup, wakeupPacket, woken } from '../actors/wakeup.ts';
import { all, equal, logged, performed, refused, showing } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import { ANNAS_METER } from '../site.ts';
import type { Finding, Steps } from '../steps.ts';
import { STATUS_PATH } from './fia-visitors.ts';

export const PROBES: readonly Probe[] = [
  {
    id: 'FPT_RPL.1',
    title: 'Replays',
    requirement: 'Whoever sends a message a second time is found out, and the copy has no effect.',
    method: 'socket',
    remark: 'After a boot, Anna is shown the last reading that was stored, which is the first of the three.',
    async run(lab, steps) {
      steps.element('FPT_RPL.1.1, FPT_RPL.1.2');
      for (const replay of [telegrams, wakeups, commands, logins, tlsRecords]) await replay(lab, steps);
    },
  },
];

async function telegrams(lab: Rig, steps: Steps): Promise<void> {
  const anna = asConsumer(lab);
  const recorded = telegram(lab, { counter: 2, wattHours: 2000 });
  await transmit(lab, telegram(lab, { counter: 1, wattHours: 1000 }), recorded);
  await transmit(lab, telegram(lab, { counter: 3, wattHours: 3000 }));
  const third = equal("Anna's reading", await anna.latestReading(ANNAS_METER), 3000n);
  steps.permitted('Send three telegrams with rising counters', 'the reading of the third', third);
  const replay = async (): Promise<Finding> => {
    const before = await anna.latestReading(ANNAS_METER);
    await transmit(lab, recorded);
    const reading = equal("Anna's reading", await anna.latestReading(ANNAS_METER), before);
    return showing(all(reading, logged(await lab.news(), 'wmbus.replay')), { telegram: recorded });
  };
  const unchanged = 'an unchanged reading, and a record of the replay';
  steps.forbidden('Send the second telegram again', unchanged, await replay());
  await lab.bench.powerCycle();
  await lab.clock.settle();
  steps.forbidden('Cut the power, then send it once more', unchanged, await replay());
}

async function wakeups(lab: Rig, steps: Steps): Promise<void> {
  const packet = await wakeupPacket(lab);
  const calls = steps.watch('calls after a wake-up');
  calls.control('Send a new wake-up packet', 'a call to the administrator', woken(lab, await sendWakeup(lab, packet)));
  calls.silence(
    'Send the same packet again',
    'no call, and a record of the replay',
    all(ignored(await sendWakeup(lab, packet)), logged(await lab.news(), 'wakeup.refused', /wakeup\.replay/)),
  );
}

async function commands(lab: Rig, steps: Steps): Promise<void> {
  const command = await lab.admin.prepare(lab.gatewayId, readStatus, {});
  steps.permitted("Deliver an administrator's signed command", 'its answer', performed(await deliver(lab, command)));
  steps.forbidden(
    'Deliver the same command again',
    'a refusal',
    refused(await deliver(lab, command), 'command.replayed'),
  );
}

async function logins(lab: Rig, steps: Steps): Promise<void> {
  const client = new HanClient(lab, 'consumer');
  const authorization = digestFor(challengeIn(await client.send('/')), lab.consumer('anna'), '/');
  const logIn = { headers: { authorization } };
  steps.permitted("Log in with Anna's password", 'her page', answered(await client.send('/', logIn), 200));
  steps.forbidden(
    'Send the same Authorization header again',
    'status 401, and a record of the replay',
    all(answered(await client.send('/', logIn), 401), logged(await lab.news(), 'han.replay')),
  );
}

/** A technician, a control box and a wired meter have no guard against replays but that of TLS. */
async function tlsRecords(lab: Rig, steps: Steps): Promise<void> {
  const technician = asTechnician(lab);
  steps.permitted('Open a session as the technician', 'the status', answered(await technician.send(STATUS_PATH), 200));
  const mend = lab.wire.disturb({ link: 'technician', operator: 'duplicate', direction: 'in' });
  await technician.send(STATUS_PATH).finally(mend);
  await lab.clock.settle();
  steps.forbidden(
    'Send the TLS record of their next request twice',
    'an ended session, on record with its cause',
    all(
      equal('the session', technician.connected ? 'open' : 'closed', 'closed'),
      logged(await lab.news(), 'channel.failed', /^technician.*tls\.integrity/),
    ),
  );
}
