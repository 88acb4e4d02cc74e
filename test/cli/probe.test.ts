import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { htmlReport } from '../../src/probe/report/html.ts';
import { EMPTY_FLAT } from '../../src/probe/site.ts';
import { smgw } from '../support/cli.ts';
import { testLab } from '../support/lab.ts';
import { program } from '../support/outside.ts';
import { scratchDirectory } from '../support/scratch.ts';

const output = async (file, ...argv) => (await promisify(execFile)(file, argv)).stdout;
const probe = (...argv) => smgw(['probe', '--jobs', '1', ...argv]);

test('a mutant fails its probe, and all three reports say at which step', async (context) => {
  const out = scratchDirectory();
  const { status, stdout } = await probe('--only', 'fpt_rpl.1', '--mutant', 'forgets-counter-at-restart', '--out', out);
  expect([status, stdout]).toEqual([1, expect.stringMatching(/✗ forbidden +Cut the power/)]);
  const evidence = JSON.parse(readFileSync(join(out, 'report.json'), 'utf8'));
  const rerun = 'smgw probe --only FPT_RPL.1 --seed 1 --mutant forgets-counter-at-restart';
  expect(evidence.results).toMatchObject([{ id: 'FPT_RPL.1', verdict: 'fail', method: 'socket', rerun }]);
  const failure = ['--xpath', 'string(//testsuite[@failures=1]/testcase/failure/@message)', join(out, 'junit.xml')];
  expect(await output(program(context, 'xmllint'), ...failure)).toMatch(/^Cut the power/);
  const page = readFileSync(join(out, 'report.html'), 'utf8');
  for (const id of ['O.Crypt', 'FPT_RPL.1']) expect(page).toContain(`class="chip fail" href="#${id}"`);

  evidence.results[0].steps[0].got = '<script>alert(1)</script>';
  expect(htmlReport(evidence)).not.toContain('<script>');
});

test.each([
  [['--only', 'FPT_RP'], /no probe "FPT_RP"/],
  [['--mutant', 'nobody'], /no mutant "nobody"/],
  [['--target', 'missing.yaml'], /no such file/],
])('%j is a wrong call', async (argv, cause) => {
  expect(await probe(...argv)).toMatchObject({ status: 2, stderr: expect.stringMatching(cause) });
});

test('a target file of a newer version is refused for its version, whatever else it has', async () => {
  const file = join(scratchDirectory(), 'target.yaml');
  writeFileSync(file, 'version: 2\nendpoints: []\n');
  expect(await probe('--target', file)).toMatchObject({ status: 2, stderr: expect.stringContaining('format.too-new') });
});

test('a directory for the reports that cannot be made is refused before any probe runs', async () => {
  const file = join(scratchDirectory(), 'file');
  writeFileSync(file, '');
  const refusal = await probe('--only', 'FPT_PHP', '--out', join(file, 'evidence'));
  expect(refusal).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining('probe.unwritable') });
});

test('--mutants is no success for a probe that no mutant names', async () => {
  const refusal = await probe('--mutants', '--only', 'MISUSE-2');
  expect(refusal).toMatchObject({ status: 1, stderr: expect.stringContaining('no mutant names MISUSE-2') });
});

test("a lab's own lab.json serves as a target file, for the probes that need no bench", async () => {
  const lab = await testLab({ site: EMPTY_FLAT });
  lab.publish();
  const { status, json } = await probe('--target', lab.directory.file('lab.json'), '--only', 'FTP', '--json');
  expect([status, json()[0].results.map(({ verdict }) => verdict)]).toEqual([
    0,
    ['not-testable', 'pass', 'not-testable'],
  ]);

  const { parties } = lab.info;
  const mixedUp = {
    ...lab.info,
    parties: { ...parties, technician: { ...parties.technician, key: parties.admin.tlsKey } },
  };
  writeFileSync(lab.directory.file('target.json'), JSON.stringify(mixedUp));
  const refusal = await probe('--target', lab.directory.file('target.json'));
  expect(refusal).toMatchObject({ status: 2, stderr: expect.stringContaining('parties.technician') });
});

test("sslscan sees only TLS 1.2 and the four suites on the consumer's port", async (context) => {
  const lab = await testLab({ site: EMPTY_FLAT });
  const skipped = ['groups', 'heartbleed', 'fallback', 'renegotiation', 'compression', 'colour'].map(
    (part) => `--no-${part}`,
  );
  const scan = await output(program(context, 'sslscan'), ...skipped, new URL(lab.info.endpoints.consumer).host);
  expect(scan.match(/^\S+(?= +enabled)/gm)).toEqual(['TLSv1.2']);
  expect(scan.match(/(?<= bits +)\S+/g).sort()).toEqual([
    'ECDHE-ECDSA-AES128-GCM-SHA256',
    'ECDHE-ECDSA-AES128-SHA256',
    'ECDHE-ECDSA-AES256-GCM-SHA384',
    'ECDHE-ECDSA-AES256-SHA384',
  ]);
});
