import { toHex } from '../../base/bytes.ts';
import { UNIT } from '../../base/units.ts';
import { addressOf } from '../../protocol/wmbus/address.ts';
import { encodeTelegram } from '../../protocol/wmbus/encode.ts';
import { encodeMeterValues } from '../../protocol/wmbus/registers.ts';
import { MasterKey } from '../../protocol/wmbus/security.ts';
import { all, equal, logged, showing } from '../findings.ts';
import type { Rig } from '../rig.ts';
import { ANNAS_METER, IMPORT } from '../site.ts';
import type { Finding } from '../steps.ts';
import { asConsumer } from './han.ts';

export interface TelegramOrder {
  readonly counter: number;
  /** The import register. */
  readonly wattHours: number;
  /** Default: Anna's. */
  readonly meter?: string;
  /** Default: the meter's own. */
  readonly key?: string | MasterKey;
  /** Default: 7. */
  readonly mode?: 0 | 5 | 7;
}

/** What an electricity meter would send. */
export function telegram(lab: Rig, order: TelegramOrder): Buffer {
  const { counter, wattHours, meter = ANNAS_METER, key = lab.meterKey(meter), mode = 7 } = order;
  return encodeTelegram({
    address: addressOf(meter),
    accessNumber: counter % 256,
    security: { mode, counter, key: typeof key === 'string' ? new MasterKey(key) : key },
    records: importRecord(wattHours),
  });
}

function importRecord(wattHours: number): Buffer {
  return encodeMeterValues([{ obis: IMPORT, unit: UNIT.Wh, raw: BigInt(wattHours), scaler: 0 }]);
}

/** Puts telegrams on the air, and waits until the gateway has dealt with them. */
export async function transmit(lab: Rig, ...telegrams: Buffer[]): Promise<void> {
  const receiver = await lab.network.dial({ net: 'lmn', name: 'wmbus' }, lab.address('wmbus'));
  receiver.end(telegrams.map((bytes) => `${toHex(bytes)}\n`).join('')).resume();
  await lab.clock.settle();
}

/** A copy with one bit changed; a negative offset counts from the end. */
export function flipped(bytes: Buffer, offset: number): Buffer {
  const copy = Buffer.from(bytes);
  const at = offset < 0 ? copy.length + offset : offset;
  copy.writeUInt8(copy.readUInt8(at) ^ 1, at);
  return copy;
}

/** Sends a telegram of Anna's meter. Met if she is then shown this reading. */
export async function taken(lab: Rig, sent: Buffer, wattHours: number): Promise<Finding> {
  await transmit(lab, sent);
  const shown = await asConsumer(lab).latestReading(ANNAS_METER);
  return showing(equal("Anna's reading", shown, wattHours), { telegram: sent });
}

/** The same for a bad one. Met if her reading is still `wattHours`, and the system log gives the cause. */
export async function dropped(lab: Rig, sent: Buffer, wattHours: number, cause: RegExp): Promise<Finding> {
  return all(await taken(lab, sent, wattHours), logged(await lab.news(), 'wmbus.refused', cause));
}
