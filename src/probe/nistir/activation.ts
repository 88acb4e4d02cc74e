import { formatInstant, HOUR, MINUTE, SECOND } from '../../base/time.ts';
import { activateFirmware, downloadFirmware } from '../../protocol/management/firmware.ts';
import { all, refused } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import type { Finding, Steps } from '../steps.ts';
import { procedure, review } from './procedure.ts';
import { Specimen, specimensIn } from './specimen.ts';
import { METHOD as vendor } from './upgrade.ts';

const remark =
  'The steps show that the two methods differ in the product. Whether docs/firmware.md says so is for a person.';

export const PROBES: readonly Probe[] = [
  review('9.1', {
    title: 'Upload and activation are two commands',
    requirement: 'The command that activates an image is not the one that uploads it.',
    vendor,
    remark,
    async run(lab, steps) {
      const gateway = new Specimen(lab, 'gateway');
      const image = { hash: gateway.hashOf('B'), size: gateway.images.B.length };
      const order = { device: gateway.id, hash: image.hash };
      const upload = await lab.admin.prepare(gateway.id, downloadFirmware, image);
      const activation = await lab.admin.prepare(gateway.id, activateFirmware, order);
      const resources = { met: upload.target !== activation.target, got: `${upload.target} and ${activation.target}` };
      steps.permitted('Compare the two requests', 'different resources', resources);
      const early = refused(await lab.attempt(activateFirmware, order), 'firmware.not-ready');
      steps.forbidden('Activate an image that was not uploaded', 'a refusal', early);
    },
  }),
  procedure('9.2', {
    title: 'An upload alone changes nothing',
    requirement: 'A device keeps running its firmware until it is told to activate the new one.',
    vendor,
    run: uploadOnly,
  }),
  procedure('9.3', {
    title: 'Activation on command',
    requirement: 'A device starts an uploaded image when it is told to.',
    vendor,
    run: uploadThenActivate,
  }),
  review('22.1', {
    title: 'The management system uploads and activates separately',
    requirement: 'The upgrade management system has one method to upload and another to activate.',
    vendor,
    remark,
    async run(lab, steps) {
      const gateway = new Specimen(lab, 'gateway');
      const authorised = (wanted: boolean): Finding => {
        const events = lab.upgrades.archive.events().map(({ event_type }) => event_type);
        return { met: events.includes('activation-authorised') === wanted, got: `the events ${events.join(', ')}` };
      };
      await gateway.upload();
      steps.forbidden('Use the upload alone', 'no activation', all(gateway.stands('ready'), authorised(false)));
      await gateway.activate();
      steps.permitted('Use the activation', 'an event of its own', all(gateway.stands('installed'), authorised(true)));
    },
  }),
  procedure('22.2', {
    title: 'The management system uploads without activating',
    requirement: 'A campaign that only uploads leaves each device on its firmware.',
    vendor,
    run: uploadOnly,
  }),
  procedure('22.3', {
    title: 'The management system coordinates activation',
    requirement: 'The upgrade management system decides when uploaded images start.',
    vendor: `${vendor} With --at, that happens at a set time.`,
    run: activateTogether,
  }),
];

async function uploadOnly(lab: Rig, steps: Steps): Promise<void> {
  for (const device of specimensIn(lab)) {
    await device.upload();
    await lab.clock.advance(HOUR);
    const waiting = async (): Promise<Finding> => all(device.stands('ready'), await device.runs('A'));
    steps.forbidden(`Send the ${device.kind} image B, and wait an hour`, 'image A', await waiting());
    if (device.kind !== 'gateway') continue;
    await lab.bench.powerCycle();
    await lab.clock.advance(MINUTE);
    steps.forbidden('Cut the power for a moment', 'image A', await waiting());
  }
}

async function uploadThenActivate(lab: Rig, steps: Steps): Promise<void> {
  for (const device of specimensIn(lab)) {
    await device.upload();
    steps.control(`Send the ${device.kind} image B`, 'image A', all(device.stands('ready'), await device.runs('A')));
    await device.activate();
    steps.permitted('Activate it', 'image B', { ...(await device.runs('B')), records: await lab.news() });
  }
}

async function activateTogether(lab: Rig, steps: Steps): Promise<void> {
  const devices = specimensIn(lab);
  const at = lab.clock.now() + 30 * MINUTE;
  for (const device of devices) await device.upload().then(() => device.activate(formatInstant(at)));
  const running = async (image: 'A' | 'B'): Promise<Finding> =>
    all(...(await Promise.all(devices.map((device) => device.runs(image)))));
  await lab.clock.advanceTo(at - 5 * SECOND);
  steps.forbidden('Set one time for both devices, and ask just before it', 'image A', await running('A'));
  for (const device of devices) await device.until('installed');
  steps.permitted('Ask after that time', 'image B', { ...(await running('B')), records: await lab.news() });
}
