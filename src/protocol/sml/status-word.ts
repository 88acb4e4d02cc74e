/** The bits of an FNN meter's status word (detail specification 15.1). */
export const FNN_STATUS = {
  basicMeter: 0x4,
  loadAboveStart: 0x100,
  magneticTampering: 0x200,
  mechanicalTampering: 0x400,
  exporting: 0x800,
  exportingL1: 0x1000,
  exportingL2: 0x2000,
  exportingL3: 0x4000,
  wrongPhaseOrder: 0x8000,
  backstopActive: 0x10000,
  fatalError: 0x20000,
  voltageL1: 0x40000,
  voltageL2: 0x80000,
  voltageL3: 0x100000,
} as const;

export type FnnFlag = keyof typeof FNN_STATUS;

/** Older meters, whose server id does not start with 0A, use another layout that this table would misread. */
export function isFnnStatus(serverId: Buffer, status: number): boolean {
  return serverId[0] === 0x0a && (status & 0xff) === FNN_STATUS.basicMeter;
}

export function fnnFlags(status: number): FnnFlag[] {
  return (Object.keys(FNN_STATUS) as FnnFlag[]).filter((flag) => status & FNN_STATUS[flag]);
}
