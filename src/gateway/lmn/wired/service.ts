import type { Service } from '../../services.ts';

/** How other parts reach a wired meter, inside TLS and between its polls. A meter's refusal has the code `sml.attention`. */
export interface MeterParameters {
  getParameter(meterId: string, obisHex: string): Promise<Buffer>;
  setParameter(meterId: string, obisHex: string, value: Buffer): Promise<void>;
}

export const WIRED_METERS: Service<MeterParameters> = { name: 'wired LMN' };
