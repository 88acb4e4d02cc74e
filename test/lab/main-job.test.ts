import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../src/base/time.ts';
import { TLS_SUITES } from '../../src/pki/tls.ts';
import { CURVES } from '../../src/protocol/curves.ts';
import { decodeReport } from '../../src/protocol/report/decode.ts';
import { smgwProcess } from '../support/cli.ts';
import { ANNEX_TELEGRAM, START, testLab } from '../support/lab.ts';
import { program } from '../support/outside.ts';
import { scratchDirectory } from '../support/scratch.ts';

const inbox = (dir: string, ending: string) =>
  readdirSync(join(dir, 'emt/inbox'))
    .filter((name) => name.endsWith(ending))
    .map((name) => join(dir, 'emt/inbox', name));

/** As a ServerKeyExchange names them (RFC 8422, 5.1.1 and RFC 7027, 2). */
const NAMED_CURVES = {
  prime256v1: '17',
  secp384r1: '18',
  brainpoolP256r1: '1a',
  brainpoolP384r1: '1b',
  brainpoolP512r1: '1c',
};

const channelsIn = (dir: string) => inbox(dir, '.xml').flatMap((file) => decodeReport(readFileSync(file)).channels);

test('the OMS Annex N.2.3 telegram arrives as exactly 28504.27 m3, in a report that OpenSSL verifies', async (context) => {
  const openssl = program(context, 'openssl');
  const lab = await testLab({ site: 'oms-annex' });
  await lab.clock.advance(7 * MINUTE);
  await lab.radio(ANNEX_TELEGRAM);
  const { path } = lab.directory;
  expect(channelsIn(path)).toMatchObject([{ unit: 13, scaler: -2, entries: [{ raw: 2850427n }] }]);

  const chain = join(path, 'chain.pem');
  lab.directory.write('chain.pem', lab.directory.read('certs/root.crt') + lab.directory.read('certs/sub-ca.crt'));
  const verify = [
    'cms',
    '-verify',
    '-inform',
    'DER',
    '-CAfile',
    chain,
    '-purpose',
    'any',
    '-attime',
    String(START / 1000),
  ];
  const envelope = execFileSync(openssl, [...verify, '-in', inbox(path, '.cms')[0]], { stdio: 'pipe' });
  expect(envelope.length).toBeGreaterThan(1000);
  expect(envelope.includes('2850427')).toBe(false);
});

test('the gateway completes a handshake with openssl s_server on each suite and curve', async (context) => {
  const openssl = program(context, 'openssl');
  const lab = await testLab({ site: 'oms-annex', without: ['emt'] });
  await lab.radio(ANNEX_TELEGRAM);
  const file = (name) => lab.directory.file(name);
  for (const suite of TLS_SUITES) {
    for (const curve of CURVES) {
      // TLS 1.2 also needs the curve of the certificates in the list; the server's first choice is used for ECDHE.
      const curves = [...new Set([curve, 'brainpoolP256r1'])].join(':');
      const argv = [
        's_server',
        '-accept',
        lab.info.dials.infoReport,
        '-naccept',
        '1',
        '-tls1_2',
        '-Verify',
        '2',
        '-serverpref',
        '-msg',
      ];
      const server = spawn(openssl, [
        ...argv,
        '-cipher',
        suite,
        '-curves',
        curves,
        '-cert',
        file('emt/tls.crt'),
        '-key',
        file('emt/tls.key'),
      ]);
      onTestFinished(() => void server.kill());
      let output = '';
      const printed = (text: string) =>
        new Promise((seen) => server.stdout.on('data', () => output.includes(text) && seen(text)));
      server.stdout.on('data', (chunk) => {
        output += chunk;
      });
      await printed('ACCEPT');
      const posted = printed('POST /reports');
      await lab.gateway.stop();
      await lab.gateway.start();
      await posted;
      server.kill();
      await once(server, 'close');
      expect(output).toContain(`CIPHER is ${suite}`);
      expect(/ServerKeyExchange\s+0c .. .. .. 03 00 (..)/.exec(output)?.[1]).toBe(NAMED_CURVES[curve]);
      expect(output).toMatch(/subject=.*EEMU0100000001\.SMGW/);
    }
  }
});

test('with the market participant down for a day and the gateway killed meanwhile, every reading arrives', async () => {
  const dir = scratchDirectory();
  const victim = smgwProcess([
    'lab',
    '--dir',
    dir,
    '--ports',
    'auto',
    '--start',
    '2026-01-04T23:00Z',
    '--for',
    '30d',
    '--without',
    'emt',
  ]);
  await victim.printed(/2026-01-06.*still wait/);
  victim.child.kill('SIGKILL');
  await victim.exited;

  const lab = await testLab({ dir });
  const killedAt = lab.clock.now();
  expect(killedAt).toBeGreaterThan(START + DAY);
  const days = Math.ceil((killedAt - START) / DAY) + 1;
  await lab.clock.advanceTo(START + days * DAY + HOUR);
  const gas = channelsIn(dir)
    .filter(({ unit }) => unit === 13)
    .flatMap(({ entries }) => entries);
  const times = gas.map(({ targetTime }) => targetTime).sort();
  expect(times).toEqual(Array.from({ length: days * 24 + 1 }, (_, hour) => START + hour * HOUR));
  // Only a telegram that was in the air at the moment of the kill may be missing, and its slot says so.
  expect(gas.filter(({ status }) => !/^a000/i.test(status)).length).toBeLessThanOrEqual(1);
});

test("no meter key, password or reading can be found in the gateway's files", async () => {
  const lab = await testLab();
  await lab.clock.advance(DAY + MINUTE);
  const { site, path } = lab.directory;
  const readings = channelsIn(path).flatMap(({ entries }) => entries.map(({ raw }) => raw));
  const asBytes = (raw: bigint) => Buffer.from(raw.toString(16).padStart(12, '0'), 'hex');
  const secrets = [
    ...site.meters.flatMap(({ key }) => [key, key.toLowerCase(), Buffer.from(key, 'hex')]),
    ...site.consumers.map(({ password }) => password),
    ...readings.flatMap((raw) => [String(raw), asBytes(raw), asBytes(raw).reverse()]),
  ];
  expect(readings.length).toBeGreaterThan(200);
  const files = readdirSync(join(path, 'gateway')).map((name) => readFileSync(join(path, 'gateway', name)));
  expect(Buffer.concat(files).includes('log/system')).toBe(true);
  expect(secrets.filter((secret) => files.some((bytes) => bytes.includes(secret)))).toEqual([]);
});

test('the same seed gives the same reports at any speed, and another seed gives others', async () => {
  const reportsOf = async (seed: number, speed: 'max' | number) => {
    const lab = await testLab({ seed, start: START - 2 * HOUR });
    const end = START + MINUTE;
    lab.clock.speed = speed;
    await new Promise((reached) => lab.clock.at(end, () => reached(lab.clock.halt())));
    return channelsIn(lab.directory.path)
      .sort((a, b) => a.obis.localeCompare(b.obis))
      .map(({ obis, entries }) => [obis, entries.map(({ signature, ...entry }) => entry)]);
  };
  const fastest = await reportsOf(7, 'max');
  expect(fastest.length).toBeGreaterThan(0);
  expect(await reportsOf(7, 100_000)).toEqual(fastest);
  expect(await reportsOf(8, 'max')).not.toEqual(fastest);
});
