import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { attempt } from '../../../src/base/rejection.ts';
import { HOUR, MINUTE } from '../../../src/base/time.ts';
import { SupplySwitch } from '../../../src/peers/cls/supply-switch.ts';
import { createTestPki, issueTriple } from '../../../src/pki/test-pki.ts';
import { localSigner } from '../../../src/protocol/cms/keys.ts';
import { signCommand } from '../../../src/protocol/control/messages.ts';
import { program } from '../../support/outside.ts';
import { scratchDirectory } from '../../support/scratch.ts';

const now = Date.UTC(2026, 2, 2);
const pki = createTestPki(now);
const [supplier, rival] = ['supplier', 'rival'].map((name) => issueTriple(pki.subCa, { name, role: 'EMT', now }).sig);
const at = (offset) => new Date(now + offset).toISOString();
const disconnect = {
  version: 1,
  box: 'box',
  sequence: 5,
  issuedAt: at(0),
  validUntil: at(MINUTE),
  order: { action: 'disconnect' },
};
const signed = (changes = {}, by = supplier) =>
  signCommand({ ...disconnect, ...changes }, localSigner(by.certificate, by.privateKey));

function box(stateFile?) {
  const relay = { supply: { connected: true }, setSupply: (change) => Object.assign(relay.supply, change) };
  const clock = { now: () => now };
  const supplySwitch = new SupplySwitch({ clock, id: 'box', relay, commanders: [supplier.certificate], stateFile });
  return { supply: relay.supply, obey: (message) => attempt(() => supplySwitch.obey(message)).code ?? 'done' };
}

test('a forged, changed, misdirected or stale disconnect changes nothing', async () => {
  const { supply, obey } = box();
  const changed = await signed();
  changed[changed.indexOf('"sequence":5') + 11]++;
  expect(obey(changed)).toMatch(/^cms\./);
  expect(obey(Buffer.from(JSON.stringify(disconnect)))).toBe('cms.not-cms');
  expect(obey(await signed({}, rival))).toBe('cms.unknown-signer');
  expect(obey(await signed({ box: 'other' }))).toBe('control.other-box');
  expect(obey(await signed({ issuedAt: at(-MINUTE), validUntil: at(-1) }))).toBe('control.stale');
  expect(obey(await signed({ issuedAt: at(2 * MINUTE), validUntil: at(3 * MINUTE) }))).toBe('control.stale');
  expect(obey(await signed({ validUntil: at(HOUR) }))).toBe('control.validity');
  expect(supply.connected).toBe(true);
  expect([obey(await signed()), supply.connected]).toEqual(['done', false]);
});

test('a replayed disconnect changes nothing, also after a restart', async () => {
  const stateFile = join(scratchDirectory(), 'state.json');
  const recorded = await signed();
  const first = box(stateFile);
  first.obey(recorded);
  first.obey(await signed({ sequence: 6, order: { action: 'reconnect' } }));
  for (const { obey, supply } of [first, box(stateFile)])
    expect([obey(recorded), supply.connected]).toEqual(['control.replay', true]);
});

test('the sixth swing down in a quarter of an hour is refused for good, also after a restart', async () => {
  const stateFile = join(scratchDirectory(), 'state.json');
  let sequence = 0;
  const order = (order) => signed({ sequence: ++sequence, order });
  const limit = (watts?) => order({ action: 'limit', direction: 'import', watts });
  const first = box(stateFile);
  for (let swing = 0; swing < 5; swing++)
    for (const watts of [4000, 2000, 0, undefined]) expect(first.obey(await limit(watts))).toBe('done');
  const { obey, supply } = box(stateFile);
  const sixth = await order({ action: 'disconnect' });
  expect([obey(sixth), obey(sixth), supply.connected]).toEqual(['control.too-frequent', 'control.replay', true]);
  expect(obey(await order({ action: 'reconnect' }))).toBe('done');
});

test('a damaged or newer state file is refused', () => {
  const stateFile = join(scratchDirectory(), 'state.json');
  for (const [text, code] of [
    ['{', 'control.state'],
    ['{"version":2}', 'format.too-new'],
  ]) {
    writeFileSync(stateFile, text);
    expect(attempt(() => box(stateFile)).code).toBe(code);
  }
});

test('a command that OpenSSL signed is obeyed', (context) => {
  const file = join(scratchDirectory(), 'signer.pem');
  writeFileSync(file, supplier.certificate + supplier.privateKey);
  const options = ['cms', '-sign', '-binary', '-nodetach', '-keyid', '-outform', 'DER', '-signer', file];
  const { stdout } = spawnSync(program(context, 'openssl'), options, { input: JSON.stringify(disconnect) });
  const { supply, obey } = box();
  expect([obey(stdout), supply.connected]).toEqual(['done', false]);
});
