import { aesCmac } from '../../../base/cmac.ts';
import { FNN_STATUS } from '../../../protocol/sml/status-word.ts';
import { addressOf } from '../../../protocol/wmbus/address.ts';
import { encodeTelegram } from '../../../protocol/wmbus/encode.ts';
import { addCrcs } from '../../../protocol/wmbus/frame.ts';
import { encodeMeterValues, hasRecordFor } from '../../../protocol/wmbus/registers.ts';
import { KEY_PURPOSE, MasterKey } from '../../../protocol/wmbus/security.ts';
import { readTelegram } from '../../../protocol/wmbus/telegram.ts';
import type { TelegramPlan } from '../behaviour.ts';
import type { Meter } from '../meter.ts';
import type { Reading } from '../reading.ts';

/** Of the status byte in an OMS header. */
export const OMS_STATUS = { alarm: 0x03, permanentError: 0x08 } as const;

const OMS_CONSTANTS = KEY_PURPOSE['from-meter'];

/** What a sound meter would send. */
export function planTelegram(
  meter: Meter,
  { values, status }: Reading,
  counter: number,
  accessNumber: number,
): TelegramPlan {
  const tampered = status & (FNN_STATUS.magneticTampering | FNN_STATUS.mechanicalTampering);
  return {
    id: meter.wireId(),
    key: meter.key(),
    counter,
    accessNumber,
    status: (tampered ? OMS_STATUS.alarm : 0) | (status & FNN_STATUS.fatalError ? OMS_STATUS.permanentError : 0),
    records: encodeMeterValues(values.filter(({ obis }) => hasRecordFor(obis))),
    securityMode: 7,
    constants: OMS_CONSTANTS,
    macRange: 'oms',
    linkCrcs: false,
  };
}

export function encodePlan(plan: TelegramPlan): Buffer {
  const { accessNumber, status, records, securityMode: mode, counter } = plan;
  const [address, key] = [addressOf(plan.id), new PlannedKey(plan)];
  const bytes = encodeTelegram({ address, accessNumber, status, records, security: { mode, key, counter } });
  if (mode === 7 && plan.macRange === 'transport') {
    const { afl, payloadOffset } = readTelegram(bytes);
    const mac = aesCmac(key.derive(OMS_CONSTANTS.mac, counter, address.id), bytes.subarray(payloadOffset));
    mac.copy(bytes, afl?.macOffset, 0, afl?.mac?.length);
  }
  return plan.linkCrcs ? addCrcs(bytes, 'a') : bytes;
}

/** Derives with the plan's constants in place of those of OMS. */
class PlannedKey extends MasterKey {
  readonly #constants: TelegramPlan['constants'];

  constructor({ key, constants }: TelegramPlan) {
    super(key);
    this.#constants = constants;
  }

  override derive(purpose: number, counter: number, id: string): Buffer {
    return super.derive(this.#constants[purpose === OMS_CONSTANTS.mac ? 'mac' : 'encryption'], counter, id);
  }
}
