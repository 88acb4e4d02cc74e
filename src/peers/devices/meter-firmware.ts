import type { Clock } from '../../base/clock.ts';
import type { Announce } from '../../base/happening.ts';
import { attempt, Rejection } from '../../base/rejection.ts';
import { formatInstant } from '../../base/time.ts';
import {
  decodeBlock,
  decodeHash,
  decodeOffer,
  encodeParameter,
  FIRMWARE_PARAMETERS,
  type UpdateLog,
} from '../../protocol/firmware/meter-transfer.ts';
import { type Refusal, toRefusal } from '../../protocol/firmware/ota.ts';
import type { DeviceFirmware } from './device-firmware.ts';

export interface FirmwareParameters {
  get(name: string): Buffer | undefined;
  /** `false` if the parameter is unknown or the step was refused; the status then gives the cause. */
  set(name: string, value: Buffer): boolean;
}

/** The SML parameters through which a wired meter takes firmware from its gateway. */
export function meterFirmwareParameters(
  meterId: string,
  firmware: DeviceFirmware,
  { clock, announce }: { clock: Clock; announce?: Announce },
): FirmwareParameters {
  let failure: Refusal | undefined;
  const tell = (kind: string, text: string, tone: 'notice' | 'refusal'): void =>
    announce?.({ party: 'meter', kind: `firmware.${kind}`, text: `meter ${meterId} ${text}`, tone });

  const logged = (event: UpdateLog[number]['event'], hash: string, step: () => void): void => {
    const entry = { at: formatInstant(clock.now()), hash };
    const result = attempt(step);
    firmware.note(
      result instanceof Rejection ? { ...entry, event: 'refused', code: result.code } : { ...entry, event },
    );
    if (result instanceof Rejection) throw result;
  };

  const steps: Readonly<Record<string, (value: Buffer) => void>> = {
    [FIRMWARE_PARAMETERS.offer]: (value) => {
      const offer = decodeOffer(value);
      logged('offered', offer.hash, () => firmware.expect(offer));
    },
    [FIRMWARE_PARAMETERS.block]: (value) => {
      const { offset, data } = decodeBlock(value);
      firmware.append(offset, data);
    },
    [FIRMWARE_PARAMETERS.verify]: (value) => {
      const hash = decodeHash(value);
      logged('verified', hash, () => firmware.verify(hash, clock.now()));
    },
    [FIRMWARE_PARAMETERS.activate]: (value) => {
      const hash = decodeHash(value);
      logged('activated', hash, () => firmware.activate(hash));
      tell('activated', `activated an image and runs firmware ${firmware.version}`, 'notice');
    },
  };

  return {
    get(name) {
      if (name.toUpperCase() !== FIRMWARE_PARAMETERS.status) return undefined;
      const { product, version, received, ready, log } = firmware;
      return encodeParameter({ product, version, received, ready, failure, log });
    },
    set(name, value) {
      const step = steps[name.toUpperCase()];
      if (!step) return false;
      const result = attempt(() => step(value));
      failure = result instanceof Rejection ? toRefusal(result) : undefined;
      if (failure) tell('refused', `refused firmware: ${failure.message} (${failure.code})`, 'refusal');
      return !failure;
    },
  };
}
