import type { TestImageName } from '../../protocol/firmware/test-images.ts';
import { readDeviceFirmware } from '../../protocol/management/firmware.ts';
import { all, logged } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import type { Finding, Steps } from '../steps.ts';
import { procedure } from './procedure.ts';
import { type Specimen, specimensIn } from './specimen.ts';
import { interrupt } from './upgrade.ts';

const DEVICE_LOGS =
  "The gateway's system log has each step for both devices, and its calibration log each installation. " +
  'A meter also keeps its own last 16 steps.';
const MANAGEMENT_LOG = '"smgw admin firmware log" shows each campaign and the result for each device.';

const FAILURES: readonly [TestImageName, string][] = [
  ['truncated', 'firmware.incomplete'],
  ['C', 'firmware.corrupt'],
  ['D1', 'firmware.signer-untrusted'],
  ['D2', 'firmware.signer-expired'],
  ['D3', 'firmware.signer-revoked'],
  ['unbootable', 'firmware.start-failed'],
];

export const PROBES: readonly Probe[] = [
  procedure('5.1', {
    title: 'A device logs a successful upgrade',
    requirement: 'The attempt and its success are on record.',
    vendor: DEVICE_LOGS,
    async run(lab, steps) {
      for (const device of specimensIn(lab)) {
        await device.install('B');
        const [news, image] = [await lab.news(), new RegExp(device.hashOf('B'))];
        const found = [logged(news, 'firmware.requested', image), logged(news, 'firmware.installed', image)];
        if (device.kind === 'meter') found.push(await meterLogged(lab, device, 'B', 'activated'));
        steps.permitted(`Install image B on the ${device.kind}`, 'records of attempt and success', all(...found));
        const calibration = logged(await lab.calibrationLog(), 'firmware.installed', image);
        steps.permitted('Read the calibration log', 'a record of the installation', calibration);
      }
    },
  }),
  procedure('5.2', {
    title: 'A device logs a failed upgrade',
    requirement: 'The attempt and its failure are on record, for each kind of failure.',
    vendor: DEVICE_LOGS,
    async run(lab, steps) {
      for (const device of specimensIn(lab)) {
        for (const [image, code] of FAILURES) {
          await device.install(image);
          const [news, hash] = [await lab.news(), device.hashOf(image)];
          const attempted = logged(news, 'firmware.requested', new RegExp(hash));
          const found = [attempted, logged(news, 'firmware.failed', new RegExp(`${code}.*${hash}`))];
          // The gateway passes no short file on.
          if (device.kind === 'meter' && image !== 'truncated') found.push(await meterLogged(lab, device, image, code));
          steps.forbidden(
            `Send the ${device.kind} image ${image}`,
            `records of the attempt and of ${code}`,
            all(...found),
          );
        }
        await interrupt(lab, device);
        const broken = logged(await lab.news(), 'firmware.interrupted');
        steps.forbidden(`Disrupt the delivery of image B to the ${device.kind}`, 'a record of that', broken);
        await device.until('installed');
      }
    },
  }),
  procedure('24.1/5', {
    title: 'The management system under FR.NEMA-5',
    requirement: 'The upgrade management system logs attempts, with success and failure.',
    vendor: MANAGEMENT_LOG,
    async run(lab, steps) {
      await campaignsLogged(lab, steps, [['C', 'firmware.corrupt']]);
      await campaignsLogged(lab, steps, [['B', 'installed']]);
    },
  }),
  procedure('25.1', {
    title: 'The management system logs a successful upgrade',
    requirement: "The attempt and its success are in the upgrade management system's log.",
    vendor: MANAGEMENT_LOG,
    run: (lab, steps) => campaignsLogged(lab, steps, [['B', 'installed']]),
  }),
  procedure('25.2', {
    title: 'The management system logs a failed upgrade',
    requirement: "The attempt and its failure are in the upgrade management system's log.",
    vendor: MANAGEMENT_LOG,
    run: (lab, steps) => campaignsLogged(lab, steps, FAILURES),
  }),
];

async function meterLogged(lab: Rig, meter: Specimen, image: TestImageName, result: string): Promise<Finding> {
  const { log = [] } = await lab.call(readDeviceFirmware, { device: meter.id });
  const records = log.filter(({ hash }) => hash === meter.hashOf(image));
  const events = records.map(({ event, code }) => code ?? event);
  return {
    met: events[0] === 'offered' && events.at(-1) === result,
    got: `the meter's own log has ${events.join(', ') || 'nothing'}`,
    exhibits: { "the meter's log": JSON.stringify(records) },
  };
}

async function campaignsLogged(lab: Rig, steps: Steps, cases: readonly [TestImageName, string][]): Promise<void> {
  for (const device of specimensIn(lab)) {
    for (const [image, result] of cases) {
      await device.install(image);
      const records = lab.upgrades.archive.events().filter(({ campaign }) => campaign === device.campaign);
      const events = records.map(({ event_type, code }) => code ?? event_type);
      steps.permitted(`Run a campaign with image ${image} for the ${device.kind}`, `its start, and ${result}`, {
        met: events[0] === 'campaign-started' && events.at(-1) === result,
        got: `the events ${events.join(', ')}`,
        exhibits: { log: records.map(({ datetime, message }) => `${datetime} ${message}`).join('\n') },
      });
    }
  }
}
