import { expect, test } from 'vitest';
import { HOUR } from '../../src/base/time.ts';
import { smgw } from '../support/cli.ts';
import { testLab } from '../support/lab.ts';
import { eachFileNewer } from '../support/newer-formats.ts';

test('whichever file of a lab a later release wrote, the lab is refused and no byte of it changes', async () => {
  const meter = '1EMU0100000001';
  const lab = await testLab({
    site: {
      meters: [{ id: meter, link: 'hdlc' }],
      consumers: [{ id: 'consumer', meters: [meter] }],
      controlBox: { consumer: 'consumer', meter },
    },
  });
  const dir = lab.directory.path;
  await lab.clock.advanceTo(lab.clock.now() + HOUR);
  lab.clock.speed = 'real';
  for (const line of ['emt limit 3kW', 'bench break-seal']) {
    expect(await smgw([...line.split(' '), '--dir', dir])).toMatchObject({ status: 0 });
  }
  await lab.stop();

  const tried = await eachFileNewer(dir, () => smgw(['lab', '--dir', dir, '--for', '1m']));
  expect(tried).toEqual(
    expect.arrayContaining([
      'gateway/store.db',
      'gateway/chassis.json',
      `meters/${meter}.json`,
      'cls/control-box.json',
    ]),
  );
});
