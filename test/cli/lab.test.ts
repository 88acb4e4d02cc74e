import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { COMMANDS } from '../../src/cli/commands.ts';
import { smgw, smgwProcess } from '../support/cli.ts';
import { testLab } from '../support/lab.ts';
import { scratchDirectory } from '../support/scratch.ts';

const lab = (dir: string, ...more: string[]) => smgw(['lab', '--dir', dir, '--ports', 'auto', ...more]);

test.each(Object.keys(COMMANDS))('smgw %s has help with an example', async (name) => {
  const { status, stdout } = await smgw([...name.split(' '), '--help']);
  expect(status).toBe(0);
  expect(stdout).toMatch(/Examples?:\n.*smgw /);
});

test('a run with --for prints its summary, and the same command resumes it', async () => {
  const dir = scratchDirectory();
  const argv = ['--start', '2026-01-05T12:00Z', '--for', '1d', '--json'];
  const [first, second] = [await lab(dir, ...argv), await lab(dir, ...argv)];
  expect(first.json()).toMatchObject([{ rejected: 0, reports: { sent: 2, verified: 2 } }]);
  expect(second.json()).toMatchObject([{ rejected: 0, reports: { sent: 2, verified: 2 } }]);
  expect(second.json()[0].readings).toBeGreaterThanOrEqual(96 + 24);
  expect(second.stderr).toContain('Resuming gateway EEMU0100000001');
  expect(second.json()[0].logs.system).toBeGreaterThan(first.json()[0].logs.system);
});

test('a new lab shows verified readings, publishes lab.json, and takes it away on Ctrl-C', async () => {
  const dir = scratchDirectory();
  const running = smgwProcess(['lab', '--dir', dir, '--ports', 'auto']);
  await running.printed(/The lab is ready/);
  expect(running.output.stdout).toMatch(/emt +verified electricity .* Wh/);
  const { parties } = JSON.parse(readFileSync(join(dir, 'lab.json'), 'utf8'));
  const named = JSON.stringify(parties).match(/[\w/-]+\.(crt|key)/g)!;
  expect(named.map((file) => statSync(join(dir, file)).mode & 0o077)).toEqual(named.map(() => 0));
  running.child.kill('SIGINT');
  expect(await running.exited).toBe(0);
  expect(existsSync(join(dir, 'lab.json'))).toBe(false);
});

test('a second lab in the same directory is refused and disturbs nothing', async () => {
  const first = await testLab();
  first.publish();
  expect(await lab(first.directory.path, '--for', '1h')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/already running/),
  });
  expect(first.directory.has('lab.json')).toBe(true);
});

test('a directory from a newer version is refused and left untouched', async () => {
  const dir = scratchDirectory();
  writeFileSync(join(dir, 'manifest.json'), '{"version": 99}');
  expect(await lab(dir, '--for', '1h')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/version 99.*Upgrade smgw/),
  });
  expect(readdirSync(dir)).toEqual(['manifest.json']);
});

test.each([
  [
    'meters:\n  - id: 7EMU0100000002\n    lnik: wmbus\n',
    /site.yaml:3:5: meters\[0\].lnik: .*did you mean "link"\? Allowed are id, link/,
  ],
  ['meters:\n  - id: 7EMU0100000002\n    link: lora\n', /site.yaml:3:5: meters\[0\].link: expected one of wmbus, hdlc/],
  ['meters:\n  - { id: 7EMU0100000002, link: wmbus, key: 0011 }\n', /meters\[0\].key: the key has 2 bytes/],
  ['consumers:\n  - id: a\n    meters: [7EMU0100000002]\n', /site.yaml:3:14: .*the site has no 7EMU0100000002/],
  [
    'profiles:\n  - kind: evaluation\n    id: x\n    taf: 7\n    meters: [7EMU0100000002]\n',
    /site.yaml:5:5: .*needs the meter profile/,
  ],
  ['name: a\nname: b\n', /site.yaml:2:1: this is not valid YAML/],
  ['version: 2\n', /needs a newer smgw/],
])('a wrong site file is refused with its place and cause: %j', async (text, message) => {
  const dir = scratchDirectory();
  writeFileSync(join(dir, 'site.yaml'), text);
  expect(await lab(dir, '--site', join(dir, 'site.yaml'), '--for', '1h')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
  expect(readdirSync(dir)).toEqual(['site.yaml']);
});

test('a site file in UTF-16, with odd letter case and a key of digits only, means what it says', async () => {
  const file = join(scratchDirectory(), 'site.yaml');
  const text =
    'meters:\r\n  - id: 7emu 01 00000002\r\n    link: wMBus\r\n    key: 00112233445566778899001122334455\r\n';
  writeFileSync(file, Buffer.from(`\uFEFF${text}`, 'utf16le'));
  const { directory } = await testLab({ site: file });
  expect(directory.site.meters).toMatchObject([
    { id: '7EMU0100000002', link: 'wmbus', key: '00112233445566778899001122334455' },
  ]);
});
