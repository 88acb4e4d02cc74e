import { z } from 'zod';
import { CABLINGS, FLASH_AREAS } from '../../gateway/system/chassis.ts';
import { type Bench, CORRUPTIBLE } from './bench.ts';

const net = z.enum(['wan', 'han', 'lmn']);
const milliseconds = z.int().min(0);
const action = <Name extends string, Shape extends z.ZodRawShape>(name: Name, shape: Shape) =>
  z.strictObject({ action: z.literal(name), ...shape });

/** What the bench can do, as JSON: for callers in another process or a browser. */
export const benchAction = z.discriminatedUnion('action', [
  action('status', {}),
  action('power-off', { duration: milliseconds.optional(), flatBattery: z.boolean().optional() }),
  action('power-on', {}),
  action('power-cycle', {}),
  action('cables', { cabling: z.enum(CABLINGS) }),
  action('unplug', { net }),
  action('plug', { net }),
  action('break-seal', {}),
  action('drift', { ppm: z.number() }),
  action('jump', { step: z.int() }),
  action('fill', { area: z.enum(FLASH_AREAS), share: z.number().optional() }),
  action('corrupt', { what: z.enum(CORRUPTIBLE) }),
  action('crash', { part: z.string().max(100) }),
  action('fail-module', {}),
  action('repair', {}),
  action('advance', { duration: milliseconds }),
]);

export type BenchAction = z.output<typeof benchAction>;

export async function perform(bench: Bench, order: BenchAction): Promise<void> {
  switch (order.action) {
    case 'status':
      return;
    case 'power-off':
      return bench.powerOff(order);
    case 'power-on':
      return bench.powerOn();
    case 'power-cycle':
      return bench.powerCycle();
    case 'cables':
      return bench.cable(order.cabling);
    case 'unplug':
      return bench.unplug(order.net);
    case 'plug':
      return bench.plug(order.net);
    case 'break-seal':
      return bench.breakSeal();
    case 'drift':
      return bench.drift(order.ppm);
    case 'jump':
      return bench.jump(order.step);
    case 'fill':
      return bench.fillFlash(order.area, order.share);
    case 'corrupt':
      return bench.corruptFlash(order.what);
    case 'crash':
      return bench.crash(order.part);
    case 'fail-module':
      return bench.failModule();
    case 'repair':
      return bench.repair();
    case 'advance':
      return bench.advance(order.duration);
  }
}
