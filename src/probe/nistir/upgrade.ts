import { SECOND } from '../../base/time.ts';
import { decodeImage } from '../../protocol/firmware/image.ts';
import { readFirmware } from '../../protocol/management/firmware.ts';
import { all, equal, logged, showing } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import type { Steps } from '../steps.ts';
import { procedure } from './procedure.ts';
import { Specimen, specimensIn } from './specimen.ts';

export const METHOD =
  '"smgw admin firmware send" has the gateway fetch an image, and pass it on if it is for a meter. ' +
  '"smgw admin firmware activate" then starts it.';

export const PROBES: readonly Probe[] = [
  procedure('1.1', {
    title: 'Version identification',
    requirement: 'When asked, a device tells the firmware version of each of its components.',
    vendor: 'Image A is version 1.0.0. A gateway answers firmware.read by component; a meter has one version.',
    async run(lab, steps) {
      for (const device of specimensIn(lab)) {
        steps.permitted(`Ask for the ${device.kind}'s version`, 'that of image A', await device.runs('A'));
      }
      const { components } = decodeImage(new Specimen(lab, 'gateway').images.A).manifest;
      const listed = components.map(({ name, version }) => ({ name, version }));
      const found = equal('the list', (await lab.call(readFirmware, {})).components, listed);
      steps.permitted("Ask for the gateway's components", 'those of image A', found);
    },
  }),
  procedure('3.1', {
    title: 'A complete image is installed',
    requirement: 'The documented method takes a device from image A to image B.',
    vendor: METHOD,
    run: installB,
  }),
  procedure('3.2', {
    title: 'An incomplete image is not installed',
    requirement: 'A device upgrades only when it has the whole image.',
    vendor:
      'The header gives the length. A short file ends in the alarm firmware.failed; ' +
      'a broken transfer is logged as firmware.interrupted and resumed.',
    async run(lab, steps) {
      for (const device of specimensIn(lab)) {
        await device.install('truncated');
        const refused = await device.refused('truncated', 'firmware.incomplete');
        steps.forbidden(`Send the ${device.kind} two thirds of image B`, 'an alarm, and image A', refused);
        await interrupt(lab, device);
        steps.forbidden(
          `Lose everything on the ${device.kind}'s link in the middle of image B`,
          'a record of the interruption, and image A',
          all(logged(await lab.news(), 'firmware.interrupted'), await device.runs('A')),
        );
        await device.until('installed');
        steps.control('Leave the link alone', 'image B', await device.runs('B'));
      }
    },
  }),
  procedure('4.1', {
    title: 'An intact image is installed',
    requirement: 'An image that passes the integrity check is taken.',
    vendor: METHOD,
    remark: 'The standard lets RTP.NEMA-3.1 stand for this. Its steps are run again.',
    run: installB,
  }),
  procedure('4.2', {
    title: 'A corrupt image is not installed',
    requirement: "A device checks an image's integrity before it upgrades.",
    vendor: 'The signed manifest has the SHA-256 of each component. A mismatch ends in the alarm firmware.failed.',
    async run(lab, steps) {
      for (const device of specimensIn(lab)) {
        await device.install('C');
        const refused = await device.refused('C', 'firmware.corrupt');
        steps.forbidden(
          `Send the ${device.kind} image C, which is B with one hash altered`,
          'an alarm, and image A',
          showing(refused, { 'image C': device.images.C }),
        );
      }
    },
  }),
];

export async function installB(lab: Rig, steps: Steps): Promise<void> {
  for (const device of specimensIn(lab)) {
    await device.install('B');
    const finding = { ...all(device.stands('installed'), await device.runs('B')), records: await lab.news() };
    steps.permitted(`Send the ${device.kind} image B and activate it`, 'image B', finding);
  }
}

/** Sends image B, to be activated at once, and loses its later blocks until the sender has given up on them. */
export async function interrupt(lab: Rig, device: Specimen): Promise<void> {
  device.send('B', 'now');
  if (device.kind === 'gateway') await lab.clock.advance(1.5 * SECOND);
  else await device.until('transferring', SECOND / 10).then(() => lab.clock.advance(SECOND / 4));
  const mend = lab.wire.disturb({ link: device.kind === 'gateway' ? 'adminService' : 'hdlc', operator: 'drop' });
  await lab.clock.advance(45 * SECOND);
  mend();
  await lab.clock.advance(10 * SECOND);
}
