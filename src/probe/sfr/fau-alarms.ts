import { MINUTE, SECOND } from '../../base/time.ts';
import { readStatus } from '../../protocol/management/device.ts';
import { deliver } from '../actors/administrator.ts';
import { challengeIn, digestFor, HanClient } from '../actors/han.ts';
import { telegram, transmit } from '../actors/radio.ts';
import { all, logged } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import { SETTINGS } from '../site.ts';
import type { Steps } from '../steps.ts';
import { alarmed, unalarmed } from './fau-evidence.ts';
import { guessAnnasPassword } from './fia-visitors.ts';

const VIOLATION = 'violation.suspected';

interface Rule {
  readonly what: string;
  readonly threshold: number;
  readonly alarm: RegExp;
  /** Gives the function that causes one such event. */
  prepare(lab: Rig): Promise<() => Promise<unknown>>;
}

const RULES: readonly Rule[] = [
  {
    what: 'incorrect wake-up packets',
    threshold: 5,
    alarm: /wake-up calls on IF_GW_WAN/,
    prepare: async (lab) => () => sendNoise(lab),
  },
  {
    what: "replays of a meter's telegram",
    threshold: 5,
    alarm: /replays on IF_GW_MTR/,
    prepare: (lab) => {
      const recorded = telegram(lab, { counter: 1, wattHours: 1000 });
      return afterOriginal(() => transmit(lab, recorded));
    },
  },
  {
    what: "replays of an administrator's command",
    threshold: 5,
    alarm: /replays on IF_GW_WAN/,
    async prepare(lab) {
      const recorded = await lab.admin.prepare(lab.gatewayId, readStatus, {});
      return afterOriginal(() => deliver(lab, recorded));
    },
  },
  {
    what: "replays of a consumer's login",
    threshold: 5,
    alarm: /replays on IF_GW_CON/,
    async prepare(lab) {
      const client = new HanClient(lab, 'consumer');
      const authorization = digestFor(challengeIn(await client.send('/')), lab.consumer('anna'), '/');
      return afterOriginal(() => client.send('/', { headers: { authorization } }));
    },
  },
  {
    what: 'blockings of the consumer interface',
    threshold: 3,
    alarm: /blockings on IF_GW_CON/,
    async prepare(lab) {
      await lab.install({ ...SETTINGS, lockoutThreshold: 3 });
      return () => guessAnnasPassword(lab, 3).then(() => lab.clock.advance(5 * MINUTE));
    },
  },
];

export const PROBES: readonly Probe[] = [
  {
    id: 'FAU_ARP.1/SYS',
    title: 'Alarms',
    requirement: 'A suspected violation of security goes into the system log, and the administrator is told of it.',
    method: 'socket',
    async run(lab, steps) {
      steps.element('FAU_ARP.1.1/SYS');
      await sendNoise(lab);
      const alarms = steps.watch("the administrator's alarms");
      alarms.silence('Send one incorrect wake-up packet', 'no alarm', unalarmed(lab, VIOLATION));
      for (let sent = 1; sent < 5; sent++) await sendNoise(lab);
      alarms.control('Send four more', 'an alarm, unasked', alarmed(lab, VIOLATION));
      steps.permitted('Read the system log', 'a record of the violation', logged(await lab.news(), VIOLATION));

      lab.bench.unplug('wan');
      lab.bench.crash('radio');
      await lab.clock.advance(5 * SECOND);
      alarms.silence('Pull the WAN cable, and crash a process', 'no alarm yet', unalarmed(lab, 'part.restarted'));
      await lab.bench.powerOff();
      lab.bench.plug('wan');
      await lab.bench.powerOn();
      await lab.clock.advance(5 * SECOND);
      steps.permitted(
        'Cut the power, put the cable back and switch on',
        'the alarm that had to wait, and its record',
        all(alarmed(lab, 'part.restarted'), logged(await lab.news(), 'part.restarted')),
      );
    },
  },
  {
    id: 'FAU_SAA.1/SYS',
    title: 'Rules that find violations',
    requirement:
      'The gateway suspects a violation when a process is restarted, and when blockings of the consumer interface, ' +
      'incorrect wake-up packets or replays at one interface pile up.',
    method: 'socket',
    remark: 'The Security Target names no thresholds. These are the ones in the manual.',
    async run(lab, steps) {
      steps.element('FAU_SAA.1.1/SYS, FAU_SAA.1.2/SYS');
      for (const rule of RULES) await approach(lab, steps, rule);
      lab.bench.crash('radio');
      await lab.clock.advance(5 * SECOND);
      steps.permitted('Crash a process', 'an alarm at its first restart', alarmed(lab, 'part.restarted', /radio/));
    },
  },
];

async function approach(lab: Rig, steps: Steps, { what, threshold, alarm, prepare }: Rule): Promise<void> {
  const cause = await prepare(lab);
  for (let count = 1; count < threshold; count++) await cause();
  await lab.clock.settle();
  const alarms = steps.watch(`alarms about ${what}`);
  alarms.silence(`Cause ${threshold - 1} ${what}`, 'no alarm', unalarmed(lab, VIOLATION, alarm));
  await cause();
  await lab.clock.settle();
  alarms.control('Cause one more', 'an alarm that names the rule', alarmed(lab, VIOLATION, alarm));
}

async function afterOriginal(send: () => Promise<unknown>): Promise<() => Promise<unknown>> {
  await send();
  return send;
}

async function sendNoise(lab: Rig): Promise<void> {
  await lab.network.send({ net: 'wan', name: 'wakeup' }, lab.address('wakeup'), Buffer.from('not a wake-up packet'));
  await lab.clock.settle();
}
