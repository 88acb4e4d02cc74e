// The CLS channel beside a bare TLS-to-TLS pipe, its memory with a slow reader, and an idle box: npx tsx bench/cls.ts
// The middle runs in this process and both ends in a child, so this process's CPU time is the middle's alone.
import { fork } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Duplex, Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import type { Address } from '../src/base/address.ts';
import { systemClock as clock, sleep } from '../src/base/clock.ts';
import { socketNetwork } from '../src/base/sockets.ts';
import { HOUR } from '../src/base/time.ts';
import { prepareConsole } from '../src/console/console.ts';
import { labRoute, startLabControlBox } from '../src/lab/cls.ts';
import { LabDirectory } from '../src/lab/directory.ts';
import type { Lab, Party } from '../src/lab/lab.ts';
import { openLab } from '../src/lab/open-lab.ts';
import { openChannel } from '../src/peers/cls/channel.ts';
import { selfSignedCredential } from '../src/pki/self-signed.ts';
import { acceptTls, connectTls, tlsContext } from '../src/pki/tls.ts';
import { applyProfiles } from '../src/protocol/management/profiles.ts';
import { median } from './process.ts';

const ROUNDS = 11;
const MEGABYTES = 100;
const BLOCK = 62_500;
const METER = '1EMU0100000001';
const SITE = {
  meters: [{ id: METER, link: 'wmbus' as const }],
  consumers: [{ id: 'consumer' }],
  controlBox: { consumer: 'consumer', meter: METER },
};
const LINK = { net: 'han', name: 'bench', halfOpen: true } as const;
const network = socketNetwork();
const trusting = { clock, judge: (): void => {} };

interface Job {
  readonly gateway: Address;
  readonly protocol: 'socks' | 'sni';
  readonly slow?: boolean;
}

/** The control box sends, the market participant reads, and the parent hears whether the hashes agree. */
async function playEnds(directory: LabDirectory): Promise<void> {
  const context = tlsContext(directory.credential('emt/tls'));
  const box = { clock, network, announce: (): void => {}, context: tlsContext(directory.credential('han/cls')) };
  const block = randomBytes(BLOCK);
  let [slow, sent] = [false, createHash('sha1')];
  function* blocks(): Generator<Buffer> {
    for (let count = 0; count < (MEGABYTES * 1e6) / BLOCK; count++) {
      const numbered = Buffer.from(block).fill(count, 0, 1);
      sent.update(numbered);
      yield numbered;
    }
  }
  await network.listen(LINK, directory.address('clsWan'), async (connection) => {
    const { socket } = await acceptTls(connection, { ...trusting, context });
    const received = createHash('sha1');
    for await (const chunk of socket) {
      received.update(chunk);
      if (slow) await sleep(clock, 2);
    }
    process.send?.(received.digest().equals(sent.digest()));
  });
  process.on('message', async (job: Job) => {
    [slow, sent] = [job.slow ?? false, createHash('sha1')];
    const gatewayCertificate = (): string =>
      directory.read(job.gateway.port === directory.address('socks').port ? 'certs/gateway-han.crt' : 'bare.crt');
    const channel = await openChannel(
      { ...box, gatewayCertificate },
      { ...labRoute(job.gateway), protocol: job.protocol },
    );
    Readable.from(blocks(), { objectMode: false }).pipe(channel).resume();
  });
  process.once('disconnect', () => process.exit()).send?.(true);
}

async function barePipe(directory: LabDirectory): Promise<{ address: Address; close(): Promise<void> }> {
  const credential = selfSignedCredential('han', { name: 'bare', now: clock.now() });
  directory.saveCredential('bare', credential);
  const options = { ...trusting, context: tlsContext(credential) };
  return network.listen(LINK, { host: '127.0.0.1', port: 0 }, async (connection) => {
    const han: Duplex = (await acceptTls(connection, options)).socket;
    const { socket: wan } = await connectTls(await network.dial(LINK, directory.address('clsWan')), options);
    han.pipe(wan).pipe(han);
  });
}

async function cpuSeconds(work: () => Promise<unknown>): Promise<number> {
  const start = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1e6;
}

async function inLab<T>(without: Party[], work: (lab: Lab) => Promise<T>, tapped = false): Promise<T> {
  const dir = mkdtempSync(join(tmpdir(), 'smgw-bench-'));
  const { lab } = await openLab({ dir, site: SITE, ports: 'auto', without, tapped });
  if (tapped) prepareConsole(lab);
  try {
    await lab.start();
    return await work(lab);
  } finally {
    await lab.stop();
    rmSync(dir, { recursive: true });
  }
}

async function measureChannel({ directory }: Lab): Promise<void> {
  const ends = fork(fileURLToPath(import.meta.url), [directory.path]);
  await once(ends, 'message');
  const transfer = async (job: Job): Promise<void> => {
    ends.send(job);
    if (!(await once(ends, 'message'))[0]) throw new Error('the bytes did not arrive unchanged');
  };
  const bare = await barePipe(directory);
  const gateway = directory.address('socks');

  const before = process.memoryUsage.rss();
  const sizes: number[] = [];
  const sampling = setInterval(() => sizes.push(process.memoryUsage.rss() - before), 50);
  await transfer({ gateway, protocol: 'socks', slow: true });
  clearInterval(sampling);
  const quarters = [1, 2, 3, 4].map((n) => (Math.max(...sizes.slice(0, (sizes.length * n) / 4)) / 1e6).toFixed(0));
  console.log(`${MEGABYTES} MB to a slow reader: peak growth after each quarter ${quarters.join(', ')} MB`);

  const jobs: Job[] = [
    { gateway: bare.address, protocol: 'sni' },
    { gateway, protocol: 'sni' },
    { gateway, protocol: 'socks' },
  ];
  const rates = jobs.map((): number[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [at, job] of jobs.entries()) rates[at]?.push(MEGABYTES / (await cpuSeconds(() => transfer(job))));
  }
  for (const [at, name] of ['bare pipe', 'gateway, SNI', 'gateway, SOCKS'].entries()) {
    const own = rates[at] ?? [];
    // A machine's speed drifts, so each round is set against its own yardstick.
    const ratio = median(own.map((rate, round) => rate / (rates[0]?.[round] ?? 0)));
    console.log(`${name}: ${median(own).toFixed(0)} MB per CPU second, ${ratio.toFixed(2)} of the bare pipe`);
  }
  ends.disconnect();
  await bare.close();
}

/** All that an idle box with a standing channel does is connect again when its 48 hours are up. Shorter sessions set that apart from a day's other work. */
async function measureIdleBox(lab: Lab): Promise<void> {
  const wanPeerAddresses = [lab.info.dials.clsWan];
  const channel = { maxSession: '30s' };
  await lab.call(applyProfiles, {
    profiles: [{ kind: 'proxy', id: 'emt', cls: 'control-box', emt: 'emt', wanPeerAddresses, channel }],
  });
  const box = await startLabControlBox(lab);
  lab.onStop(() => box.close());
  await lab.clock.advance(HOUR);
  let sessions = 0;
  lab.happenings.on(({ party, kind }) => {
    if (party === 'cls' && kind === 'channel.opened') sessions++;
  });
  const each = (await cpuSeconds(() => lab.clock.advance(HOUR))) / sessions;
  console.log(
    `a new session, all three parties: ${(each * 1000).toFixed(0)} ms, so ${(each * 183).toFixed(1)} s for a year of standing by`,
  );
}

const [, , childOf] = process.argv;
if (childOf) await playEnds(LabDirectory.open(childOf));
else {
  await inLab(['emt', 'cls', 'meters'], measureChannel);
  console.log("with the console's tap on both legs:");
  await inLab(['emt', 'cls', 'meters'], measureChannel, true);
  await inLab(['meters', 'cls'], measureIdleBox);
}
