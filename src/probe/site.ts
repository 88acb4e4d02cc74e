import type { WrittenSite } from '../lab/site.ts';

/** A Monday, midnight in Berlin. Every probe's lab starts here. */
export const LAB_START: number = Date.parse('2026-01-05T00:00:00+01:00');

export const ANNAS_METER = '1EMU0100000001';
export const BENS_METER = '1EMU0100000002';
export const IMPORT = '1-0:1.8.0*255';

const readings = { kind: 'evaluation', taf: 7, obis: [IMPORT], recipients: ['emt'], send: '1h' } as const;

export const ANNAS_READINGS = { ...readings, id: 'anna-readings', consumer: 'anna', meters: [ANNAS_METER] } as const;
export const BENS_READINGS = { ...readings, id: 'ben-readings', consumer: 'ben', meters: [BENS_METER] } as const;

/** Settings are replaced whole, and `HanClient.latestReading` needs the EMH dialect: spread this into other settings. */
export const SETTINGS: { kind: 'settings'; hanDialects: ('conexa' | 'emh' | 'ppc')[] } = {
  kind: 'settings',
  hanDialects: ['conexa', 'emh', 'ppc'],
};

/** Two consumers with a wireless meter each, whose readings go to the market participant every hour. */
export const TWO_FLATS: WrittenSite = {
  meters: [
    { id: ANNAS_METER, link: 'wmbus' },
    { id: BENS_METER, link: 'wmbus' },
  ],
  consumers: [
    { id: 'anna', meters: [ANNAS_METER] },
    { id: 'ben', meters: [BENS_METER] },
  ],
  controlBox: { consumer: 'anna', meter: ANNAS_METER },
  profiles: [ANNAS_READINGS, BENS_READINGS, SETTINGS],
};

/** Anna with a meter on the wired bus. It needs the lab's meters: `without: ['cls']`. */
export const WIRED_FLAT: WrittenSite = {
  meters: [{ id: ANNAS_METER, link: 'hdlc' }],
  consumers: [{ id: 'anna', meters: [ANNAS_METER] }],
  profiles: [ANNAS_READINGS, SETTINGS],
};

/** Nothing is metered or sent, so long spans are cheap. */
export const EMPTY_FLAT: WrittenSite = { consumers: [{ id: 'anna' }] };
