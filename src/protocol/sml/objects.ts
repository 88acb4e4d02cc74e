import { type Obis, obisFromBytes, obisToBytes } from '../../base/obis.ts';
import type { ListEntry, ParameterTree, SmlValue } from './messages.ts';

// COSEM objects as SML parameter trees. The classes and attributes are those of the detail specification, 9.3. The shape
// of path and tree is own design, since DIN VDE V 0418-63-9 is not public, and this file is the only one that knows it.

export const OBJECT = {
  deviceId: '1-0:96.1.0*255',
  deviceClass: '1-0:94.49.1*5',
  firmware: '1-0:0.2.0*0',
  hardware: '1-0:96.50.1*4',
  statusWord: '1-0:96.5.0*255',
  meterCertificateAndKey: '1-0:94.49.0*4',
  gatewayCertificate: '1-0:94.49.0*8',
  clearMagneticTampering: '1-0:94.49.1*4',
  clearMechanicalTampering: '1-0:94.49.1*9',
} as const;

const CLASS = { data: 1, register: 3, advancedExtendedRegister: 32_770 } as const;
const DATA_OBJECTS: ReadonlySet<Obis> = new Set(Object.values(OBJECT));

const VALUE = twoBytes(2);
const SCALER_UNIT = twoBytes(3);
const STATUS = twoBytes(4);
const SCALER = twoBytes(1);
const UNIT = twoBytes(2);

/** One step: the OBIS code, then the class id. */
export function objectPath(obis: Obis): [Buffer] {
  const code = obisToBytes(obis);
  const electricalEnergy = code[0] === 1 && code[3] === 8;
  const registerClass = electricalEnergy ? CLASS.advancedExtendedRegister : CLASS.register;
  return [Buffer.concat([code, twoBytes(DATA_OBJECTS.has(obis) ? CLASS.data : registerClass)])];
}

/** The object that a path names, with or without its class id. */
export function objectAt([step]: readonly Buffer[]): Obis | undefined {
  return step?.length === 6 || step?.length === 8 ? obisFromBytes(step) : undefined;
}

/** One child for each attribute, named by its index. */
export function objectTree([name = Buffer.alloc(0)]: readonly Buffer[], entry: Omit<ListEntry, 'obis'>): ParameterTree {
  const { value, scaler, unit, status } = entry;
  const children: ParameterTree[] = [{ name: VALUE, value }];
  if (unit !== undefined) {
    const parts = [
      { name: SCALER, value: BigInt(scaler ?? 0) },
      { name: UNIT, value: BigInt(unit) },
    ];
    children.push({ name: SCALER_UNIT, children: parts });
  }
  if (status !== undefined) children.push({ name: STATUS, value: BigInt(status) });
  return { name, children };
}

export function entryOfTree(obis: Obis, tree: ParameterTree): ListEntry {
  const scalerUnit = child(tree, SCALER_UNIT);
  return {
    obis,
    status: asNumber(child(tree, STATUS)?.value),
    unit: asNumber(child(scalerUnit, UNIT)?.value),
    scaler: asNumber(child(scalerUnit, SCALER)?.value),
    value: child(tree, VALUE)?.value ?? tree.value,
  };
}

function child(tree: ParameterTree | undefined, name: Buffer): ParameterTree | undefined {
  return tree?.children?.find((node) => node.name.length === 2 && node.name[0] === name[0] && node.name[1] === name[1]);
}

function asNumber(value: SmlValue | undefined): number | undefined {
  return typeof value === 'bigint' ? Number(value) : undefined;
}

function twoBytes(value: number): Buffer {
  return Buffer.from([value >> 8, value & 0xff]);
}
