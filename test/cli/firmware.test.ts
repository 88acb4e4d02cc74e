import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { provideDeveloper } from '../../src/lab/firmware/developer.ts';
import { smgw } from '../support/cli.ts';
import { NOW, REFUSALS } from '../support/firmware.ts';
import { scratchDirectory } from '../support/scratch.ts';

function lab() {
  const dir = scratchDirectory();
  provideDeveloper(NOW, dir);
  const build = (...words) => smgw(['firmware', 'build', '--dir', dir, '--json', ...words]);
  const inspect = (...words) => smgw(['firmware', 'inspect', '--dir', dir, '--at', '2026-03-02', ...words]);
  return { dir, build, inspect };
}

test('inspect gives each bad test image its own cause', async () => {
  const { dir, build, inspect } = lab();
  expect((await build('--test-images', '--out', dir)).status).toBe(0);
  const files = ['B', ...Object.keys(REFUSALS)].map((name) => join(dir, `${name}.fw`));
  const result = await inspect('--json', '--installed', '1.0.0', ...files);
  expect(result.json().map(({ error }) => error?.code)).toEqual([undefined, ...Object.values(REFUSALS)]);
  expect(result.status).toBe(1);
});

test("an image carries the user's components and settings", async () => {
  const { dir, build, inspect } = lab();
  const [out, kernel] = [join(dir, 'own.fw'), join(dir, 'kernel.bin')];
  writeFileSync(kernel, 'abc');
  await build(
    '--version',
    'v1.2.0',
    '--tafs',
    'TAF7, 1',
    '--hardware',
    '1-3',
    '--component',
    `${kernel}@6.1.0`,
    '--out',
    out,
  );
  const { stdout, status } = await inspect(out);
  expect(stdout).toContain('gateway EMU SMGW, hardware 1 to 3');
  expect(stdout).toContain(
    'kernel 6.1.0, 3 bytes, SHA-256 ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad',
  );
  expect(stdout).toContain('tafs: 1,7');
  expect(status).toBe(0);
});

test('a wrong call is explained, with status 2', async () => {
  const { dir, build } = lab();
  const out = ['--out', join(dir, 'x.fw')];
  for (const [words, cause] of [
    [[], 'give --version'],
    [['--version', '1.2'], 'three numbers'],
    [['--version', '1.2.0', '--hardware', '3-1'], 'min is above max'],
    [['--version', '1.2.0', '--dir', join(dir, 'none')], 'firmware.no-developer'],
    [['--version', '1.2.0', '--out', dir], 'file.unwritable'],
  ]) {
    expect(await build(...out, ...words)).toMatchObject({ status: 2, stderr: expect.stringContaining(cause) });
  }
});
