import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { systemClock } from '../../../src/base/clock.ts';
import { HttpClient } from '../../../src/base/http-client.ts';
import { socketNetwork } from '../../../src/base/sockets.ts';
import { startEmt } from '../../../src/peers/emt/emt.ts';
import { createTestPki, issueTriple, trustOf } from '../../../src/pki/test-pki.ts';
import { connectTls, tlsContext } from '../../../src/pki/tls.ts';
import { localSigner } from '../../../src/protocol/cms/keys.ts';
import { seal } from '../../../src/protocol/cms/message.ts';
import { readParty } from '../../../src/protocol/cms/party.ts';
import { encodeReport } from '../../../src/protocol/report/encode.ts';
import { REPORT_CONTENT_TYPE } from '../../../src/protocol/report/report.ts';
import { scratchDirectory } from '../../support/scratch.ts';

const now = Date.UTC(2026, 2, 2);
const clock = { ...systemClock, now: () => now, at: () => ({ cancel() {} }) };
const network = socketNetwork();
const pki = createTestPki(now);
const party = (name, role, from = pki) => issueTriple(from.subCa, { name, role, now });
const supplier = party('supplier', 'EMT');
const gateway = party('EEMU0100000001', 'SMGW');

function sealed(changes = {}, { sig } = gateway) {
  const entries = [{ raw: 2850427n, targetTime: now, captureTime: now, status: 'A000000020000000' }];
  const channels = [{ owner: '7ELS3312345678', obis: '7-0:3.0.0*255', unit: 13, scaler: -2, entries }];
  const period = { from: now, to: now };
  const report = { id: 'r1', sender: 'EEMU0100000001', profileId: 'gas', taf: 7, period, channels, cover: false };
  const signer = localSigner(sig.certificate, sig.privateKey);
  return seal(encodeReport({ ...report, ...changes }), { signer, recipient: readParty(supplier.enc.certificate) });
}

async function bench(options = {}) {
  const lines = [];
  const announce = ({ text }) => lines.push(text);
  const address = { host: '127.0.0.1', port: 0 };
  const trust = trustOf(pki, now);
  const emt = await startEmt({ clock, network, announce, address, credentials: supplier, trust, ...options });
  onTestFinished(() => emt.close());
  async function post(body, { tls } = gateway) {
    const connection = await network.dial({ net: 'wan', name: 'infoReport' }, emt.address);
    const { socket } = await connectTls(connection, { context: tlsContext(tls), clock, judge() {} });
    const request = { verb: 'POST', target: '/', headers: { 'content-type': REPORT_CONTENT_TYPE }, body: await body };
    const response = await new HttpClient(socket, { clock, host: 'emt' }).send(request);
    return response.status === 200 ? 'ok' : `${response.status} ${String(response.body).match(/"code":"(.*?)"/)?.[1]}`;
  }
  return { emt, lines, post };
}

test('a report is stored as received and as opened, and counted once across restarts', async () => {
  const directory = scratchDirectory();
  const cms = await sealed();
  const first = await bench({ directory, durable: true });
  expect([await first.post(cms), await first.post(cms)]).toEqual(['ok', 'ok']);
  expect(first.lines).toEqual([expect.stringContaining('7ELS3312345678 7-0:3.0.0*255 = 28504.27 m3')]);
  expect(readFileSync(join(directory, 'inbox/r1.cms'))).toEqual(cms);
  expect(readFileSync(join(directory, 'inbox/r1.xml'), 'utf8')).toContain('2850427');
  const second = await bench({ directory });
  expect(await second.post(sealed())).toBe('ok');
  expect([first.emt.verified, second.emt.verified]).toEqual([1, 0]);
});

test('an id stays inside the inbox, and two senders may use the same one', async () => {
  const directory = scratchDirectory();
  const { emt, post } = await bench({ directory });
  for (const sender of ['p-1', 'p-2', 'p-2']) await post(sealed({ id: '../r', sender }));
  expect(emt.verified).toBe(2);
  expect(readdirSync(directory)).toEqual(['inbox']);
  expect(readdirSync(join(directory, 'inbox'))).toHaveLength(4);
});

test('cover traffic is dropped, and a forwarded report names no gateway', async () => {
  const { emt, post } = await bench();
  const admin = party('operator', 'GWA');
  const senders = [];
  emt.received.on(({ gatewayId }) => senders.push(gatewayId));
  expect(await post(sealed({ cover: true }))).toBe('ok');
  await post(sealed({ sender: 'p-1' }, admin), admin);
  for (const _ of [1, 2]) await post(sealed());
  expect(senders).toEqual([undefined, 'EEMU0100000001']);
});

test('a changed, foreign, misattributed or revoked report is refused with its cause', async () => {
  const { emt, post } = await bench();
  const stranger = party('EEMU0100000001', 'SMGW', createTestPki(now));
  const changed = await sealed();
  changed[200] ^= 1;
  expect(await post(changed)).toMatch(/^400 cms\./);
  expect(await post(sealed({}, stranger))).toBe('403 pki.bad-signature');
  expect(await post(sealed({}, supplier))).toBe('403 pki.role');
  expect(await post(sealed({ sender: 'EEMU0100000002' }))).toBe('400 emt.foreign-sender');
  await expect(post(sealed(), stranger)).rejects.toThrow();
  const retired = party('EEMU0100000001', 'SMGW');
  pki.subCa.revoke(retired.sig.certificate, now);
  emt.setTrust(trustOf(pki, now));
  expect(await post(sealed({}, retired))).toBe('403 pki.revoked');
  expect(emt.verified).toBe(0);
});

test('a report that cannot be stored is not acknowledged', async () => {
  const directory = scratchDirectory();
  writeFileSync(join(directory, 'inbox'), '');
  const { emt, post } = await bench({ directory });
  expect(await post(sealed())).toMatch(/^500/);
  expect(emt.verified).toBe(0);
});
