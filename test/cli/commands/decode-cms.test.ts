import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { seal, signPayload } from '../../../src/protocol/cms/message.ts';
import { parties, workbench } from '../../protocol/cms/parties.ts';
import { smgw } from '../../support/cli.ts';

const { sending, files } = parties();
const payload = '<reading>28504.27 m³</reading>\n';
const message = await seal(payload, { ...sending, cipher: 'cbc-cmac', compress: true });

test('a message is verified, decrypted, inflated and saved', async (context) => {
  const { path } = workbench(context, { ...files, 'report.cms': message });
  const call = ['decode', 'cms', path('report.cms'), '--cert', path('sig.crt'), '--key', path('enc.key')];
  const { status, json } = await smgw([...call, '--json', '--out', path('report.xml')]);
  expect([status, readFileSync(path('report.xml'), 'utf8')]).toEqual([0, payload]);
  expect(json()[0]).toMatchObject({
    ok: true,
    layers: [{ signature: 'verified' }, { cipher: 'aes-CBC-CMAC-128', decrypted: true }, { type: 'compressedData' }],
    deviations: [],
    payload: { text: payload },
  });
  expect((await smgw(call)).stdout).toMatch(
    /OBJECT IDENTIFIER {2}ecka-eg-X963KDF-SHA256.*verified with.*28504\.27 m³/s,
  );
});

test('DER, PEM, hex and Base64 give the same explanation, which does not trust an embedded certificate', async (context) => {
  const pem = String(workbench(context, {}).openssl('cms -cmsout -inform DER -outform PEM', message));
  const spaced = message.toString('hex').replace(/../g, '0x$&, ');
  const expected = await smgw(['decode', 'cms', '--json', message.toString('hex')]);
  expect(expected.json()[0].layers).toMatchObject([{ signature: 'untrusted' }, { decrypted: false }]);
  for (const stdin of [message, pem, Buffer.from(`\uFEFF${pem}`, 'utf16le'), spaced, message.toString('base64')]) {
    expect((await smgw(['decode', 'cms', '--json', '-'], { stdin })).stdout).toBe(expected.stdout);
  }
});

test.for([
  ['--cert', 'enc.crt', 1, 'cms.unknown-signer'],
  ['--key', 'sig.key', 1, 'cms.key-unwrap'],
  ['--cert', 'sig.key', 2, 'cms.certificate'],
  ['--key', 'enc.crt', 2, 'key.invalid'],
] as const)('%s %s exits with %i and saves nothing', async ([option, file, status, code], context) => {
  const { path } = workbench(context, files);
  const result = await smgw(['decode', 'cms', '-', '--json', option, path(file), '--out', path('out')], {
    stdin: message,
  });
  expect([result.status, result.json()[0].error.code, existsSync(path('out'))]).toEqual([status, code, false]);
});

test("a message's deviations from the guideline are listed", async (context) => {
  const line = 'cms -sign -binary -nodetach -outform PEM -signer sig.crt -inkey sig.key';
  const { json } = await smgw(['decode', 'cms', '-', '--json'], {
    stdin: workbench(context, files).openssl(line, 'a'),
  });
  expect(json()[0].deviations).toEqual(['the signer is not named by its subjectKeyIdentifier']);
});

test('a payload cannot steer the terminal', async () => {
  const { stdout } = await smgw(['decode', 'cms', '-'], { stdin: await signPayload('a\x1b[2Jb', sending.signer) });
  expect(stdout).toContain('a\uFFFD[2Jb');
});
