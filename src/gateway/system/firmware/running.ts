import type { Settings } from '../../../protocol/firmware/manifest.ts';
import type { Service } from '../../services.ts';
import type { Slot } from './slots.ts';

export interface RunningFirmware {
  readonly version: string;
  /** SHA-256 of the image, in hex. */
  readonly hash: string;
  readonly slot: Slot;
  readonly components: readonly { readonly name: string; readonly version: string; readonly hash: string }[];
  readonly settings: Settings;
  /** For the self-test: reads the slot again, and refuses if it is not what was installed. */
  check(): Promise<void>;
}

/** Not offered by a gateway that found nothing to boot. */
export const RUNNING_FIRMWARE: Service<RunningFirmware> = { name: 'firmware' };
