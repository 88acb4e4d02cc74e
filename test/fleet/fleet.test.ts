import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { formatAddress, LOOPBACK, parseAddress } from '../../src/base/address.ts';
import { systemClock } from '../../src/base/clock.ts';
import { socketNetwork } from '../../src/base/sockets.ts';
import { Administrator } from '../../src/peers/admin/administrator.ts';
import { startEmt } from '../../src/peers/emt/emt.ts';
import { createTestPki, issueTriple } from '../../src/pki/test-pki.ts';
import { runSelfTest } from '../../src/protocol/management/device.ts';
import { smgw } from '../support/cli.ts';
import { eachFileNewer } from '../support/newer-formats.ts';
import { scratchDirectory } from '../support/scratch.ts';
import { EVENTUALLY, gatewayList, metric } from './rig.ts';

const FREE = { host: LOOPBACK, port: 0 };
const fleet = (line: string, options?) => smgw(['fleet', ...line.split(' '), '--json'], options);

test('every report of an hour is verified, and a longer run goes on from there with a firmware campaign', async () => {
  const [dir, images] = [scratchDirectory(), scratchDirectory()];
  const first = await fleet(`--dir ${dir} --gateways 3 --workers 2 --for 1h --speed max`);
  expect(first.status).toBe(0);
  expect(first.json()).toMatchObject([{ gateways: 3, reports: { expected: 12, verified: 12 }, waiting: 0 }]);
  const [{ latencyMs, slowestPeriodMs, latestPeriodMs }] = first.json();
  expect(latencyMs.p50).toBeGreaterThan(0);
  expect(latestPeriodMs).toBeGreaterThan(0);
  expect(slowestPeriodMs).toBeGreaterThanOrEqual(latestPeriodMs);
  expect(new Set(gatewayList(dir).map(({ certificates }) => certificates.sig)).size).toBe(3);

  await smgw(['firmware', 'build', '--dir', dir, '--test-images', '--out', images]);
  expect((await fleet(`--dir ${dir} --for 90m --firmware ${images}/D1.fw`)).stderr).toMatch(/signer-untrusted/);
  expect((await fleet(`--dir ${dir} --for 90m --interval 5m`)).stderr).toMatch(/another --interval/);
  const second = await fleet(`--dir ${dir} --for 90m --firmware ${images}/B.fw`);
  expect(second.json()).toMatchObject([{ reports: { expected: 18, verified: 18 }, firmware: { installed: 3 } }]);

  const tried = await eachFileNewer(dir, () => fleet(`--dir ${dir} --for 2h --firmware ${images}/unbootable.fw`));
  expect(tried).toEqual(expect.arrayContaining(['workers/2/ledger.db', 'gateways/EEMU0100000003/device/store.db']));
});

test('outages and power cuts lose no report, while a wrong clock or meter key loses all and fails no run', async () => {
  const { status, json } = await fleet('--gateways 4 --faulty 100% --for 45m --reconnect');
  const [summary] = json();
  expect(summary).toMatchObject({ reports: { expected: 12, verified: 6 }, states: { operational: 3, secure: 1 } });
  expect(summary.alarms).toBeGreaterThan(0);
  expect(status).toBe(0);
});

/** A back end from a PKI of its own, which knows of the fleet only what `smgw fleet init` has written. */
async function backEnd(dir: string) {
  const home = scratchDirectory();
  const now = systemClock.now();
  const { root, subCa } = createTestPki(now);
  const read = (name: string) => readFileSync(join(dir, 'certs', name), 'utf8');
  const trust = { anchors: [read('root.crt')], intermediates: [read('sub-ca-1.crt')] };
  const party = (name: string, role) => {
    const credentials = issueTriple(subCa, { name, role, now });
    for (const [purpose, { certificate }] of Object.entries(credentials)) {
      writeFileSync(join(home, `${name}-${purpose}.crt`), certificate);
    }
    const certificates = { tls: `${name}-tls.crt`, sig: `${name}-sig.crt`, enc: `${name}-enc.crt` };
    const options = { clock: systemClock, network: socketNetwork(), announce: () => {}, trust, credentials };
    return { options, profile: { id: name, certificates } };
  };
  writeFileSync(join(home, 'chain.pem'), subCa.certificate + root.certificate);
  const peers = (profile) => {
    writeFileSync(join(home, 'peers.json'), JSON.stringify({ profiles: [profile] }));
    return `--peers ${home}/peers.json`;
  };
  return { party, peers, trust: `--trust ${home}/chain.pem` };
}

test("the user's market participant gets every report, once the fleet trusts its PKI", async () => {
  const dir = scratchDirectory();
  await fleet(`init --dir ${dir} --gateways 2`);
  const { party, peers, trust } = await backEnd(dir);
  const { options, profile } = party('supplier', 'EMT');
  const emt = await startEmt({ ...options, address: FREE });
  onTestFinished(() => emt.close());
  const call = `--dir ${dir} --for 30m ${peers({ kind: 'emt', ...profile, addresses: [formatAddress(emt.address)] })}`;

  expect(await fleet(call)).toMatchObject({ status: 2, stderr: expect.stringContaining('--trust') });
  expect((await fleet(`${call} ${trust}`)).json()).toMatchObject([{ reports: { expected: 4, verified: 4 } }]);
  expect(emt.verified).toBe(4);

  await emt.close();
  const unheard = await fleet(`--dir ${dir} --for 45m`);
  expect(unheard.json()).toMatchObject([{ reports: { expected: 6, verified: 4 }, missing: 2, waiting: 2 }]);
  expect(unheard).toMatchObject({ status: 1, stderr: expect.stringContaining('nothing listens there') });
});

test("the user's administrator wakes a listed gateway, and the broker stops the fleet", async () => {
  const dir = scratchDirectory();
  await fleet(`init --dir ${dir} --gateways 1`);
  const { party, peers, trust } = await backEnd(dir);
  const { options, profile } = party('operator', 'GWA');
  const admin = new Administrator(options);
  onTestFinished(() => admin.close());
  const bound = await admin.listen({ management: FREE, adminService: FREE, ntp: FREE });
  const addresses = Object.fromEntries(Object.entries(bound).map(([name, at]) => [name, formatAddress(at)]));
  const call = `--dir ${dir} ${peers({ kind: 'administrator', ...profile, ...addresses })} ${trust}`;
  expect((await fleet(`${call} --speed max`)).stderr).toMatch(/only run at --speed real/);

  const running = fleet(`${call} --han`, { interrupted: new Promise((end) => onTestFinished(() => end(undefined))) });
  await expect.poll(() => gatewayList(dir)[0].wakeup, EVENTUALLY).toBeDefined();
  const [{ id, wakeup, certificates, consumer }] = gatewayList(dir);
  admin.gateways.enrol({ id, wakeup: parseAddress(wakeup), certificates });
  expect(await admin.call(id, runSelfTest, {})).toMatchObject({ passed: true });
  expect(consumer.url).toMatch(/^https:\/\/127\.0\.0\.1:\d+$/);
  expect(await metric(dir, 'gateways{state="operational"}')).toBe(1);

  expect((await fleet(`--dir ${dir} stop`)).status).toBe(0);
  expect((await running).json()).toMatchObject([{ states: { operational: 1 } }]);
  expect(readdirSync(dir)).not.toContain('fleet.json');
});

test.each([
  ['--for 1h', /--gateways/],
  ['--gateways 2 --shard 0/3', /count from 1/],
  ['--gateways 2 --shard 1/3', /counts them all/],
  ['--gateways 2 --jitter 10m', /at most 3m/],
  ['--gateways 2 --interval 7m', /divide an hour/],
  ['--gateways 2 --faulty 5', /0% to 100%/],
  ['--gateways 2 --broker http://user:secret@127.0.0.1', /^smgw: a broker is written like/],
  ['--gateways 2 --wakeup 65535', /would pass 65535/],
  ['status', /give --broker/],
])('"fleet %s" is refused', async (line, cause) => {
  expect(await fleet(line)).toMatchObject({ status: 2, stderr: expect.stringMatching(cause) });
});

test("a user's directory, or a fleet of a later version, is refused and left alone", async () => {
  const dir = scratchDirectory();
  writeFileSync(join(dir, 'notes.txt'), 'mine');
  expect((await fleet(`--dir ${dir} --gateways 1`)).stderr).toMatch(/fleet.occupied/);
  writeFileSync(join(dir, 'charter.json'), '{"version": 2}');
  expect((await fleet(`--dir ${dir} --gateways 1`)).stderr).toMatch(/format.too-new/);
  expect(readdirSync(dir)).toEqual(['charter.json', 'notes.txt']);
});
