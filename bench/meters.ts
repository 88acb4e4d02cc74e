// What a simulated meter costs, over a year of quarter hours: npx tsx bench/meters.ts
import { DAY, MINUTE } from '../src/base/time.ts';
import { Meter } from '../src/peers/meters/meter.ts';
import { meterSchema } from '../src/peers/meters/settings.ts';
import { encodePlan, planTelegram } from '../src/peers/meters/wireless/telegram.ts';

const START = Date.UTC(2026, 0, 1);
const STEP = 15 * MINUTE;
const STEPS = (365 * DAY) / STEP;

function microsecondsOf(work: () => void): number {
  const before = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(before);
  return user + system;
}

const METERS = {
  gas: { id: '7EMU0100000001' },
  electricity: { id: '1EMU0100000001' },
  solar: { id: '1EMU0100000001', load: { pv: 8 } },
};

for (const [name, settings] of Object.entries(METERS)) {
  let now = START;
  const clock = { now: () => now, at: () => ({ cancel() {} }), hold: (work) => work };
  const meter = new Meter(meterSchema.parse({ link: 'wmbus', key: '00'.repeat(16), ...settings }), { clock, seed: 1 });
  const each = (work: () => void): string => {
    const year = microsecondsOf(() => {
      for (now = START; now < START + STEPS * STEP; now += STEP) work();
    });
    return (year / STEPS).toFixed(1);
  };
  const first = (microsecondsOf(() => meter.read()) / 1000).toFixed(1);
  const reading = each(() => meter.read());
  const telegram = each(() => encodePlan(planTelegram(meter, meter.read(), 1, 1)));
  console.log(`${name}: first reading ${first} ms, then ${reading} µs a reading and ${telegram} µs a telegram`);
}
