// node --expose-gc --import tsx bench/pki.ts
import { duplexPair } from 'node:stream';
import { systemClock } from '../src/base/clock.ts';
import { createTestPki, issueTriple, trustOf } from '../src/pki/test-pki.ts';
import { acceptTls, connectTls, tlsContext } from '../src/pki/tls.ts';
import { TrustStore } from '../src/pki/validation.ts';
import { createModule } from '../src/security-module/local.ts';
import type { SecurityModule } from '../src/security-module/security-module.ts';

async function measure(what: string, rounds: number, work: () => unknown): Promise<void> {
  await work();
  const start = process.cpuUsage();
  for (let round = 0; round < rounds; round++) await work();
  const { user, system } = process.cpuUsage(start);
  console.log(`${what}: ${((user + system) / 1000 / rounds).toFixed(2)} ms of CPU`);
}

function memoryInUse(): number {
  globalThis.gc?.();
  globalThis.gc?.();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

const now = systemClock.now();
const subject = { name: 'supplier', role: 'EMT', now } as const;
const pki = createTestPki(now);
const trust = trustOf(pki, now);
const store = new TrustStore(trust);
const { tls } = issueTriple(pki.subCa, subject);
const options = { context: tlsContext(tls), clock: systemClock, judge: () => {} };

await measure('root and sub-CA', 20, () => createTestPki(now));
await measure('triple with keys', 50, () => issueTriple(pki.subCa, subject));
await measure('first validation', 20, () => new TrustStore(trust).validate(tls.certificate, { at: now }));
await measure('repeated validation', 1000, () => store.validate(tls.certificate, { at: now }));
await measure('mutual handshake, both ends', 50, async () => {
  const [near, far] = duplexPair();
  for (const { socket } of await Promise.all([connectTls(near, options), acceptTls(far, options)])) socket.destroy();
});

const modules: SecurityModule[] = [];
const before = memoryInUse();
await measure('module with three keys and one signature', 300, async () => {
  const module = createModule({ pin: '1234' });
  for (const purpose of ['tls', 'sig', 'enc'] as const) await module.generateKey(purpose, purpose);
  await module.sign('sig', Buffer.of(1));
  modules.push(module);
});
console.log(`heap and buffers per module: ${Math.round((memoryInUse() - before) / modules.length)} bytes`);
