import type { Service } from '../services.ts';

/** What the HAN devices' endpoint tells the commissioning, on a gateway that has one. */
export interface DeviceAdmission {
  /** A device shows this certificate. Within its pairing window, that gets it a profile. */
  recognise(certificate: string): void;
  connected(device: string): void;
}

export const DEVICE_ADMISSION: Service<DeviceAdmission> = { name: 'commissioning' };
