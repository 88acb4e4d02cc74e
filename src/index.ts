export { formatDecimal } from './base/decimal.ts';
export type { Happening } from './base/happening.ts';
export { Rejection } from './base/rejection.ts';
export { type Lab, type LabOptions, type SimulatedMeter, startLab } from './lab/library.ts';
export type { WrittenSite as Site } from './lab/site.ts';
export type { Behaviour } from './peers/meters/behaviour.ts';
export type { WrittenProfile as Profile } from './protocol/profiles/profile.ts';
export type { Report } from './protocol/report/report.ts';
