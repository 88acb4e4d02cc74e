import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import { toHex } from '../../base/bytes.ts';
import { InputError } from '../../base/rejection.ts';
import { benchAction, perform } from '../../lab/bench/actions.ts';
import { checkAgainst } from '../../lab/schema-errors.ts';
import { disturbanceSchema } from '../../lab/wire/disturbance.ts';
import { faultSchema, meterSchema } from '../../peers/meters/settings.ts';
import { deviceId } from '../../protocol/profiles/fields.ts';
import type { BenchCalls } from '../browser/contract/bench.ts';
import { type Routes, route } from './route.ts';
import { meterView } from './site.ts';

const MOST = { meters: 500, faults: 32, disturbances: 100 };

const oneMeter = z.object({ id: deviceId });
const newMeter = z.strictObject({ id: z.unknown(), link: z.unknown(), interval: z.unknown().optional() });

export const BENCH_ROUTES: Routes<BenchCalls> = {
  'bench.act': route(benchAction, (at, action) => at.run(perform(at.lab.bench, action))),

  'bench.meters': ({ lab }) =>
    lab.meters.all.map((meter) => ({ ...meterView(meter), key: meter.settings.key, faults: meter.faults })),

  'bench.attach': route(newMeter, ({ lab }, written) => {
    requireRoom(lab.meters.all, 'meters');
    lab.meters.attach(checkAgainst(meterSchema, { ...written, key: toHex(randomBytes(16)) }));
  }),

  'bench.transmit': route(oneMeter.extend({ fault: faultSchema.optional() }), ({ lab }, { id, fault }) => {
    const mend = fault && lab.meters.get(id).addFault(fault);
    try {
      lab.meters.transmit(id);
    } finally {
      mend?.();
    }
  }),

  'bench.fault': route(oneMeter.extend({ fault: faultSchema }), ({ lab }, { id, fault }) => {
    const meter = lab.meters.get(id);
    requireRoom(meter.faults, 'faults');
    meter.addFault({ from: '0s', ...fault });
  }),

  'bench.mend': route(oneMeter, ({ lab }, { id }) => lab.meters.get(id).removeFaults()),

  'bench.disturbances': ({ lab }) => lab.wire.disturbances,

  'bench.disturb': route(disturbanceSchema, ({ lab }, disturbance) => {
    requireRoom(lab.wire.disturbances, 'disturbances');
    lab.wire.disturb(disturbance);
  }),

  'bench.calm': ({ lab }) => lab.wire.calm(),
};

function requireRoom(present: readonly unknown[], what: keyof typeof MOST): void {
  if (present.length >= MOST[what]) throw new InputError('bench.invalid', `there are ${MOST[what]} ${what} already`);
}
