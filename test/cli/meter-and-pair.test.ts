import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { socketNetwork } from '../../src/base/sockets.ts';
import { smgw } from '../support/cli.ts';
import { START, testLab } from '../support/lab.ts';
import { program } from '../support/outside.ts';
import { scratchDirectory } from '../support/scratch.ts';

const KEY = '000102030405060708090A0B0C0D0E0F';
const GAS = ['--id', '7EMU0100000001', '--key', KEY];
const POWER = ['--id', '1EMU0100000001', '--key', KEY];
const TWO_HOURS = ['--start', '2026-01-01', '--speed', 'max', '--for', '2h', '--interval', '15m'];

const codes = ({ json }) => json()[0].checks.flatMap(({ code }) => code ?? []);

async function freePort() {
  const listener = await socketNetwork().listen({ net: 'lmn', name: 'test' }, { host: '127.0.0.1', port: 0 }, () => {});
  await listener.close();
  return String(listener.address.port);
}

/** Starts a program, and waits until its standard error has shown `ready`. */
async function outside(path: string, argv: string[], ready: RegExp) {
  const child = spawn(path, argv);
  const exited = once(child, 'close');
  onTestFinished(async () => {
    child.kill();
    await exited;
  });
  await new Promise((resolve) => child.stderr.on('data', (text) => ready.test(String(text)) && resolve(text)));
}

/** Runs the bench while meters run beside it. */
async function pairWith(meter: string[], bench: string[]) {
  const report = smgw(['pair', ...bench, '--wait', '15s', '--json']);
  const meters = smgw(['meter', ...meter], { interrupted: report.then(() => {}) });
  return (await Promise.all([report, meters]))[0];
}

test('printed telegrams are the same for the same seed, and the decoder reads them', async () => {
  const print = async (...more: string[]) => (await smgw(['meter', ...TWO_HOURS, '--count', '2', ...more])).stdout;
  const lines = await print();
  expect(await print()).toBe(lines);
  expect(await print('--seed', '2')).not.toBe(lines);
  const decoded = (await smgw(['decode', 'wmbus', '--key', KEY, '--json', '-'], { stdin: lines })).json();
  expect(decoded.map(({ meterId, authenticated }) => authenticated && meterId)).toEqual(
    new Array(9).fill(['00000001', '00000002']).flat(),
  );
});

test('a fault is shown with its bytes, its rule and its mend', async () => {
  const { stdout: stdin } = await smgw(['meter', ...TWO_HOURS, '--fault', 'wrong-mac-range']);
  const { status, stdout } = await smgw(['pair', ...GAS, '-'], { stdin });
  expect(status).toBe(1);
  expect(stdout).toMatch(/^pass +key +the meter holds this key$/m);
  expect(stdout).toMatch(
    /^FAIL +mac +the MAC covers the transport layer alone.*\n +bytes +33 44 .*\n +\^\^ byte 22\n(.*\n)+ +rule .*\n +mend /m,
  );
});

test('the times of rtl_wmbus lines show a late meter in a recording', async () => {
  const file = join(scratchDirectory(), 'radio.txt');
  writeFileSync(
    file,
    (await smgw(['meter', ...TWO_HOURS, '--format', 'rtl_wmbus', '--fault', 'late,rate=0.4,delay=3m'])).stdout,
  );
  expect(codes(await smgw(['pair', ...GAS, file, '--json']))).toEqual(['pair.late']);
});

test('a load file gives the register', async () => {
  const file = join(scratchDirectory(), 'load.csv');
  writeFileSync(file, 'Gas\nZeit;Stand\n01.01.2026 01:00;1.200,5\n01.01.2026 03:00;1.201,25\n');
  const { stdout: stdin } = await smgw(['meter', ...TWO_HOURS, '--load', file, '--unit', 'm3']);
  expect((await smgw(['pair', ...GAS, '-'], { stdin })).stdout).toContain('7-0:3.1.0*255 = 1201.250 m3');
});

test('a wireless meter is checked over TCP', async () => {
  const port = await freePort();
  const report = await pairWith(
    ['--wmbus', port, '--speed', '200', '--fault', 'stuck-counter'],
    [...GAS, '--listen', port],
  );
  expect(codes(report)).toContain('pair.stuck-counter');
});

test('a wireless meter is checked through Mosquitto', async (context) => {
  const port = await freePort();
  await outside(program(context, 'mosquitto'), ['-p', port], /running/);
  const broker = ['--mqtt', `mqtt://127.0.0.1:${port}`];
  const report = await pairWith(
    [...broker, '--speed', '200', '--fault', 'mode-5'],
    [...GAS, ...broker, '--count', '2'],
  );
  expect(codes(report)).toEqual(['pair.mode-5']);
});

test('a wired meter is checked over a pair of pseudo-terminals', { timeout: 30_000 }, async (context) => {
  const directory = scratchDirectory();
  const [bench, meter] = [join(directory, 'bench'), join(directory, 'meter')];
  await outside(
    program(context, 'socat'),
    ['-d', '-d', `pty,raw,echo=0,link=${bench}`, `pty,raw,echo=0,link=${meter}`],
    /starting data transfer/,
  );
  const report = await pairWith(
    ['--serial', meter, '--fault', 'tampering'],
    [...POWER, '--serial', bench, '--count', '1', '--bus', 'responseTimeout=1400'],
  );
  expect(codes(report)).toEqual(['pair.tampering']);
  expect(report.json()[0].checks[5]).toMatchObject({ layer: 'tls', verdict: 'pass' });
});

test.each([
  [['meter', '--fault', 'sulky'], /expected one of "wrong-key"/],
  [['meter', '--fault', 'mode-5,rate=0.5'], /mode-5 takes no rate/],
  [['meter', '--load', 'houshold'], /--load takes household/],
  [['meter', '--annual', 'much'], /annual: expected a number, not "much"/],
  [['meter', '--link', 'hdlc'], /needs a bus/],
  [['meter', '--mqtt', 'broker'], /like mqtt:/],
  [['pair', '--id', '7EMU0100000001', '--key', '00'], /32 hex digits/],
  [['pair', ...POWER, '--link', 'hdlc', 'capture.txt'], /must be asked/],
])('%j is a wrong call', async (argv, cause) => {
  expect(await smgw(argv)).toMatchObject({ status: 2, stderr: expect.stringMatching(cause) });
});

test('meters come from a file, and its mistakes are placed', async () => {
  const directory = scratchDirectory();
  const file = join(directory, 'meters.yaml');
  const run = (load: string) => {
    writeFileSync(file, `meters:\n  - { id: 7EMU0100000001, link: wmbus, key: ${KEY}, load: ${load} }\n`);
    return smgw([
      'meter',
      '--file',
      file,
      '--start',
      '2026-01-01',
      '--speed',
      'max',
      '--for',
      '1h',
      '--fault',
      'fatal-error',
    ]);
  };
  writeFileSync(join(directory, 'gas.csv'), 'time,reading (m3)\n2026-01-01T00:00Z,10\n2026-01-01T02:00Z,11\n');
  const report = await smgw(['pair', ...GAS, '--json', '-'], { stdin: (await run('{ csv: gas.csv }')).stdout });
  expect(codes(report)).toEqual(['pair.fatal-error']);
  expect(await run('{ csv: gas.csv, unit: pints }')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/meters.yaml:2:.*unit.*m3/),
  });
});

test("a lab's gateway takes the telegrams of its meters when they run apart from it", async () => {
  const dir = scratchDirectory();
  const lab = await testLab({ dir, site: { meters: [{ id: '8EMU0100000003', link: 'wmbus' }] }, without: ['meters'] });
  const { status } = await smgw([
    'meter',
    '--dir',
    dir,
    '--start',
    new Date(START).toISOString(),
    '--speed',
    'max',
    '--for',
    '15m',
  ]);
  expect(status).toBe(0);
  await expect
    .poll(() => lab.seen.map(({ text }) => text).join('\n'))
    .toMatch(/8EMU0100000003: mode 7 telegram verified/);
});
