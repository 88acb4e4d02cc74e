import { MINUTE } from '../../base/time.ts';
import type { WrittenSite } from '../../lab/site.ts';
import { describeModel } from '../../protocol/firmware/manifest.ts';
import { FACTORY_VERSION } from '../../protocol/firmware/test-images.ts';
import { readDeviceFirmware } from '../../protocol/management/firmware.ts';
import type { Description, LabProbe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import { ANNAS_METER, TWO_FLATS, WIRED_FLAT } from '../site.ts';
import type { Steps } from '../steps.ts';

/** The wired meter draws 1 kW at all times. */
const TEST_BENCH: WrittenSite = {
  ...WIRED_FLAT,
  meters: [{ id: ANNAS_METER, link: 'hdlc', load: { model: 'constant', annual: 8760 } }],
};

export const WIRELESS: Pick<LabProbe, 'site' | 'without'> = { site: TWO_FLATS, without: ['meters', 'cls'] };
export const WITH_BOX: Pick<LabProbe, 'site' | 'without'> = { site: TWO_FLATS, without: ['meters'] };

export interface Procedure
  extends Pick<LabProbe, 'title' | 'requirement' | 'remark' | 'site' | 'without' | 'run'>,
    Partial<Pick<Description, 'method'>> {
  /** The Required Vendor Information: what we, as the vendor, say that the devices do. */
  readonly vendor: string;
}

/** Every procedure begins with the records that NISTIR 7823 asks for: vendor information, hardware and firmware. */
export function procedure(number: string, { vendor, run, ...rest }: Procedure): LabProbe {
  return {
    id: `RTP.NEMA-${number}`,
    method: 'socket',
    site: TEST_BENCH,
    without: ['cls'],
    ...rest,
    async run(lab, steps) {
      steps.element(`FR.NEMA-${number.replace(/\..*/, '')}`);
      await lab.clock.advance(MINUTE);
      await recordDevices(lab, steps, vendor);
      await lab.news();
      await run(lab, steps);
    },
  };
}

/** A procedure that is a reading of documents, with the part of it that a program can do. */
export function review(number: string, rest: Procedure & { readonly remark: string }): LabProbe {
  return procedure(number, { ...rest, method: 'inspection', remark: `Document review. ${rest.remark}` });
}

async function recordDevices(lab: Rig, steps: Steps, vendor: string): Promise<void> {
  const wired = lab.directory.site.meters.filter(({ link }) => link === 'hdlc').map(({ id }) => id);
  const devices = [];
  for (const device of [lab.gatewayId, ...wired]) devices.push(await lab.call(readDeviceFirmware, { device }));
  const described = devices.map(
    ({ device, product, version }) =>
      `${device}, a ${describeModel(product)} with hardware ${product.hardware} and firmware ${version}`,
  );
  steps.record('Record the devices under test', 'image A on each', {
    met: devices.every(({ version }) => version === FACTORY_VERSION),
    got: described.join('; '),
    exhibits: { 'vendor information': vendor },
  });
}
