import { Rejection } from '../../../base/rejection.ts';
import type { FirmwareStatus, Update } from '../../../protocol/management/firmware.ts';
import type { Core } from '../../context.ts';
import { bufferArea, bufferedImages } from './buffer.ts';
import { readBootRecord, slotArea } from './flash.ts';
import { type Entry, Ledger, toUpdate } from './ledger.ts';
import { RUNNING_FIRMWARE } from './running.ts';
import { spareSlot } from './slots.ts';
import { GATEWAY_PRODUCT } from './verification.ts';

/** Read from the store alone, so that it can be had in a secure state, where no update runs. */
export function firmwareStatus(core: Core): FirmwareStatus {
  const running = core.services.find(RUNNING_FIRMWARE);
  if (!running) {
    throw new Rejection('firmware.missing', 'no slot holds firmware that verifies; the system log has the cause');
  }
  const { version, hash, slot, components } = running;
  return {
    ...{ device: core.gatewayId, product: GATEWAY_PRODUCT, version, hash, slot },
    components: components.map(({ name, version }) => ({ name, version })),
    updates: new Ledger(core).all().map((entry) => withProgress(core, entry)),
    buffer: bufferedImages(core),
  };
}

export function withProgress(core: Core, entry: Entry): Update {
  if (entry.state !== 'downloading') return toUpdate(entry);
  const area =
    entry.kind === 'gateway' ? slotArea(core, spareSlot(readBootRecord(core))) : bufferArea(core, entry.hash);
  return { ...toUpdate(entry), received: area.length };
}
