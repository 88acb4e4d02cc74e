import { MINUTE, SECOND } from '../../base/time.ts';
import { answered, asConsumer, asTechnician } from '../actors/han.ts';
import { all, equal, logged, refused } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import { SETTINGS } from '../site.ts';
import type { Steps } from '../steps.ts';
import { byPassword, guessAnnasPassword, STATUS_PATH } from './fia-visitors.ts';
import { installUnchecked } from './fmt-orders.ts';

const BLOCK = 5 * MINUTE;

export const PROBES: readonly Probe[] = [
  {
    id: 'FIA_AFL.1',
    title: 'Failed logins',
    requirement:
      'After as many failed logins as the administrator has set, from 3 to 10, the consumer interface is blocked for ' +
      '5 minutes and the system log says so.',
    method: 'socket',
    async run(lab, steps) {
      steps.element('FIA_AFL.1.1');
      for (const lockoutThreshold of [2, 11]) {
        const outcome = await installUnchecked(lab, { ...SETTINGS, lockoutThreshold });
        steps.forbidden(`Set the threshold to ${lockoutThreshold}`, 'a refusal', refused(outcome, 'command.invalid'));
      }
      await reach(lab, steps, 10);
      await lab.clock.advance(BLOCK);
      await reach(lab, steps, 3);
      await waitOut(lab, steps);
    },
  },
];

async function reach(lab: Rig, steps: Steps, lockoutThreshold: number): Promise<void> {
  const anna = byPassword(lab, 'anna', lab.consumer('anna').password);
  await lab.install({ ...SETTINGS, lockoutThreshold });
  await guessAnnasPassword(lab, lockoutThreshold - 1);
  steps.permitted(
    `Set it to ${lockoutThreshold}, fail ${lockoutThreshold - 1} times, then give the right password`,
    'her page',
    answered(await anna.send('/'), 200),
  );
  const statuses = new Set(await guessAnnasPassword(lab, lockoutThreshold));
  steps.forbidden(
    `Fail ${lockoutThreshold} times, then give the right password`,
    'status 401 for each failure, then 403 and a record',
    all(
      equal('the status of the failures', [...statuses].join(), '401'),
      answered(await anna.send('/'), 403),
      logged(await lab.news(), 'han.blocked'),
    ),
  );
}

async function waitOut(lab: Rig, steps: Steps): Promise<void> {
  const end = lab.clock.now() + BLOCK;
  const ben = asConsumer(lab, lab.consumer('ben'));
  steps.element('FIA_AFL.1.2');
  steps.forbidden("Come with Ben's certificate", 'status 403', answered(await ben.send('/'), 403));
  steps.permitted(
    'Come to the service interface',
    'the status',
    answered(await asTechnician(lab).send(STATUS_PATH), 200),
  );
  await lab.bench.powerCycle();
  await lab.clock.settle();
  steps.forbidden('Cut the power, and come again', 'status 403', answered(await ben.send('/'), 403));
  await lab.clock.advanceTo(end - SECOND);
  steps.forbidden('Come after 4 minutes and 59 seconds', 'status 403', answered(await ben.send('/'), 403));
  await lab.clock.advanceTo(end);
  steps.permitted('Come after 5 minutes', 'his page', answered(await ben.send('/'), 200));
}
