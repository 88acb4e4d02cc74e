import { setTimeout as sleep } from 'node:timers/promises';
import { type Random, seededRandom } from '../../src/base/random.ts';
import { MINUTE, SECOND } from '../../src/base/time.ts';
import type { LabDirectory } from '../../src/lab/directory.ts';
import { startLabEmt } from '../../src/lab/emt.ts';
import { Device, type LogLine, until } from './device.ts';
import { busySite, dial, telegramLine, worldOf } from './site.ts';

const LONGEST_LIFE = 700;
/** One kill in four comes within this time of switching on. */
const BOOT_TIME = 200;
const REPLAYS = 20;
const BURST = { telegrams: 5, every: 10 };

/** What the gateway has claimed over all its lives. */
interface Ledger {
  counter: number;
  latest: number;
  readonly records: LogLine[];
  /** The seconds for which it has taken a reading, and so owes a report. */
  readonly owed: Set<number>;
  readonly tally: Record<'killedInBoot' | 'readings' | 'replaysSent', number>;
  readonly faults: Record<'readingsLost' | 'replaysAccepted' | 'uncleanBoots', number>;
}

/** Kills a gateway under load `kills` times or for `minutes`, then lets it finish and compares what it has with what it claimed. */
export async function survive(
  path: string,
  { kills, seed, minutes }: { kills: number; seed: string; minutes: number },
) {
  const directory = await busySite(path);
  const emt = await startLabEmt(worldOf(directory));
  const reported = new Set<number>();
  emt.received.on(({ report }) => {
    for (const { targetTime } of report.channels[0]?.entries ?? []) reported.add(targetTime);
  });
  const random = seededRandom(seed);
  const ledger: Ledger = {
    counter: 0,
    latest: 0,
    records: [],
    owed: new Set(),
    tally: { killedInBoot: 0, readings: 0, replaysSent: 0 },
    faults: { readingsLost: 0, replaysAccepted: 0, uncleanBoots: 0 },
  };
  let life = 0;
  let device = new Device(path);
  try {
    for (const deadline = Date.now() + minutes * MINUTE; life < kills && Date.now() < deadline; life++) {
      await device.loaded;
      const doomed = device;
      device = new Device(path);
      await (life % 4 === 1
        ? killInBoot(doomed, random, ledger)
        : killAtWork(doomed, directory, random, ledger)
      ).finally(() => doomed.kill());
      settle(doomed, ledger);
    }
    await device.boot();
    await sleep(2 * SECOND);
    await until('the outbox is empty', () => device.ask('status').then(({ queued, sent }) => queued === sent));
    const { findings, mode, queued } = await device.ask('status');
    const stored = new Set((await device.ask('logs')).map((record) => JSON.stringify(record)));
    settle(device, ledger);
    const recordsLost = ledger.records.filter((record) => !stored.has(JSON.stringify(record))).length;
    return {
      tally: { kills: life, ...ledger.tally, records: ledger.records.length, reports: emt.verified },
      faults: {
        ...ledger.faults,
        recordsLost,
        capturesMissing: [...ledger.owed].filter((second) => !reported.has(second)).length,
        reportsMissingOrDoubled: Math.abs(queued - emt.verified),
        selfTestFindings: findings.length + Number(mode !== 'operational'),
      },
    };
  } finally {
    await device.kill();
    await emt.close();
  }
}

async function killInBoot(device: Device, random: Random, { tally }: Ledger): Promise<void> {
  const booted = device.boot().then(
    () => true,
    () => false,
  );
  await sleep(random.integer(0, BOOT_TIME));
  await device.kill();
  if (!(await booted)) tally.killedInBoot++;
}

async function killAtWork(device: Device, directory: LabDirectory, random: Random, ledger: Ledger): Promise<void> {
  const { refusal } = await device.boot();
  const tested = device.records.every(({ event_type }) => event_type !== 'self-test.failed');
  if (refusal || !tested || (await device.ask('status')).mode !== 'operational') ledger.faults.uncleanBoots++;
  const radio = dial(directory.address('wmbus'));
  const held = ledger.latest;
  for (let counter = Math.max(held - REPLAYS, 0) + 1; counter <= held; counter++, ledger.tally.replaysSent++) {
    radio.write(telegramLine(counter));
  }
  const load = setInterval(() => {
    for (let sent = 0; sent < BURST.telegrams; sent++) radio.write(telegramLine(++ledger.counter));
  }, BURST.every);
  try {
    await until('it takes readings', () => device.readings.length > 0);
    await sleep(random.integer(0, LONGEST_LIFE));
    await device.kill();
  } finally {
    clearInterval(load);
    radio.destroy();
  }
}

function settle(device: Device, ledger: Ledger): void {
  const { restored } = device;
  if (device.complaints) throw new Error(`the gateway wrote to standard error: ${device.complaints}`);
  if (restored !== undefined && restored < ledger.latest) ledger.faults.readingsLost++;
  ledger.latest = Math.max(ledger.latest, restored ?? 0);
  for (const { raw, receivedAt } of device.readings) {
    ledger.owed.add(Math.round(receivedAt / SECOND) * SECOND);
    if (raw <= ledger.latest) ledger.faults.replaysAccepted++;
    ledger.latest = Math.max(ledger.latest, raw);
  }
  ledger.tally.readings += device.readings.length;
  ledger.records.push(...device.records);
}
