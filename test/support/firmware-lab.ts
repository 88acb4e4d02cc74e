import { expect } from 'vitest';
import { MINUTE } from '../../src/base/time.ts';
import { loadDeveloper } from '../../src/lab/firmware/developer.ts';
import { readDeviceFirmware } from '../../src/protocol/management/firmware.ts';
import { readSystemLog } from '../../src/protocol/management/logs.ts';
import { firmwareKit } from './firmware.ts';
import { testLab } from './lab.ts';

export const METER = '1EMU0100000001';
export const DISPLAY = 'EEMU0200000001';

/** A lab with one wired meter, whose administrator sends images and follows them to their end. */
export async function firmwareLab(site = {}, options = {}) {
  const lab = await testLab({
    site: { technician: false, meters: [{ id: METER, link: 'hdlc' }], ...site },
    ...options,
  });
  const kit = firmwareKit(loadDeveloper(lab.directory.path));
  await lab.clock.advance(MINUTE);
  return Object.assign(lab, kit, {
    send(images, device = lab.directory.gatewayId, { activation, unchecked } = {}) {
      if (!unchecked) for (const image of [images].flat()) lab.upgrades.certify(image);
      const { campaign, refused } = lab.upgrades.submit(
        { images: [images].flat(), devices: [device], unchecked },
        activation,
      );
      expect(refused).toEqual([]);
      return campaign.devices[0];
    },
    versionOf: async (device = lab.directory.gatewayId) => (await lab.call(readDeviceFirmware, { device })).version,
    async logged(operation = readSystemLog) {
      const { records } = await lab.call(operation, { count: 1500 });
      return records.filter(({ event_type }) => event_type.startsWith('firmware.'));
    },
  });
}
