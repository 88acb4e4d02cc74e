import type { BenchView } from './contract/bench.ts';
import type { MessageSummary, Viewer } from './contract/messages.ts';
import { t } from './language.ts';
import type { Tone } from './widgets.ts';

type Names = Readonly<Record<string, string>>;

export const PARTIES: Names = {
  admin: t('Administrator', 'Administrator'),
  emt: t('Market participant', 'Marktteilnehmer'),
  consumer: t('Consumer', 'Letztverbraucher'),
  technician: t('Technician', 'Servicetechniker'),
  cls: t('Control box', 'Steuerbox'),
  devices: t('HAN devices', 'HAN-Geräte'),
  device: t('HAN device', 'HAN-Gerät'),
  meter: t('Meter', 'Zähler'),
  bus: t('Wired bus', 'Zählerbus'),
  lab: t('Bench', 'Prüfstand'),
  gateway: 'Gateway',
  administrator: 'Administrator',
  '?': t('Unknown sender', 'Unbekannter Sender'),
};

export const MEDIA: Names = {
  electricity: t('Electricity meter', 'Stromzähler'),
  gas: t('Gas meter', 'Gaszähler'),
  heat: t('Heat meter', 'Wärmezähler'),
  water: t('Water meter', 'Wasserzähler'),
  'hot water': t('Hot water meter', 'Warmwasserzähler'),
};

export const METER_LINKS = {
  wmbus: t('Wireless (wM-Bus)', 'Funk (wM-Bus)'),
  hdlc: t('Wired (HDLC)', 'Kabel (HDLC)'),
} as const;

/** What a message on each link is called. */
export const TRAFFIC: Names = {
  wmbus: t('Radio telegram', 'Funktelegramm'),
  hdlc: t('Bus exchange', 'Busverkehr'),
  wakeup: t('Wake-up', 'Wake-up'),
  management: t('Command', 'Kommando'),
  adminService: t('Service request', 'Dienstanfrage'),
  ntp: t('Time request', 'Zeitabfrage'),
  infoReport: t('Report', 'Messwertversand'),
  clsWan: t('Control channel, WAN', 'Steuerkanal, WAN'),
  socks: t('Control channel, HAN', 'Steuerkanal, HAN'),
  consumer: t('Portal request', 'Portalabruf'),
  technician: t('Diagnosis', 'Diagnose'),
  devices: t('Device message', 'Gerätenachricht'),
};

export const VIEWERS: Readonly<Record<Viewer, string>> = {
  tap: t('anyone on the wire', 'jeder auf der Leitung'),
  meter: t("with the meter's key", 'mit dem Zählerschlüssel'),
  admin: t("with the administrator's keys", 'mit den Schlüsseln des Administrators'),
  emt: t("with the market participant's keys", 'mit den Schlüsseln des Marktteilnehmers'),
};

export const STATES: Readonly<Record<BenchView['state'], readonly [string, Tone]>> = {
  operational: [t('Operational', 'In Betrieb'), 'good'],
  booting: [t('Starting', 'Startet'), 'warn'],
  secure: [t('Secure state', 'Sicherer Zustand'), 'bad'],
  terminated: [t('Shut down', 'Stillgelegt'), 'bad'],
  off: [t('No power', 'Stromlos'), 'plain'],
};

/** Of a device in the inventory. */
export const STANDINGS: Names = {
  pending: t('pending', 'angekündigt'),
  'installed-not-commissioned': t('installed, not commissioned', 'eingebaut, nicht in Betrieb'),
  commissioned: t('commissioned', 'in Betrieb'),
  suspended: t('suspended', 'ausgesetzt'),
  decommissioned: t('decommissioned', 'außer Betrieb'),
};

export const LIGHTS = { on: t('on', 'an'), off: t('off', 'aus'), blinking: t('blinking', 'blinkt') } as const;

export function named(names: Names, key: string): string {
  return Object.hasOwn(names, key) ? (names[key] ?? key) : key;
}

export function titleOf({ link, phase, gist }: MessageSummary): string {
  if (phase === 'handshake') return t('TLS handshake', 'TLS-Handshake');
  if (phase === 'end') return t('End of TLS', 'TLS-Ende');
  return link === 'hdlc' && gist === 'SML' ? t('Meter poll', 'Zählerabfrage') : named(TRAFFIC, link);
}

export function wayOf({ peer, direction }: MessageSummary): string {
  return `${direction === 'in' ? t('from', 'von') : t('to', 'an')} ${named(PARTIES, peer)}`;
}
