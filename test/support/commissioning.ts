import { MINUTE } from '../../src/base/time.ts';
import { readInventory } from '../../src/cli/firmware/device-files.ts';
import { labelOf } from '../../src/lab/commissioning/factory.ts';
import type { Step } from '../../src/peers/admin/commissioning/steps.ts';
import { smgw } from './cli.ts';
import { testLab } from './lab.ts';

export const [GATEWAY, POWER, GAS, DISPLAY] = ['EEMU0100000001', '1EMU0100000001', '7EMU0100000002', 'EEMU0200000001'];

export const meteringPoint = (device: string) => `DE${device.slice(-8).padStart(31, '0')}`;

/** The site `new-build`, with short ways to its steps. */
export async function newBuild(options = {}) {
  const lab = await testLab({ site: 'new-build', ...options });
  const take = (step: Step) => lab.clock.run(lab.commissioning.take(GATEWAY, step));
  const admission = (device: string) => {
    const { link, interval } = lab.directory.site.meters.find(({ id }) => id === device) ?? {};
    const installCode = labelOf(lab.directory, device) ?? '';
    return { step: 'admit', device, installCode, link, interval, consumer: 'consumer' } as const;
  };
  const notify = () => lab.commissioning.notify(readInventory(lab.directory.file('delivery.csv')));
  const operate = async () => {
    notify();
    await take({ step: 'install' });
    await take({ step: 'personalise' });
  };
  const commission = async (...meters: string[]) => {
    for (const device of meters) await take(admission(device));
    await lab.clock.advance(30 * MINUTE);
    for (const device of meters) {
      await take({ step: 'hand-over', device, to: 'emt' });
      await take({ step: 'commission', device, meteringPoint: meteringPoint(device) });
    }
  };
  return {
    lab,
    take,
    admission,
    notify,
    operate,
    commission,
    status: (device: string) => lab.commissioning.records.find(device)?.status,
    cli: (line: string) => smgw(['admin', '--dir', lab.directory.path, 'commissioning', ...line.split(' ')]),
  };
}
