import { HOUR, MINUTE, SECOND } from '../../base/time.ts';
import { readFirmware } from '../../protocol/management/firmware.ts';
import { listProfiles, readProfile } from '../../protocol/management/profiles.ts';
import { answered, asConsumer } from '../actors/han.ts';
import { all, equal, notLogged } from '../findings.ts';
import { consumptionIs, QUARTER } from '../misuse/billing.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import { ANNAS_READINGS, LAB_START } from '../site.ts';
import { procedure } from './procedure.ts';
import { Specimen, specimensIn } from './specimen.ts';

const LARGE_IMAGE = 400_000;

export const PROBES: readonly Probe[] = [
  procedure('6.1', {
    title: 'No recalibration',
    requirement: 'After an upgrade the readings are as accurate as before.',
    vendor: 'Known loads must give the same quarter-hour values before and after, with no flag in the status word.',
    remark:
      "The meter is a model without measuring error. This shows that an upgrade leaves its registers and the gateway's processing alone.",
    async run(lab, steps) {
      const underLoad = async (hour: number) => {
        for (const [quarter, importLimit] of [undefined, 800, 400, 100].entries()) {
          await lab.clock.advanceTo(LAB_START + hour * HOUR + quarter * QUARTER);
          lab.meters.all[0]?.setSupply({ importLimit });
        }
        await lab.clock.advance(QUARTER + 5 * MINUTE);
        return consumptionIs(lab, LAB_START + hour * HOUR, [250, 200, 100, 25]);
      };
      const expected = '250, 200, 100 and 25 Wh';
      steps.control('Draw 1000, 800, 400 and 100 W for a quarter of an hour each', expected, await underLoad(1));
      const devices = specimensIn(lab);
      for (const device of devices) await device.install('B');
      const upgraded = await Promise.all(devices.map((device) => device.runs('B')));
      steps.permitted('Upgrade both devices, and draw the same again', expected, all(...upgraded, await underLoad(3)));
    },
  }),
  procedure('7.1', {
    title: 'The configuration persists',
    requirement: 'An upgrade leaves the configuration as it was.',
    vendor: "The configuration is the gateway's profiles and the meter's pairing. It always persists.",
    async run(lab, steps) {
      await lab.install({ ...ANNAS_READINGS, id: 'set-by-tester', send: '1d' });
      const before = await configurationOf(lab);
      const documented = { met: before.includes('set-by-tester'), got: `${before.length} characters of profiles` };
      steps.control('Add a profile and read all', 'the new one among them', { ...documented, exhibits: { before } });
      for (const device of specimensIn(lab)) {
        await device.install('B');
        const after = await configurationOf(lab);
        const same = { met: after === before, got: after === before ? 'the same profiles' : 'other profiles' };
        steps.permitted(
          `Upgrade the ${device.kind}`,
          'the same profiles, and no new pairing',
          all(await device.runs('B'), { ...same, exhibits: { after } }, notLogged(await lab.news(), 'wired.paired')),
        );
      }
      steps.permitted("Log in with Anna's certificate", 'her page', answered(await asConsumer(lab).send('/'), 200));
    },
  }),
  procedure('8.1', {
    title: 'Metering goes on',
    requirement: 'Readings are taken and stored while an image arrives.',
    vendor: 'Transfers are paced, and leave half of the wired bus to readings.',
    async run(lab, steps) {
      const plan = [
        ['gateway', QUARTER, 4 * SECOND, 'downloading'],
        ['meter', 2 * QUARTER, 12 * SECOND, 'transferring'],
      ] as const;
      for (const [kind, due, lead, state] of plan) {
        const device = new Specimen(lab, kind, LARGE_IMAGE);
        await lab.clock.advanceTo(LAB_START + HOUR + due - lead);
        device.send('B', 'now');
        await lab.clock.advance(lead + SECOND);
        const update = (await lab.call(readFirmware, {})).updates.find((entry) => entry.device === device.id);
        const during = equal("the upgrade's state just after it", update?.state, state);
        await device.until('installed');
        const tried = `Send the ${kind} image B so that a reading falls due in the middle`;
        steps.control(tried, 'a transfer under way, then image B', all(during, await device.runs('B')));
      }
      await lab.clock.advanceTo(LAB_START + 2 * HOUR + 5 * MINUTE);
      const series = consumptionIs(lab, LAB_START + HOUR, [250, 250, 250, 250]);
      steps.permitted("Read the hour's report, at a load of 1 kW", 'four valid values of 250 Wh', series);
    },
  }),
];

async function configurationOf(lab: Rig): Promise<string> {
  const profiles: unknown[] = [];
  for (const { kind, id } of (await lab.call(listProfiles, {})).profiles) {
    profiles.push((await lab.call(readProfile, { kind, id })).profile);
  }
  return JSON.stringify(profiles);
}
