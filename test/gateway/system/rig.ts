import { readStatus } from '../../../src/protocol/management/device.ts';
import { testLab } from '../../support/lab.ts';

/** A lab with one paired wireless meter and none that sends, and the alarms that its administrator has received. */
export async function quietLab(options: Parameters<typeof testLab>[0] = {}) {
  const lab = await testLab({ site: 'oms-annex', without: ['meters'], ...options });
  const received: { event_type: string; message: string; subject_identity: string }[] = [];
  if (lab.has('admin')) lab.admin.alarms.arrived.on(({ record }) => received.push(record));
  return Object.assign(lab, {
    alarms: (type: string) => received.filter(({ event_type }) => event_type === type),
    status: () => lab.call(readStatus, {}),
  });
}
