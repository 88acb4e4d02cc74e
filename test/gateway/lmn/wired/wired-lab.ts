import { PARTS } from '../../../../src/gateway/parts.ts';
import { testLab } from '../../../support/lab.ts';

export const KEY = '000102030405060708090A0B0C0D0E0F';
export const IMPORT = '1-0:1.8.0*255';

export const meterId = (number: number) => `1EMU01${String(number).padStart(8, '0')}`;
export const wiredMeter = (number: number, more = {}) => ({ id: meterId(number), link: 'hdlc', key: KEY, ...more });

/** A lab whose gateway has one more part, which notes every meter record and lends the test its context. */
export async function wiredLab(site, options = {}) {
  const records = [];
  const inside = { context: undefined };
  const witness = {
    name: 'witness',
    start(context) {
      inside.context = context;
      context.on(context.meterRecords, (record) => records.push(record));
    },
  };
  const lab = await testLab({ site, assembly: { parts: [witness, ...PARTS] }, ...options });
  return Object.assign(lab, { records, inside });
}
