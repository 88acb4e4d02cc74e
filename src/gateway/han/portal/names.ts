import { parseDeviceId } from '../../../base/device-id.ts';
import { type Obis, obisGroups } from '../../../base/obis.ts';
import type { Taf } from '../../../protocol/profiles/evaluation.ts';
import { ERROR_STAGE } from '../../metering/engine/use-case.ts';
import { shortObis } from '../meters.ts';
import type { Language } from './language.ts';

type Names<K extends PropertyKey> = Readonly<Record<K, readonly [german: string, english: string]>>;

const USE_CASES: Names<Taf> = {
  1: ['Datensparsamer Tarif', 'Data-minimal tariff'],
  2: ['Zeitvariabler Tarif', 'Time-of-use tariff'],
  3: ['Lastvariabler Tarif', 'Load-dependent tariff'],
  4: ['Verbrauchsvariabler Tarif', 'Volume-dependent tariff'],
  5: ['Ereignisvariabler Tarif', 'Event-dependent tariff'],
  6: ['Ablesung im Bedarfsfall', 'Reading on demand'],
  7: ['Zählerstandsgang', 'Series of readings'],
  8: ['Extremwerte der Leistung', 'Power extremes'],
  9: ['Ist-Einspeisung', 'Current feed-in'],
  10: ['Netzzustandsdaten', 'Grid state'],
  14: ['Hochfrequente Messwerte', 'High-frequency values'],
};

const SECTORS: Names<number> = {
  1: ['Strom', 'Electricity'],
  5: ['Kälte', 'Cooling'],
  6: ['Wärme', 'Heat'],
  7: ['Gas', 'Gas'],
  8: ['Wasser', 'Water'],
  9: ['Warmwasser', 'Hot water'],
};

/** Electricity, by OBIS groups C and D. */
const QUANTITIES: Names<string> = {
  '1.8': ['Bezug', 'Import'],
  '2.8': ['Einspeisung', 'Export'],
  '1.6': ['Höchstleistung', 'Highest power'],
  '1.3': ['Niedrigste Leistung', 'Lowest power'],
  '14.7': ['Frequenz', 'Frequency'],
  '16.7': ['Leistung', 'Power'],
  '31.7': ['Stromstärke L1', 'Current L1'],
  '51.7': ['Stromstärke L2', 'Current L2'],
  '71.7': ['Stromstärke L3', 'Current L3'],
  '32.7': ['Spannung L1', 'Voltage L1'],
  '52.7': ['Spannung L2', 'Voltage L2'],
  '72.7': ['Spannung L3', 'Voltage L3'],
  '36.7': ['Leistung L1', 'Power L1'],
  '56.7': ['Leistung L2', 'Power L2'],
  '76.7': ['Leistung L3', 'Power L3'],
};

export function useCaseName({ say }: Language, taf: Taf): string {
  return `${say(...USE_CASES[taf])} (TAF\u00a0${taf})`;
}

export function sectorName({ say }: Language, meter: string): string {
  return say(...(SECTORS[parseDeviceId(meter).sector] ?? ['Zähler', 'Meter']));
}

export function registerName({ say }: Language, obis: Obis): string {
  const [medium, , c, d, stage] = obisGroups(obis);
  const other = d <= 2 && c <= 3 ? (['Verbrauch', 'Consumption'] as const) : undefined;
  const name = medium === 1 ? QUANTITIES[`${c}.${d}`] : other;
  if (!name) return shortObis(obis);
  if (stage === 0) return say(...name);
  if (medium === 1 && d !== 8) return `${say(...name)} ${stage}`;
  return `${say(...name)}, ${stage === ERROR_STAGE ? say('ohne Tarifstufe', 'no stage') : `${say('Tarifstufe', 'stage')} ${stage}`}`;
}
