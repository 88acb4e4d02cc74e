import { Rejection } from '../../../base/rejection.ts';
import type { Core } from '../../context.ts';
import type { Series, Store } from '../../store/store.ts';
import type { BootRecord, Slot } from './slots.ts';

/** Room for one image in the sealed store, filled block by block so that a download resumes where it stopped. */
export class FlashArea {
  readonly #blocks: Series<Buffer>;

  constructor(store: Store, name: string) {
    this.#blocks = store.series(`firmware/${name}`);
  }

  get length(): number {
    const [last] = this.#blocks.range({ descending: true, limit: 1 });
    return last ? last.key + last.value.length : 0;
  }

  append(block: Buffer): void {
    this.#blocks.put(this.length, block);
  }

  read(): Buffer {
    return Buffer.concat(this.#blocks.range().map(({ value }) => value));
  }

  /** Up to `most` bytes, and no further than the end of the block in which they begin. */
  readAt(offset: number, most: number): Buffer {
    const [block] = this.#blocks.range({ to: offset, descending: true, limit: 1 });
    return block ? block.value.subarray(offset - block.key, offset - block.key + most) : Buffer.alloc(0);
  }

  erase(): void {
    this.#blocks.deleteRange();
  }
}

export function slotArea({ store }: Core, slot: Slot): FlashArea {
  return new FlashArea(store, `slot-${slot}`);
}

/** What the board's flash gives back, with its faults. */
export function readSlot(core: Core, slot: Slot): Buffer {
  const bytes = slotArea(core, slot).read();
  const fault = core.chassis.condition.firmwareFault;
  const faulty = fault === 'both-slots' || (fault === 'spare-slot' && slot !== readBootRecord(core).proven.slot);
  if (faulty && bytes.length > 0) bytes.writeUInt8(bytes.readUInt8(bytes.length - 1) ^ 1, bytes.length - 1);
  return bytes;
}

export function readBootRecord({ store }: Core): BootRecord {
  const record = store.table<BootRecord>('firmware').get('boot');
  if (record) return record;
  throw new Rejection('firmware.missing', 'the gateway has no record of installed firmware');
}

export function writeBootRecord({ store }: Core, record: BootRecord): void {
  store.table<BootRecord>('firmware').put('boot', record);
}
