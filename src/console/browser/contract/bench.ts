import type { Id, Values } from './common.ts';
import type { Net } from './messages.ts';

export interface BenchView {
  readonly state: 'off' | 'booting' | 'operational' | 'secure' | 'terminated';
  readonly time: string;
  readonly timeValid: boolean;
  readonly offset: number;
  readonly driftPpm: number;
  readonly leds: Readonly<Record<'PWR' | 'TLS' | 'wMT' | 'LMC', 'off' | 'on' | 'blinking'>>;
  readonly seal: 'intact' | 'broken';
  readonly cabling: 'correct' | 'swapped' | 'bridged';
  readonly unplugged: readonly Net[];
  readonly flashLost: Readonly<Partial<Record<string, number>>>;
  readonly firmwareFault?: string;
  readonly module: 'working' | 'failed';
  /** Those that the bench can crash. */
  readonly parts: readonly string[];
}

export interface MeterView {
  readonly id: string;
  readonly link: 'wmbus' | 'hdlc';
  readonly medium: string;
  readonly interval: string;
  readonly display: string;
}

export interface BenchCalls {
  'bench.act'(input: Values): void;
  'bench.meters'(): readonly (MeterView & { readonly key: string; readonly faults: readonly string[] })[];
  'bench.attach'(input: Values): void;
  /** `fault` holds for this one telegram. */
  'bench.transmit'(input: Id & { fault?: string }): void;
  'bench.fault'(input: Id & { fault: Values }): void;
  'bench.mend'(input: Id): void;
  'bench.disturbances'(): readonly Readonly<{ link: string; operator: string; direction: string; rate: number }>[];
  'bench.disturb'(input: Values): void;
  'bench.calm'(): void;
}
