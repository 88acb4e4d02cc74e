import { expect, test } from 'vitest';
import { DAY, HOUR, MINUTE, SECOND } from '../../../src/base/time.ts';
import { PARTS } from '../../../src/gateway/parts.ts';
import { startSuccessor } from '../../../src/lab/admin-successor.ts';
import { readProfileFile } from '../../../src/lab/profile-file.ts';
import { renewKeys } from '../../../src/peers/admin/renewal.ts';
import { loadTestPki } from '../../../src/pki/test-pki.ts';
import { localDecrypter, localSigner } from '../../../src/protocol/cms/keys.ts';
import { open, seal } from '../../../src/protocol/cms/message.ts';
import { readParty } from '../../../src/protocol/cms/party.ts';
import { readStatus, restart } from '../../../src/protocol/management/device.ts';
import { installCertificates, listCertificates, requestCertificates } from '../../../src/protocol/management/keys.ts';
import { readConsumerLog, readSystemLog } from '../../../src/protocol/management/logs.ts';
import { applyProfiles, deleteProfile, listProfiles, readProfile } from '../../../src/protocol/management/profiles.ts';
import { backEnd } from '../../support/back-end.ts';
import { testLab } from '../../support/lab.ts';
import { program } from '../../support/outside.ts';
import { scratchDirectory } from '../../support/scratch.ts';

const ID = 'EEMU0100000001';
const STATUS = 'objects/8193-0000800100ff/attributes/2';
const KEY = '000102030405060708090A0B0C0D0E0F';
const METER = { kind: 'meter', id: '7ELS3312345678', link: 'wmbus', key: KEY };
const BARE = { site: { meters: [] }, without: ['meters', 'emt', 'cls'] };

async function withOwnBackEnd() {
  const lab = await testLab({ ...BARE, without: [...BARE.without, 'admin'] });
  const own = await backEnd(lab);
  await own.wake();
  const { sig, enc } = lab.directory.triple('admin');
  const gateway = lab.directory.gatewayCertificates;
  const sealed = (text: string) =>
    seal(text, { signer: localSigner(sig.certificate, sig.privateKey), recipient: readParty(gateway.enc) });
  const keys = { signers: [readParty(gateway.sig)], decrypters: [localDecrypter(enc.certificate, enc.privateKey)] };
  const opened = async ({ body }) => (await open(body, keys)).payload.toString();
  const outcome = async (command) => {
    const answer = await own.exchange(command);
    return [answer.status, answer.status < 300 ? undefined : JSON.parse(await opened(answer)).code];
  };
  return { lab, own, sealed, opened, outcome };
}

/** A lab whose gateway's context the test can reach. */
async function withContext() {
  const inside = { context: undefined };
  const spy = { name: 'spy', essential: true, start: (context) => void Object.assign(inside, { context }) };
  return { lab: await testLab({ ...BARE, assembly: { parts: [...PARTS, spy] } }), inside };
}

async function changeOwnProfile(lab, changes) {
  const { profile } = await lab.call(readProfile, { kind: 'administrator', id: 'admin' });
  await lab.call(applyProfiles, { profiles: [{ ...profile, ...changes }] });
}

test('a back end written from the manual reads the status and installs a meter in XML', async (context) => {
  const { own, sealed, opened } = await withOwnBackEnd();
  const status = await own.exchange(own.command('GET', STATUS));
  expect(own.verifiedByOpenssl(program(context, 'openssl'), status.body)).toBe(true);
  expect(JSON.parse(await opened(status))).toMatchObject({ gatewayId: ID, state: 'operational' });

  const fields = Object.entries(METER).map(([name, text]) => `<UTF8-string name="${name}">${text}</UTF8-string>`);
  const body = await sealed(
    `<container><structure><array name="profiles"><structure>${fields.join('')}</structure></array></structure></container>`,
  );
  const type = 'application/vnd.de-dke-k461-cosem+xml;encap=cms-tr03109';
  const applied = await own.exchange(own.command('PUT', 'containers/configuration', { body, type }));
  expect(applied.head).toContain(type);
  expect(await opened(applied)).toContain('<cod:UTF8-string name="change">installed</cod:UTF8-string>');
  expect(await own.exchange(own.command('DELETE', `containers/meter.${METER.id}`))).toMatchObject({ status: 204 });
});

test('a command holds only for its verb, path, body, gateway, signer and time', async () => {
  const { lab, own, sealed, outcome } = await withOwnBackEnd();
  const read = own.command('GET', 'containers/emt.emt');
  const type = 'application/cms+json';
  const put = own.command('PUT', 'containers/configuration', { body: await sealed('{}'), type });
  const badlySigned = [
    { ...read, verb: 'DELETE' },
    { ...read, target: read.target.replace('emt.emt', 'administrator.admin') },
    { ...read, target: `${read.target}?q.count=1` },
    { ...put, body: await sealed(JSON.stringify({ profiles: [METER] })) },
    own.command('GET', STATUS, { id: 'EEMU0100000002' }),
    own.command('GET', STATUS, { signer: lab.directory.read('emt/sig.key') }),
  ];
  for (const command of badlySigned) expect(await outcome(command)).toEqual([403, 'command.signature']);
  expect(await outcome({ ...read, headers: {} })).toEqual([400, 'command.unsigned']);
  expect(await outcome(own.command('GET', STATUS, { life: -SECOND }))).toEqual([403, 'command.expired']);
  expect(await outcome(own.command('GET', STATUS, { life: 32 * DAY }))).toEqual([403, 'command.too-early']);
  expect(lab.textsOf('command.unauthentic')).toHaveLength(9);
  expect([await outcome(read), await outcome(put)].map(([status]) => status)).toEqual([200, 200]);
});

test('a wrong request gets the status that the guideline gives it', async () => {
  const { own, sealed, outcome } = await withOwnBackEnd();
  const put = (body, type = 'application/cms+json') => own.command('PUT', 'containers/configuration', { body, type });
  const status = own.command('GET', STATUS);
  const cases = [
    [own.command('GET', 'objects/3-0100010800ff/attributes/2'), 404],
    [own.command('GET', '/smgw/cosem/ldevs/eemu0100000002.sm/objects'), 404],
    [own.command('GET', 'containers/emt.nobody'), 404],
    [own.command('DELETE', 'objects/8194-0000800200ff/attributes/3'), 405],
    [own.command('POST', '/smgw/cosem/ldevs'), 405],
    [{ ...status, headers: { ...status.headers, Accept: 'text/html' } }, 406],
    [own.command('DELETE', 'containers/administrator.admin'), 409],
    [own.command('GET', 'x'.repeat(4000)), 414],
    [put(await sealed('{}'), 'application/json'), 415],
    [put(Buffer.from('{}')), 422],
    [put(await sealed('{"profiles": [')), 422],
    [put(await sealed(JSON.stringify({ profiles: [{ ...METER, intervall: '1h' }] }))), 422],
    [own.command('GET', '/smgw/cosem?q.depth=2'), 200],
  ];
  for (const [command, expected] of cases) expect((await outcome(command))[0], command.target).toBe(expected);
});

test('a command is taken once: after a power cut too, and when forgotten by a gateway without a valid time', async () => {
  const { lab, inside } = await withContext();
  const command = await lab.admin.prepare(ID, readStatus, {});
  const deliver = async () => lab.admin.open(ID, await lab.clock.run(lab.admin.deliver(ID, command)));
  await deliver();
  await lab.gateway.cutPower();
  await lab.gateway.start();
  await lab.clock.settle();
  await expect(deliver()).rejects.toMatchObject({ code: 'command.replayed' });

  await lab.clock.advance(HOUR);
  await lab.call(readStatus, {});
  expect(inside.context.store.table('seen/commands').keys()).not.toContain(command.headers['x-cid'].slice(5));
  inside.context.state.timeValid = false;
  await expect(deliver()).rejects.toMatchObject({ code: 'command.replayed' });
});

test('the administrator never reads a key, a password or the consumer log', async () => {
  const lab = await testLab(BARE);
  const consumer = { kind: 'consumer', id: 'ada', username: 'ada', password: 'correct horse' };
  await lab.call(applyProfiles, { profiles: [{ ...METER, consumer: 'ada' }, consumer] });
  const answers = [
    await lab.call(readProfile, { kind: 'meter', id: '7 els 33 12345678' }),
    await lab.call(readProfile, { kind: 'consumer', id: 'ada' }),
    await lab.call(listProfiles, {}),
    await lab.call(readSystemLog, {}),
  ];
  expect(answers[0].profile).toMatchObject({ link: 'wmbus', consumer: 'ada' });
  expect(JSON.stringify(answers)).not.toMatch(new RegExp(`${KEY}|correct horse`, 'i'));
  await expect(lab.call(readConsumerLog, { consumer: 'ada' })).rejects.toMatchObject({ code: 'access.denied' });
});

test('a log is read in pages without gaps', async () => {
  const lab = await testLab(BARE);
  const first = await lab.call(readSystemLog, { count: 3 });
  const second = await lab.admin.call(ID, readSystemLog, { count: 2, fromIndex: first.next }, { syntax: 'xml' });
  expect([...first.records, ...second.records].map((record) => record.record_number)).toEqual([1, 2, 3, 4, 5]);
  expect(await lab.call(readSystemLog, { toTime: '2020-01-01' })).toEqual({ records: [] });
});

test('a busy channel ends after 48 hours, and one without keep-alive soon after its last command', async () => {
  const lab = await testLab(BARE);
  await changeOwnProfile(lab, { channel: { idleTimeout: '0s' } });
  await lab.call(readStatus, {});
  await lab.clock.advance(48 * HOUR - SECOND);
  await lab.call(readStatus, {});
  await lab.clock.advance(SECOND);
  expect(lab.admin.channels.isOpen(ID)).toBe(false);

  await changeOwnProfile(lab, { channel: { keepAlive: false } });
  await lab.call(readStatus, {});
  await lab.clock.advance(5 * SECOND);
  expect(lab.admin.channels.isOpen(ID)).toBe(false);
});

test("a wake-up calls the profile's new endpoint, as often as the profile says", async () => {
  const lab = await testLab(BARE);
  const vacant = lab.info.dials.infoReport;
  await changeOwnProfile(lab, { management: vacant, channel: { retries: 2, retryWait: '10s' } });
  await lab.clock.settle();
  await lab.admin.channels.wake(ID);
  const attempts = () =>
    lab.textsOf('channel.failed').filter((text) => text.startsWith(`management: cannot reach ${vacant}`));
  await lab.clock.advance(10 * SECOND);
  expect(attempts()).toHaveLength(2);
  await lab.clock.advance(10 * MINUTE);
  expect(attempts()).toHaveLength(3);
});

test('in a secure state the gateway calls by itself, and a restart ends that state', async () => {
  const { lab, inside } = await withContext();
  inside.context.state.enterSecureState('time-deviation', 'for this test');
  await lab.clock.advance(HOUR);
  expect(lab.admin.channels.isOpen(ID)).toBe(true);
  expect(await lab.call(readStatus, {})).toMatchObject({ state: 'secure', causes: ['time-deviation'] });

  await lab.call(restart, {});
  await lab.clock.advance(10 * SECOND);
  expect(await lab.call(readStatus, {})).toMatchObject({ state: 'operational' });
});

test('renewed keys replace the old ones in the module and on the wire, and outlast a restart of both sides', async () => {
  const { lab, inside } = await withContext();
  const { subCa } = loadTestPki(lab.directory.file('pki'));
  const old = inside.context.identity.keys;
  const written = await lab.admin.prepare(ID, applyProfiles, { profiles: [METER] });
  const issued = await renewKeys(lab.admin, ID, ['tls', 'sig', 'enc', 'han'], subCa);

  const kept = (await inside.context.module.keys()).map(({ id }) => id);
  expect(Object.keys(old).filter((purpose) => kept.includes(old[purpose].keyId))).toEqual(['enc']);
  expect((await lab.admin.deliver(ID, written)).status).toBe(200);

  await lab.stop();
  const resumed = await testLab({ dir: lab.directory.path, without: BARE.without });
  expect((await resumed.call(listCertificates, {})).certificates).toMatchObject(issued);
  await resumed.call(applyProfiles, { profiles: [{ ...METER, name: 'Cellar' }] });
});

test('certificates for the wrong key are refused, all of them', async () => {
  const lab = await testLab(BARE);
  const { subCa } = loadTestPki(lab.directory.file('pki'));
  const before = await lab.call(listCertificates, {});
  const [{ csr }] = (await lab.call(requestCertificates, { purposes: ['tls', 'sig'] })).requests;
  const certificates = ['tls', 'sig'].map((purpose) => ({
    purpose,
    certificate: subCa.signRequest(purpose, csr, { now: lab.clock.now() }),
  }));
  await expect(lab.call(installCertificates, { certificates })).rejects.toMatchObject({ code: 'keys.mismatch' });
  expect(await lab.call(listCertificates, {})).toEqual(before);
});

test("a CRL that revokes the administrator's signature certificate stops its commands", async () => {
  const lab = await testLab(BARE);
  const { subCa } = loadTestPki(lab.directory.file('pki'));
  subCa.revoke(lab.directory.read('admin/sig.crt'), lab.clock.now());
  await lab.call(applyProfiles, { profiles: [{ kind: 'crl', id: 'sub-ca', crl: subCa.crl(lab.clock.now()) }] });
  await expect(lab.call(readStatus, {})).rejects.toMatchObject({ code: 'pki.revoked' });
});

async function handingOver() {
  const lab = await testLab(BARE);
  const { admin: successor, profileFile } = await startSuccessor(lab, scratchDirectory());
  lab.onStop(() => successor.close());
  const profiles = readProfileFile(profileFile).value;
  await lab.call(applyProfiles, { profiles });
  const administratorsFor = async (admin) =>
    (await lab.clock.run(admin.call(ID, listProfiles, { kind: 'administrator' }))).profiles.map(({ id }) => id);
  return { lab, successor, profiles, administratorsFor };
}

test('two administrators overlap for 14 days across a restart, and then only the successor gets in', async () => {
  const { lab, successor, profiles, administratorsFor } = await handingOver();
  const end = lab.clock.now() + 14 * DAY;
  expect(await administratorsFor(successor)).toEqual(['admin', 'successor']);
  const third = lab.call(applyProfiles, { profiles: [{ ...profiles[0], id: 'third' }] });
  await expect(third).rejects.toThrow(/three administrators/);
  await lab.gateway.stop();
  await lab.gateway.start();

  await lab.clock.advanceTo(end - MINUTE);
  expect(await administratorsFor(lab.admin)).toEqual(['admin', 'successor']);
  expect(successor.alarms.list()).toEqual([]);
  await lab.clock.advanceTo(end + MINUTE);
  expect(await administratorsFor(successor)).toEqual(['successor']);
  expect(successor.alarms.list()).toMatchObject([{ record: { message: 'successor is now the only administrator' } }]);
  await expect(administratorsFor(lab.admin)).rejects.toMatchObject({ code: 'admin.no-channel' });
});

test('a successor that never gets in is dropped after 14 days', async () => {
  const { lab, administratorsFor } = await handingOver();
  await lab.clock.advance(14 * DAY + MINUTE);
  expect(await administratorsFor(lab.admin)).toEqual(['admin']);
});

test('an administrator that renews the keys and removes itself gets its answer, and the successor gets in', async () => {
  const { lab, successor, administratorsFor } = await handingOver();
  await renewKeys(lab.admin, ID, ['tls', 'sig', 'enc'], loadTestPki(lab.directory.file('pki')).subCa);
  await lab.call(deleteProfile, { kind: 'administrator', id: 'admin' });
  expect(await administratorsFor(successor)).toEqual(['successor']);
  expect(lab.admin.channels.isOpen(ID)).toBe(false);
});
