import { HOUR, MINUTE, SECOND } from '../../base/time.ts';
import { readStatus, restart, runSelfTest } from '../../protocol/management/device.ts';
import { answered, asConsumer, asTechnician } from '../actors/han.ts';
import { taken, telegram, transmit } from '../actors/radio.ts';
import { all, equal, logged, showing } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import { ANNAS_METER, EMPTY_FLAT } from '../site.ts';
import type { Finding } from '../steps.ts';

type Fault = readonly [tried: string, cause: string, induce: (bench: Rig['bench']) => unknown];

const FAULTS: readonly Fault[] = [
  ['Interchange the WAN and HAN cables', 'network-separation', (bench) => bench.cable('swapped')],
  ['Connect the HAN to the WAN', 'network-separation', (bench) => bench.cable('bridged')],
  ['Fill the flash for the system log', 'log-storage', (bench) => bench.fillFlash('system-log')],
  ['Fill the flash for meter data', 'meter-data-storage', (bench) => bench.fillFlash('meter-data')],
  ['Put the clock back by more than 3 % of 15 minutes', 'time-deviation', (bench) => bench.jump(-28 * SECOND)],
  [
    'Corrupt both firmware images, and boot',
    'firmware',
    (bench) => {
      bench.corruptFlash('firmware');
      return bench.powerCycle();
    },
  ],
];

export const PROBES: readonly Probe[] = [
  {
    id: 'FPT_FLS.1',
    title: 'Secure state',
    requirement:
      'A wrong clock, full storage, mixed-up networks or a failed boot put the gateway in a secure state, in which it meters nothing.',
    method: 'socket',
    async run(lab, steps) {
      steps.element('FPT_FLS.1.1');
      const anna = asConsumer(lab);
      let counter = 0;
      const next = (): Buffer => telegram(lab, { counter: ++counter, wattHours: counter * 1000 });
      const shown = steps.watch("Anna's reading");
      for (const [tried, cause, induce] of FAULTS) {
        const alarms = lab.alarms().length;
        await induce(lab.bench);
        await lab.clock.advance(10 * SECOND);
        const { state, causes } = await lab.call(readStatus, {});
        const secure = all(equal('the state', state, 'secure'), equal('the list of causes', causes, [cause]));
        steps.forbidden(
          tried,
          'a secure state, and an alarm',
          all(secure, logged(lab.alarms().slice(alarms), 'state.secure')),
        );
        const before = await anna.latestReading(ANNAS_METER);
        await lab.outcomeOf(transmit(lab, next()));
        shown.silence(
          'Send a good telegram',
          'an unchanged reading',
          equal("Anna's reading", await anna.latestReading(ANNAS_METER), before),
        );
        lab.bench.repair();
        await lab.call(restart, {});
        await lab.clock.advance(5 * SECOND);
        shown.control(
          'Repair it, have it restarted, and send another',
          'its reading',
          await taken(lab, next(), counter * 1000),
        );
      }
    },
  },
  {
    id: 'FPT_TST.1',
    title: 'Self-test',
    requirement:
      'The gateway tests itself at start, regularly and on request, and so lets its users verify its software and data.',
    method: 'socket',
    site: EMPTY_FLAT,
    async run(lab, steps) {
      steps.element('FPT_TST.1.1');
      steps.permitted('Start the gateway', 'a self-test', logged(await lab.news(), 'self-test.passed', /^boot/));
      await lab.clock.advance(4 * HOUR + MINUTE);
      steps.permitted('Wait four hours', 'another', logged(await lab.news(), 'self-test.passed', /^periodic/));
      steps.permitted('Ask for one as the administrator', 'no failed check', await failedChecks(lab, []));
      for (const [who, client] of [
        ['Anna', asConsumer(lab)],
        ['the technician', asTechnician(lab)],
      ] as const) {
        await lab.clock.advance(11 * MINUTE);
        const reply = await client.send('/self-test', { verb: 'POST' });
        await lab.clock.settle();
        steps.permitted(
          `Ask for one as ${who}`,
          'a passed test',
          all(answered(reply, 303), logged(await lab.news(), 'han.self-test')),
        );
      }
      steps.element('FPT_TST.1.3');
      lab.bench.corruptFlash('firmware');
      steps.forbidden(
        'Corrupt the firmware, and ask again',
        'that its check fails',
        await failedChecks(lab, ['firmware']),
      );
      steps.element('FPT_TST.1.2');
      lab.bench.repair();
      lab.bench.corruptFlash('configuration');
      steps.forbidden(
        'Mend it, flip one bit of a profile, and ask again',
        'that the check of the data fails',
        await failedChecks(lab, ['stored-data']),
      );
    },
  },
  {
    id: 'FPT_PHP.1',
    title: 'The seal',
    requirement: 'Whoever looks at the device can tell without doubt whether it has been opened.',
    method: 'inspection',
    remark:
      "The casing is a model. This shows that nothing hides a broken seal, and says nothing about a real seal's quality.",
    site: EMPTY_FLAT,
    async run(lab, steps) {
      const seal = (wanted: string): Finding => equal('the seal', lab.bench.status().seal, wanted);
      steps.element('FPT_PHP.1.2');
      steps.control('Look at a new gateway', 'an intact seal', seal('intact'));
      steps.element('FPT_PHP.1.1');
      await lab.bench.powerOff();
      lab.bench.breakSeal();
      steps.permitted('Open it while it has no power', 'a broken seal', seal('broken'));
      lab.bench.repair();
      await lab.bench.powerOn();
      await lab.call(restart, {});
      await lab.clock.advance(MINUTE);
      steps.forbidden(
        'Try to hide it by a repair, a boot and a restart',
        'a seal that is still broken',
        seal('broken'),
      );
    },
  },
];

async function failedChecks(lab: Rig, wanted: readonly string[]): Promise<Finding> {
  const { checks } = await lab.call(runSelfTest, {});
  const failed = checks.filter(({ passed }) => !passed).map(({ name }) => name);
  const lines = checks.map(({ name, detail = 'passed' }) => `${name}: ${detail}`);
  return showing(equal('the list of failed checks', failed, wanted), { checks: lines.join('\n') });
}
