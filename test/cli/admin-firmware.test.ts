import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packageFile } from '../../src/base/package.ts';
import { readDeviceList } from '../../src/cli/firmware/device-files.ts';
import { jsonLines, smgw, smgwProcess } from '../support/cli.ts';
import { DISPLAY, firmwareLab, METER } from '../support/firmware-lab.ts';
import { scratchDirectory } from '../support/scratch.ts';

async function runningLab() {
  const lab = await firmwareLab({ devices: [{ id: DISPLAY, kind: 'display' }] });
  lab.clock.speed = 600;
  const work = scratchDirectory();
  const run = (line: string) => {
    const words = line.split(' ').map((word) => (/^images|\.(fw|csv|txt)$/.test(word) ? join(work, word) : word));
    return smgw([...words, '--dir', lab.directory.path]);
  };
  return { lab, work, run };
}

test("the manual's commands update a gateway and a display", async () => {
  const { run } = await runningLab();
  const lines = [...readFileSync(packageFile('docs/firmware.md'), 'utf8').matchAll(/^ {4}smgw (.*)$/gm)];
  expect(lines).toHaveLength(8);
  for (const [, line] of lines) expect(await run(line), line).toMatchObject({ status: 0 });
  expect((await run('admin status --json')).json()).toMatchObject([{ firmware: '1.1.0' }]);
  const inventory = (await run('admin firmware inventory --json')).json();
  expect(inventory.map(({ version }) => version)).toEqual(['1.1.0', '1.0.0', '2.0.0']);
  expect((await run('admin firmware log --party emt')).stdout).toContain(`${DISPLAY}: installed; it runs 2.0.0`);
  expect((await run('emt alerts')).stdout).toContain(`${DISPLAY}: installed; it runs 2.0.0`);
  expect((await run('emt alerts --party other --json')).json()).toEqual([]);
});

test('a party that follows its alerts gets each one once, as it is raised', async () => {
  const { run, lab } = await runningLab();
  await run(`admin firmware read ${METER}`);
  const args = ['emt', 'alerts', '--follow', '--json', '--dir', lab.directory.path];
  const follower = smgwProcess(args);
  await follower.printed(/"number":1/);
  await run(`admin firmware read ${DISPLAY}`);
  await follower.printed(/"number":2.*\n/);
  expect(jsonLines(follower.output.stdout).map(({ devices }) => devices)).toEqual([[METER], [DISPLAY]]);
});

test('refused and failed devices are listed with their causes, and the status is 1', async () => {
  const { run, work } = await runningLab();
  await run('firmware build --test-images --kind meter --size 100 --out images');
  expect(await run('admin firmware send images/B.fw')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('products.not-listed'),
  });

  writeFileSync(join(work, 'list.txt'), `\uFEFFName;Device\r\nown;${METER.toLowerCase()}\r\nother;1EMU0100000099\r\n`);
  const sent = await run('admin firmware send images/D2.fw --unchecked --devices list.txt --wait --json');
  expect(sent.json()).toMatchObject([
    { refused: [{ code: 'request.unknown-device' }], failed: [{ device: METER, code: 'firmware.signer-expired' }] },
  ]);
  expect(sent.status).toBe(1);
});

test.for([
  `${METER}, ${DISPLAY}\n`,
  `Rollout\n\nname,device\n"Müller, Hans; Haus 2",${METER}\nMeier,${DISPLAY}\n`,
  `id;name;Device ID\n1;Müller, Hans;${METER}\n;;\nid;name;Device ID\n2;Meier;="${DISPLAY}"\n`,
])('a device list gives its ids, whatever the other cells hold: %j', (text) => {
  const file = join(scratchDirectory(), 'list.csv');
  writeFileSync(file, text);
  expect(readDeviceList(file)).toEqual([METER, DISPLAY]);
});

test('an inventory is imported from a table, and a bad cell is named', async () => {
  const { run, work } = await runningLab();
  const table = (version) =>
    `Device;Kind;Manufacturer;Model;Hardware;Version\nEABC0200000007;Display;abc;x1;2;${version}\n`;
  writeFileSync(join(work, 'good.csv'), table('1.10.12'));
  writeFileSync(join(work, 'bad.csv'), table('1.2'));
  const imported = (await run('admin firmware inventory --import good.csv --json')).json();
  expect(imported.at(-1)).toMatchObject({
    product: { manufacturer: 'ABC', model: 'X1', hardware: 2 },
    version: '1.10.12',
  });
  const refused = await run('admin firmware inventory --import bad.csv');
  expect(refused).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('bad.csv:2: Version: "1.2" is not a version'),
  });
});
