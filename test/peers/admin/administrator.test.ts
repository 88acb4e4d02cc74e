import { once } from 'node:events';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import Sqlite from 'better-sqlite3';
import { expect, onTestFinished, test } from 'vitest';
import { HttpClient } from '../../../src/base/http-client.ts';
import { LabClock } from '../../../src/base/lab-clock.ts';
import { socketNetwork } from '../../../src/base/sockets.ts';
import { HOUR } from '../../../src/base/time.ts';
import { startAdministrator } from '../../../src/lab/admin.ts';
import { callControl } from '../../../src/peers/admin/control-client.ts';
import { createTestPki, issueTriple } from '../../../src/pki/test-pki.ts';
import { connectTls, tlsContext } from '../../../src/pki/tls.ts';
import { localSigner } from '../../../src/protocol/cms/keys.ts';
import { seal } from '../../../src/protocol/cms/message.ts';
import { readParty } from '../../../src/protocol/cms/party.ts';
import { readSignedData } from '../../../src/protocol/cms/signed-data.ts';
import { applyProfiles } from '../../../src/protocol/management/profiles.ts';
import { ntpRequest } from '../../../src/protocol/ntp/exchange.ts';
import { START, testLab } from '../../support/lab.ts';
import { scratchDirectory } from '../../support/scratch.ts';

const [FIRST, SECOND, STRANGER] = ['EEMU0100000001', 'EEMU0100000002', 'EEMU0100000003'];
const ANY = { host: '127.0.0.1', port: 0 };
const pki = createTestPki(START);
const credentials = issueTriple(pki.subCa, { name: 'Test', role: 'GWA', now: START });
const keys = Object.fromEntries(
  [FIRST, SECOND, STRANGER].map((name) => [name, issueTriple(pki.subCa, { name, role: 'SMGW', now: START })]),
);

/** An administrator of two gateways, whose side the test plays. */
async function administrator(directory = scratchDirectory()) {
  const clock = new LabClock(START);
  const network = socketNetwork(clock);
  const seen = [];
  const listen = { management: ANY, adminService: ANY, ntp: ANY };
  const announce = (happening) => seen.push(happening);
  const { admin, addresses } = await startAdministrator({
    clock,
    network,
    announce,
    credentials,
    pki,
    directory,
    listen,
  });
  onTestFinished(() => admin.close());
  for (const id of [FIRST, SECOND]) {
    const { tls, sig, enc } = keys[id];
    const certificates = { tls: tls.certificate, sig: sig.certificate, enc: enc.certificate };
    admin.gateways.enrol({ id, wakeup: ANY, certificates });
  }
  const dial = async (name, id) => {
    const connection = await network.dial({ net: 'wan', name }, addresses[name]);
    return (await connectTls(connection, { context: tlsContext(keys[id].tls), clock, judge: () => {} })).socket;
  };
  const post = async (id, target, body) => {
    const client = new HttpClient(await dial('adminService', id), { clock, host: 'gwa' });
    return client.send({ verb: 'POST', target, headers: { 'content-type': 'application/cms+json' }, body });
  };
  return { admin, directory, seen, dial, post };
}

function alarmOf(gatewayId: string, signedBy = gatewayId) {
  const record = { record_number: 1, datetime: '2026-01-05T00:00:00Z', level: 'error', outcome: 'failure' };
  const content = { id: 'one', gatewayId, record: { ...record, event_type: 'x', subject_identity: 'y', message: 'z' } };
  const { certificate, privateKey } = keys[signedBy].sig;
  const recipient = readParty(credentials.enc.certificate);
  return seal(JSON.stringify(content), { signer: localSigner(certificate, privateKey), recipient });
}

test('an alarm is kept once per gateway, across a restart', async () => {
  const before = await administrator();
  for (const id of [FIRST, FIRST, SECOND])
    expect((await before.post(id, '/gwa/alarms', await alarmOf(id))).status).toBe(204);
  await before.admin.close();

  const { admin, post, seen } = await administrator(before.directory);
  expect((await post(FIRST, '/gwa/alarms', await alarmOf(FIRST))).status).toBe(204);
  expect(admin.alarms.list().map(({ gatewayId }) => gatewayId)).toEqual([FIRST, SECOND]);
  expect(admin.alarms.list({ gatewayId: SECOND })).toHaveLength(1);
  expect(seen).toEqual([]);
});

test("no gateway raises an alarm in another's name, and one that is not enrolled gets nowhere", async () => {
  const { admin, post, seen } = await administrator();
  expect((await post(FIRST, '/gwa/alarms', await alarmOf(SECOND, FIRST))).status).toBe(403);
  expect((await post(FIRST, '/gwa/alarms', await alarmOf(SECOND))).status).toBe(422);
  await expect(post(STRANGER, '/gwa/alarms', await alarmOf(STRANGER))).rejects.toThrow(/connection/);
  expect(seen.at(-1).text).toMatch(/no enrolled gateway has this TLS certificate/);
  expect(admin.alarms.list()).toEqual([]);
});

test("NTP gives the administrator's time inside TLS, in whatever pieces the request comes, and over HTTPS", async () => {
  const { dial, post } = await administrator();
  const unixSeconds = (packet: Buffer) => packet.readUInt32BE(40) - 2_208_988_800;
  const socket = await dial('ntp', FIRST);
  const request = ntpRequest();
  socket.write(request.subarray(0, 5));
  socket.write(request.subarray(5));
  expect(unixSeconds((await once(socket, 'data'))[0])).toBe(START / 1000);
  expect(unixSeconds((await post(FIRST, '/gwa/ntp', request)).body)).toBe(START / 1000);
  expect((await post(FIRST, '/gwa/ntp', Buffer.alloc(3))).status).toBe(422);
});

test('the control endpoint needs the token in an owner-only file, which goes when the administrator stops', async () => {
  const { admin, directory } = await administrator();
  const file = `${directory}/control.json`;
  const { address } = JSON.parse(readFileSync(file, 'utf8'));
  expect([file, `${directory}/admin.sqlite`].map((path) => statSync(path).mode & 0o777)).toEqual([0o600, 0o600]);
  const headers = { authorization: 'Bearer guess' };
  expect((await fetch(`http://${address}/gateways`, { method: 'POST', headers, body: '{}' })).status).toBe(401);
  expect(await callControl(directory, 'gateways', {})).toMatchObject([{ id: FIRST }, { id: SECOND }]);
  await expect(callControl(directory, 'wake', {})).rejects.toMatchObject({
    name: 'InputError',
    code: 'admin.which-gateway',
  });

  await admin.close();
  await expect(callControl(directory, 'gateways', {})).rejects.toMatchObject({ code: 'admin.not-running' });
});

test('a database of a later release is refused', async () => {
  const directory = scratchDirectory();
  new Sqlite(`${directory}/admin.sqlite`).exec('PRAGMA user_version = 2').close();
  await expect(administrator(directory)).rejects.toMatchObject({ code: 'format.too-new' });
});

test("a pseudonymised report reaches the market participant under the administrator's signature alone", async () => {
  const meter = '7EMU0100000002';
  const lab = await testLab({ site: { meters: [{ id: meter, link: 'wmbus', interval: '15m' }] }, without: ['cls'] });
  const series = { kind: 'evaluation', id: 'study', taf: 7, meters: [meter], recipients: ['emt'], send: '1h' };
  await lab.call(applyProfiles, { profiles: [{ ...series, pseudonym: 'anon-1', route: 'administrator' }] });
  await lab.clock.advance(2 * HOUR);

  const inbox = lab.directory.file('emt/inbox');
  const [name] = readdirSync(inbox).filter((file) => file.endsWith('.cms'));
  const { certificates } = readSignedData(readFileSync(`${inbox}/${name}`));
  expect(certificates.map((der) => readParty(der).name)).toEqual([expect.stringMatching(/\.GWA$/)]);
  const report = readFileSync(`${inbox}/${name.replace('.cms', '.xml')}`, 'utf8');
  expect(report).toContain('anon-1');
  expect(report).not.toMatch(/EMU01/i);
  expect(lab.summary().reports.sent).toBe(lab.textsOf('report.forwarded').length);
});

test('pseudonymised reports wait while the market participant is unreachable, and all arrive afterwards', async () => {
  const meter = '7EMU0100000002';
  const lab = await testLab({ site: { meters: [{ id: meter, link: 'wmbus' }] }, without: ['cls', 'emt'] });
  const series = { kind: 'evaluation', id: 'study', taf: 7, meters: [meter], recipients: ['emt'], send: '1h' };
  await lab.call(applyProfiles, { profiles: [{ ...series, pseudonym: 'anon-1', route: 'administrator' }] });
  await lab.clock.advance(2.5 * HOUR);
  expect(lab.gateway.figures().reports.sent).toBe(0);
  expect(lab.seen.map(({ text }) => text).join()).toContain('emt did not get the report');
  await lab.stop();

  const resumed = await testLab({ dir: lab.directory.path });
  await resumed.clock.advance(2 * HOUR);
  const { queued, sent } = resumed.gateway.figures().reports;
  expect(queued).toBeGreaterThanOrEqual(4);
  expect([sent, resumed.emt.verified]).toEqual([queued, queued]);
});
