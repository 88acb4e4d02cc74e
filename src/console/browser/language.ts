import type { Wording } from './contract/common.ts';

const SETTING = 'smgw.language';

export const LANGUAGE: 'en' | 'de' = (localStorage.getItem(SETTING) ?? navigator.language).startsWith('de')
  ? 'de'
  : 'en';

const LOCALE = LANGUAGE === 'de' ? 'de-DE' : 'en-GB';
const BERLIN = { timeZone: 'Europe/Berlin' } as const;
const DATE = new Intl.DateTimeFormat(LOCALE, { ...BERLIN, dateStyle: 'medium' });
const DAY = new Intl.DateTimeFormat(LOCALE, { ...BERLIN, day: 'numeric', month: 'short' });
const TIME = new Intl.DateTimeFormat(LOCALE, { ...BERLIN, timeStyle: 'medium' });
const NUMBER = new Intl.NumberFormat(LOCALE, { maximumFractionDigits: 3 });

/** Every text is written in both languages where it is used. */
export function t(en: string, de: string): string {
  return LANGUAGE === 'de' ? de : en;
}

export function worded({ en, de }: Wording): string {
  return t(en, de);
}

export function switchLanguage(): void {
  localStorage.setItem(SETTING, t('de', 'en'));
  location.reload();
}

/** Times are Berlin's, like the tariffs. */
export function dateOf(instant: number | string): string {
  return DATE.format(new Date(instant));
}

export function dayOf(instant: number): string {
  return DAY.format(instant);
}

export function timeOf(instant: number | string): string {
  return TIME.format(new Date(instant));
}

export function momentOf(instant: number | string): string {
  return `${dateOf(instant)}, ${timeOf(instant)}`;
}

export function numberOf(value: number): string {
  return NUMBER.format(value);
}
