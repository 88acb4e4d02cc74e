import { z } from 'zod';
import {
  admitDevice,
  commissionMeter,
  configureBilling,
  confirmInstallation,
  decommission,
  handOverMeter,
  joinDevice,
  renewMeterKeys,
  scheduleReadings,
  unjoinDevice,
} from '../../../protocol/management/commissioning.ts';

/** Each step that is one command, by its name under `smgw admin commissioning`. */
export const OPERATIONS = {
  install: confirmInstallation,
  admit: admitDevice,
  'hand-over': handOverMeter,
  commission: commissionMeter,
  join: joinDevice,
  unjoin: unjoinDevice,
  configure: configureBilling,
  schedule: scheduleReadings,
  'renew-keys': renewMeterKeys,
  decommission,
} as const;

type Name = keyof typeof OPERATIONS;

/** The inventory knows a device's kind. */
type Fields<N extends Name> = N extends 'install' ? unknown : Omit<z.input<(typeof OPERATIONS)[N]['input']>, 'kind'>;

/** `{ step: 'hand-over', device: '1EMU0100000001', to: 'emt' }` */
export type Step = { [N in Name]: { readonly step: N } & Fields<N> }[Name] | { readonly step: 'personalise' };

/** The operation's own schema checks the other fields. */
export const anyStep = z.looseObject({ step: z.enum(['personalise', ...(Object.keys(OPERATIONS) as Name[])]) });
