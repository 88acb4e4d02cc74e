// The CPU time of sealing and opening, beside that of their bare public-key operations: npx tsx bench/cms.ts
import { diffieHellman, generateKeyPairSync, randomBytes, sign, verify } from 'node:crypto';
import { createTestPki, issueTriple } from '../src/pki/test-pki.ts';
import { localDecrypter, localSigner } from '../src/protocol/cms/keys.ts';
import { open, seal } from '../src/protocol/cms/message.ts';

import { encodeReport } from '../src/protocol/report/encode.ts';

const ROUNDS = 7;
const CALLS_PER_ROUND = 60;

/** Milliseconds for each call, in the median round. */
async function cost(work: () => unknown): Promise<number> {
  const rounds: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const start = process.cpuUsage();
    for (let call = 0; call < CALLS_PER_ROUND; call++) await work();
    const { user, system } = process.cpuUsage(start);
    rounds.push((user + system) / 1000 / CALLS_PER_ROUND);
  }
  return rounds.sort((a, b) => a - b)[ROUNDS >> 1] ?? Number.NaN;
}

const now = Date.now();
const { sig, enc } = issueTriple(createTestPki(now).subCa, { name: 'Bench', role: 'EMT', now });
const signer = localSigner(sig.certificate, sig.privateKey);
const decrypter = localDecrypter(enc.certificate, enc.privateKey);
const payload = randomBytes(1024).toString('hex');

const keyPair = () => generateKeyPairSync('ec', { namedCurve: 'brainpoolP256r1' });
const [own, peer, data] = [keyPair(), keyPair(), randomBytes(80)];
const signature = sign('sha256', data, own.privateKey);
const bareSeal = await cost(() => {
  diffieHellman({ privateKey: keyPair().privateKey, publicKey: peer.publicKey });
  sign('sha256', data, own.privateKey);
});
const bareOpen = await cost(() => {
  verify('sha256', data, own.publicKey, signature);
  diffieHellman({ privateKey: own.privateKey, publicKey: peer.publicKey });
});

const beside = (time: number, bare: number) => `${time.toFixed(2)} ms (${(time / bare).toFixed(2)} × bare)`;
const table: Record<string, object> = {
  bare: { seal: `${bareSeal.toFixed(2)} ms`, open: `${bareOpen.toFixed(2)} ms` },
};
const entries = Array.from({ length: 96 }, (_, slot) => {
  const targetTime = now + slot * 900_000;
  return { raw: BigInt(192_782_855 + 1237 * slot), targetTime, captureTime: targetTime, status: 'A0000000208C3800' };
});
const channels = [{ owner: '1EMU0100000001', obis: '1-0:1.8.0*255', unit: 30, scaler: -1, entries }];
const day = encodeReport({
  id: 'day',
  sender: 'EEMU0100000001',
  profileId: 'bench',
  taf: 7,
  period: { from: now, to: now },
  channels,
  cover: false,
});

for (const [name, variant, content = payload] of [
  ['GCM', {}],
  ['CBC-CMAC', { cipher: 'cbc-cmac' }],
  ['GCM, compressed', { compress: true }],
  ['GCM, padded to 4 kB', { padTo: 4096 }],
  ['CBC-CMAC, padded to 4 kB', { cipher: 'cbc-cmac', padTo: 4096 }],
  [`GCM, padded, 96 readings in ${Math.round(day.length / 1000)} kB`, { padTo: 1024 }, day],
] as const) {
  const options = { signer, recipient: decrypter.party, ...variant };
  const message = await seal(content, options);
  table[name] = {
    seal: beside(await cost(() => seal(content, options)), bareSeal),
    open: beside(await cost(() => open(message, { signers: [signer.party], decrypters: [decrypter] })), bareOpen),
  };
}
console.table(table);
