import { setTimeout as sleep } from 'node:timers/promises';
import { seededRandom } from '../../src/base/random.ts';
import { SECOND } from '../../src/base/time.ts';
import { ENDPOINTS, type Endpoint } from '../../src/gateway/hardware.ts';
import { startLabEmt } from '../../src/lab/emt.ts';
import { startLabMeters } from '../../src/lab/parties.ts';
import { Device, until } from './device.ts';
import { type Intruder, intrudersAt, TICK, wakeupFlood } from './intruders.ts';
import { busySite, dial, GAS_METER, telegramLine, WIRED_METER, worldOf } from './site.ts';

/** Sets bad clients on every listener at once, and tells for each round what was metered and how much memory is in use. */
export async function besiege(path: string, { rounds, seconds }: { rounds: number; seconds: number }) {
  const directory = await busySite(path, { devices: [{ id: 'EEMU0100000009', kind: 'display' }] });
  const device = new Device(path);
  const cleanUps: (() => unknown)[] = [() => device.kill()];
  const count = (meter: string): number => device.readings.filter(({ meterId }) => meterId === meter).length;
  try {
    const world = worldOf(directory);
    const emt = await startLabEmt(world, { store: false });
    cleanUps.push(() => emt.close());
    await device.boot();
    const meters = await startLabMeters(
      world,
      directory.site.meters.filter(({ id }) => id === WIRED_METER),
    );
    const radio = dial(directory.address('wmbus'));
    let sent = 0;
    let intruders: Intruder[] = [];
    const ticker = setInterval(() => {
      radio.write(telegramLine(++sent));
      for (const intruder of intruders) intruder.tick();
    }, TICK);
    const withdraw = (): void => {
      for (const intruder of intruders.splice(0)) intruder.close();
    };
    cleanUps.push(
      () => meters.close(),
      () => radio.destroy(),
      () => clearInterval(ticker),
      withdraw,
    );
    await until('both meters are read', () => count(GAS_METER) > 0 && count(WIRED_METER) > 0);

    const round = async (phase: string) => {
      const before = { sent, wired: count(WIRED_METER), reports: emt.verified, records: device.records.length };
      await sleep(seconds * SECOND);
      const due = sent;
      await until('it has taken every telegram', () => count(GAS_METER) >= due);
      const { live, rss } = await device.ask('memory');
      return {
        phase,
        telegrams: due - before.sent,
        wiredReadings: count(WIRED_METER) - before.wired,
        reports: emt.verified - before.reports,
        logRecords: device.records.length - before.records,
        liveMb: Math.round(live / 1e5) / 10,
        rssMb: Math.round(rss / 1e6),
      };
    };
    const results = [await round('calm')];
    const random = seededRandom(1);
    intruders = (Object.keys(ENDPOINTS) as Endpoint[]).flatMap((endpoint) =>
      endpoint === 'wakeup'
        ? wakeupFlood(directory.gatewayId, directory.address(endpoint), random)
        : intrudersAt(endpoint, directory.address(endpoint), random),
    );
    for (let done = 0; done < rounds; done++) results.push(await round('siege'));
    withdraw();
    results.push(await round('calm'));
    const restarts = device.records
      .filter(({ event_type }) => event_type === 'part.restarted')
      .map(({ message }) => message);
    return { results, mode: (await device.ask('status')).mode, restarts, complaints: device.complaints };
  } finally {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  }
}
