import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { HOUR } from '../../src/base/time.ts';
import { smgw } from '../support/cli.ts';
import { ANNEX_TELEGRAM, testLab } from '../support/lab.ts';
import { program } from '../support/outside.ts';
import { scratchDirectory } from '../support/scratch.ts';

const ADD_METER = 'meter add --id 7ELS3312345678 --link wmbus --key 000102030405060708090A0B0C0D0E0F';

async function administered(options = {}) {
  const lab = await testLab({ site: { meters: [] }, without: ['meters', 'cls'], ...options });
  const admin = (line: string) => smgw(['admin', '--dir', lab.directory.path, ...line.split(' ')]);
  const file = (name: string, content: string | Buffer) => {
    writeFileSync(lab.directory.file(name), content);
    return lab.directory.file(name);
  };
  return { lab, admin, file };
}

test('status and log have the promised shapes, in either syntax', async () => {
  const { admin } = await administered();
  expect((await admin('status --json --syntax xml')).json()).toMatchObject([
    { state: 'operational', firmware: expect.any(String), time: '2026-01-04T23:00:00Z' },
  ]);
  const records = (await admin('--json log calibration --first 1 --count 1')).json();
  expect(records.map((record) => Object.keys(record).sort().join())).toEqual([
    'datetime,event_type,level,message,outcome,record_number,subject_identity',
  ]);
  expect(await admin('log consumer')).toMatchObject({ status: 1, stderr: expect.stringContaining('access.denied') });
});

test('meter add alone brings a reading to the market participant, and meter remove undoes it', async () => {
  const { lab, admin } = await administered();
  expect((await admin(ADD_METER)).stdout).toMatch(/installed meter.*\ninstalled evaluation profile series-7els/);
  expect((await admin(ADD_METER)).stdout).toMatch(/^Nothing changed/);
  await lab.clock.advance(HOUR / 3);
  await lab.radio(ANNEX_TELEGRAM);
  await lab.clock.advance(HOUR / 4);
  expect(lab.textsOf('report.verified').join()).toContain('28504.27');

  expect((await admin('meter remove --id 7ELS3312345678 --json')).json()[0].changes).toHaveLength(2);
  expect((await admin('meter list --json')).stdout).toBe('');
});

test("apply installs nothing if one profile is refused, and names that one's line", async () => {
  const { admin, file } = await administered();
  const head = 'profiles:\n  - { kind: consumer, id: ada }\n  - kind: evaluation\n    id: x\n    taf: 7\n';
  const refused = await admin(`apply ${file('a.yaml', `${head}    meters: [7ELS3312345678]\n`)}`);
  expect(refused).toMatchObject({ status: 1, stderr: expect.stringMatching(/a\.yaml:6:.*needs the meter profile/) });
  const misspelt = await admin(`apply ${file('b.yaml', `${head}    meters: [7ELS3312345678]\n    sent: 1h\n`)}`);
  expect(misspelt).toMatchObject({ status: 2, stderr: expect.stringMatching(/b\.yaml:7:.*sent/) });
  expect((await admin('profile list consumer --json')).stdout).toBe('');
});

test('settings change one at a time, within their bounds', async () => {
  const { admin } = await administered();
  await admin('settings lockoutThreshold=3');
  await admin('settings systemLogDays=31');
  expect((await admin('settings --json')).json()).toMatchObject([{ lockoutThreshold: 3, systemLogDays: 31 }]);
  for (const wrong of ['lockoutThreshold=11', 'consumerLogDays=464', 'lockout=3']) {
    expect(await admin(`settings ${wrong}`)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(wrong.split('=')[0]),
    });
  }
});

test('a command that was signed beforehand is taken once', async () => {
  const { lab, admin, file } = await administered();
  const { resource } = (await admin('tree --json')).json().find(({ operation }) => operation === 'status.read');
  const command = file('command.json', (await admin(`sign GET ${resource} --valid-for 2h`)).stdout);
  await lab.clock.advance(HOUR);
  expect((await admin(`deliver ${command}`)).json()).toMatchObject([{ state: 'operational' }]);
  expect(await admin(`deliver ${command}`)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('command.replayed'),
  });
});

test("OpenSSL accepts the gateway's request, and the gateway the certificate that OpenSSL issues for it", async (context) => {
  // OpenSSL dates the certificate by the machine's clock.
  const { lab, admin } = await administered({ start: Date.now() + HOUR });
  const cwd = lab.directory.path;
  await admin(`certificates request --keys han --out ${cwd}`);
  const issue = 'req -in han.csr -x509 -CA pki/sub-ca/ca.crt -CAkey pki/sub-ca/ca.key -outform DER -out han.der';
  const usages = ['keyUsage=digitalSignature', 'extendedKeyUsage=serverAuth', 'basicConstraints=CA:FALSE'];
  const flags = [...issue.split(' '), ...usages.flatMap((usage) => ['-addext', usage])];
  expect(spawnSync(program(context, 'openssl'), flags, { cwd }).status).toBe(0);
  expect(await admin(`certificates install --han ${cwd}/han.der`)).toMatchObject({ status: 0 });
});

test('without a running administrator, the message says how to start one', async () => {
  const { status, stderr } = await smgw(['admin', '--dir', scratchDirectory(), 'status']);
  expect([status, stderr]).toEqual([2, expect.stringContaining('smgw admin serve')]);
});

test('enrol refuses certificates that are given under the wrong options', async () => {
  const { lab, admin } = await administered();
  const enrol = (...purposes: string[]) => {
    const files = purposes.map((purpose) => lab.directory.file(`certs/gateway-${purpose}.crt`));
    return admin(`enrol --wakeup ${lab.info.endpoints.wakeup} --tls ${files[0]} --sig ${files[1]} --enc ${files[2]}`);
  };
  expect((await enrol('sig', 'tls', 'enc')).stderr).toContain('is not for TLS');
  expect((await enrol('tls', 'enc', 'sig')).stderr).toContain('is not for SIG');
  expect(await enrol('tls', 'sig', 'enc')).toMatchObject({ status: 0 });
  expect(await admin('wake')).toMatchObject({ status: 0 });
});

test('a HAN certificate that could never pass a handshake is refused at once', async (context) => {
  const openssl = program(context, 'openssl');
  const { lab, admin } = await administered();
  const [key, certificate] = ['kim.key', 'kim.crt'].map((name) => lab.directory.file(name));
  const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=kim'.split(' ');
  spawnSync(openssl, [...request, '-keyout', key, '-out', certificate]);
  expect(await admin(`technician add --id kim --certificate ${certificate}`)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('must use ECDSA'),
  });
});

test('a wrong setting is refused with what is allowed', async () => {
  const { admin } = await administered();
  expect((await admin('settings lockoutTreshold=4')).stderr).toContain('did you mean "lockoutThreshold"');
  expect((await admin('settings lockoutThreshold=2')).stderr).toContain('lockoutThreshold: it must be at least 3');
});
