import { toBerlin } from '../../../base/berlin.ts';
import { type Decimal, formatDecimal, rescale } from '../../../base/decimal.ts';
import { parseDuration, SECOND } from '../../../base/time.ts';
import { cookiesOf, type HanRequest } from '../exchange.ts';
import { displayed } from '../meters.ts';

const MONTHS = {
  de: 'Januar Februar März April Mai Juni Juli August September Oktober November Dezember'.split(' '),
  en: 'January February March April May June July August September October November December'.split(' '),
};

const WEEKDAYS = { de: 'Mo Di Mi Do Fr Sa So'.split(' '), en: 'Mon Tue Wed Thu Fri Sat Sun'.split(' ') };

const twoDigits = (value: number): string => String(value).padStart(2, '0');

/** Words, numbers and Berlin times in German or English. */
export class Language {
  readonly code: 'de' | 'en';

  /** The choice in the link, then the one remembered, then the browser's. */
  constructor(request: HanRequest) {
    const accepted = /\b(de|en)\b/.exec(request.headers['accept-language'] ?? '')?.[1];
    const wishes = [request.query.get('lang'), cookiesOf(request).get('lang'), accepted];
    this.code = wishes.find((wish) => wish === 'de' || wish === 'en') ?? 'de';
  }

  /** Both wordings stand side by side where they are used, so neither can be missing. */
  readonly say = (german: string, english: string): string => (this.code === 'de' ? german : english);

  /** Exact, or rounded to at most `digits` after the point. */
  number(value: Decimal, digits = 20): string {
    const rounded = value.scaler < -digits ? { raw: rescale(value, -digits), scaler: -digits } : value;
    const [whole = '', fraction] = formatDecimal(rounded).split('.');
    const grouped = whole.replace(/\B(?=(\d{3})+$)/g, this.say('.', ','));
    return fraction === undefined ? grouped : grouped + this.say(',', '.') + fraction;
  }

  quantity(value: Decimal, unit: number, digits?: number): string {
    return `${this.number(displayed(value, unit), digits)}\u00a0${this.unit(unit)}`;
  }

  unit(unit: number): string {
    return displayed({ raw: 0n, scaler: 0 }, unit).symbol.replace('m3', 'm³').replace('deg', '°');
  }

  /** A profile's duration, such as `15m`. */
  duration(text: string): string {
    const seconds = parseDuration(text) / SECOND;
    if (seconds % 3600 === 0) return `${seconds / 3600}\u00a0h`;
    return seconds % 60 === 0 ? `${seconds / 60}\u00a0min` : `${seconds}\u00a0s`;
  }

  date(instant: number): string {
    const { year, month, day } = toBerlin(instant);
    return this.say(
      `${twoDigits(day)}.${twoDigits(month)}.${year}`,
      `${day}\u00a0${this.month(instant).slice(0, 3)}\u00a0${year}`,
    );
  }

  time(instant: number): string {
    const { hour, minute } = toBerlin(instant);
    return `${twoDigits(hour)}:${twoDigits(minute)}`;
  }

  dateTime(instant: number): string {
    return `${this.date(instant)}, ${this.time(instant)}`;
  }

  exactTime(instant: number): string {
    return `${this.dateTime(instant)}:${twoDigits(toBerlin(instant).second)}`;
  }

  month(instant: number): string {
    return MONTHS[this.code][toBerlin(instant).month - 1] ?? '';
  }

  weekday(instant: number): string {
    return WEEKDAYS[this.code][toBerlin(instant).weekday - 1] ?? '';
  }
}
