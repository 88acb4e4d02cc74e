import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { packageFile } from '../../src/base/package.ts';
import { DAY, MINUTE } from '../../src/base/time.ts';
import { smgw } from '../support/cli.ts';
import { GAS, GATEWAY, newBuild, POWER } from '../support/commissioning.ts';
import { testLab } from '../support/lab.ts';
import { scratchDirectory } from '../support/scratch.ts';

test('the commands of the manual take a factory-fresh gateway and two meters to their first bill', async () => {
  const dir = join(scratchDirectory(), 'smgw-lab');
  const manual = readFileSync(packageFile('docs/commissioning.md'), 'utf8');
  const [start, ...lines] = [...manual.matchAll(/```sh\n([^`]+)\n```/g)].flatMap(([, block]) => block.split('\n'));
  const argv = (line: string) =>
    [...line.split(' ').map((word) => word.replace('smgw-lab', dir)), '--dir', dir].slice(1);
  let interrupt = () => {};
  const lab = smgw([...argv(start), '--ports', 'auto'], { interrupted: new Promise((done) => (interrupt = done)) });
  onTestFinished(async () => {
    interrupt();
    await lab;
  });
  await vi.waitUntil(() => existsSync(join(dir, 'lab.json')), { timeout: 30_000 });

  const printed = new Map<string, string>();
  for (const line of lines) {
    const { status, stdout, stderr } = await smgw(argv(line));
    expect(status, `${line}\n${stderr}`).toBe(0);
    printed.set(line, stdout);
  }

  expect(printed.get('smgw admin alarms')?.match(/ready to be commissioned/g)).toHaveLength(2);
  expect(printed.get('smgw admin commissioning inventory')?.match(/ commissioned /g)).toHaveLength(3);
  expect(printed.get('smgw admin commissioning duties')).toBe('Nothing is owed.\n');
  const bills = (await smgw(argv('smgw emt inbox --json'))).json().filter(({ taf }) => taf === 1);
  expect(bills.map(({ profile, to }) => `${profile} ${to}`).sort()).toEqual([
    'billing-1emu0100000001 2026-03-31T22:00:00Z',
    'billing-7emu0100000002 2026-03-31T22:00:00Z',
  ]);
  for (const { latest } of bills) expect(Number(latest[0].value)).toBeGreaterThan(0);
}, 60_000);

test('a pre-notification lists each refused device with its reason, and takes the others', async () => {
  const { lab, cli, status } = await newBuild();
  const file = lab.directory.file('devices.csv');
  const rows = [
    'Device;Kind;Manufacturer;Model;Hardware;Version',
    '1 EMU 01 00000001;Meter;emu;meter;1;1.0.0',
    `${POWER};meter;EMU;METER;1;1.0.0`,
    `${GAS};meter;EMU;METER;1;0.9.0`,
    `${GATEWAY};meter;EMU;METER;1;1.0.0`,
  ];
  writeFileSync(file, Buffer.from(`\uFEFF${rows.join('\r\n')}`, 'utf16le'));
  const result = await cli(`notify ${file} --json`);
  expect(result.status).toBe(1);
  expect(result.json()[0].refused.map(({ code }) => code)).toEqual([
    'notification.duplicate',
    'notification.not-certified',
    'notification.kind',
  ]);
  expect((await cli(`notify ${GATEWAY}`)).stdout).toBe('1 pending, 0 refused.\n');
  expect([POWER, GAS, GATEWAY].map(status)).toEqual(['pending', undefined, 'pending']);
});

test('duties outlast a restart of the lab, and are overdue after seven days until they are met', async () => {
  const before = await newBuild();
  await before.operate();
  await before.commission(POWER, GAS);
  await before.lab.stop();
  const { lab, cli, take } = await newBuild({
    dir: before.lab.directory.path,
    start: before.lab.clock.now() + 7 * DAY,
  });
  expect(await cli('duties --overdue')).toMatchObject({ status: 0, stdout: 'Nothing is overdue.\n' });
  await lab.clock.advance(MINUTE);
  const late = await cli('duties --overdue --json');
  expect(late.status).toBe(1);
  expect(late.json().map(({ device, duty }) => `${device} ${duty}`)).toEqual([
    `${POWER} new-keys`,
    `${POWER} network-operator`,
    `${GAS} network-operator`,
  ]);
  await take({ step: 'renew-keys', device: POWER });
  await take({ step: 'hand-over', device: POWER, role: 'network-operator', to: 'grid' });
  expect(lab.commissioning.duties().map(({ device }) => device)).toEqual([GAS]);
  await expect(take({ step: 'renew-keys', device: GAS })).rejects.toMatchObject({ code: 'commissioning.one-way' });
});

test('an ordinary site has no commissioning and no terminal, and says how to get them', async () => {
  const { directory, commissioning } = await testLab({ site: { meters: [] } });
  const { status, stderr } = await smgw(['admin', '--dir', directory.path, 'commissioning', 'install']);
  expect(status).toBe(1);
  expect(stderr).toContain('factoryFresh: true');
  expect(commissioning.inventory()).toMatchObject([{ device: GATEWAY, status: 'commissioned' }]);
  expect(directory.has('terminal')).toBe(false);
});
