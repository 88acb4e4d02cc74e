import { MINUTE } from '../../base/time.ts';
import { readStatus, runSelfTest } from '../../protocol/management/device.ts';
import { readFirmware } from '../../protocol/management/firmware.ts';
import { all, equal, logged, performed } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import type { Finding, Steps } from '../steps.ts';
import { procedure, review } from './procedure.ts';
import { Specimen, specimensIn } from './specimen.ts';

const vendor =
  'A device does both. If new firmware does not verify or does not start, the earlier firmware runs again, ' +
  'and the gateway sends the administrator the alarm firmware.failed.';

export const PROBES: readonly Probe[] = [
  review('2.1', {
    title: 'The answer to a failed upgrade',
    requirement: 'The vendor declares that a device falls back, raises an alarm, or both.',
    vendor,
    remark: 'In place of reading the declaration, the steps try both of its claims.',
    run: recoverAndAlarm,
  }),
  procedure('2.2', {
    title: 'Fallback and alarm together',
    requirement: 'Whichever of FR.NEMA-2a and FR.NEMA-2b the vendor declares is met.',
    vendor,
    run: recoverAndAlarm,
  }),
  procedure('2a.1', {
    title: 'Fallback to the earlier firmware',
    requirement: 'After a failed installation a device runs the firmware that it had.',
    vendor,
    async run(lab, steps) {
      await failToStart(lab, steps, 'image A', async (device) => all(device.stands('failed'), await device.runs('A')));
      const gateway = new Specimen(lab, 'gateway');
      await gateway.upload();
      lab.bench.corruptFlash('spare-firmware');
      await gateway.activate();
      const refused = await gateway.refused('B', 'firmware.corrupt');
      steps.forbidden("Flip a bit in the gateway's copy of image B, then activate it", 'image A', refused);
    },
  }),
  procedure('2b.1', {
    title: 'The alarm for a failed upgrade',
    requirement: 'After a failed installation the management system gets an alarm.',
    vendor,
    run: (lab, steps) => failToStart(lab, steps, 'an alarm', async (device) => device.alarmed('unbootable')),
  }),
  procedure('2c.1', {
    title: 'Safe inactive mode',
    requirement: 'A device whose hardware fails during an upgrade may stop in a safe mode.',
    vendor:
      'A gateway with no intact slot enters a secure state: it meters nothing, and status and logs stay readable. ' +
      'A restart after a repair ends it. The meter has no such mode.',
    async run(lab, steps) {
      const gateway = new Specimen(lab, 'gateway');
      await gateway.upload();
      lab.bench.corruptFlash('firmware');
      await lab.attempt(runSelfTest, {});
      const found = all(await stateIs(lab, 'secure', 'firmware'), performed(await lab.attempt(readFirmware, {})));
      steps.forbidden(
        'Damage both slots during an upgrade, and run the self-test',
        'a secure state that can be read',
        found,
      );
      await restart(lab);
      const stays = all(await stateIs(lab, 'secure', 'firmware'), logged(lab.alarms(), 'state.secure'));
      steps.forbidden('Restart the gateway', 'a secure state, and an alarm', stays);
      lab.bench.repair();
      await restart(lab);
      const back = all(await stateIs(lab, 'operational'), await gateway.runs('A'));
      steps.permitted('Repair the flash and restart', 'operation with image A', back);
    },
  }),
  procedure('23.1', {
    title: 'The management system after a failed upgrade',
    requirement: 'The upgrade management system has a way back to the earlier firmware.',
    vendor:
      'The device keeps the earlier firmware. The administrator ends the campaign, reads back, and can try again.',
    remark: 'No device takes a lower version, so the way back is the fallback in the device, not a second upload.',
    async run(lab, steps) {
      await failToStart(lab, steps, 'image A, also in the inventory', async (device) => {
        const listed = lab.upgrades.inventory.get(device.id)?.version;
        return all(device.stands('failed'), await device.runs('A'), equal("the inventory's", listed, '1.0.0'));
      });
      for (const device of specimensIn(lab)) {
        await device.install('B');
        steps.permitted(`Start another campaign for the ${device.kind}`, 'image B', await device.runs('B'));
      }
    },
  }),
];

function recoverAndAlarm(lab: Rig, steps: Steps): Promise<void> {
  return failToStart(lab, steps, 'image A and an alarm', (device) =>
    device.refused('unbootable', 'firmware.start-failed'),
  );
}

async function failToStart(
  lab: Rig,
  steps: Steps,
  expected: string,
  judge: (device: Specimen) => Promise<Finding>,
): Promise<void> {
  for (const device of specimensIn(lab)) {
    await device.install('unbootable');
    await lab.clock.settle();
    const finding = { ...(await judge(device)), records: await lab.news() };
    steps.forbidden(`Give the ${device.kind} an image that verifies and then does not start`, expected, finding);
  }
}

async function stateIs(lab: Rig, ...wanted: string[]): Promise<Finding> {
  const { state, causes } = await lab.call(readStatus, {});
  return equal('the state with its causes', [state, ...causes], wanted);
}

async function restart(lab: Rig): Promise<void> {
  await lab.bench.powerCycle();
  await lab.clock.advance(MINUTE);
}
