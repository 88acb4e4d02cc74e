import { parseDeviceId } from '../../base/device-id.ts';
import { InputError } from '../../base/rejection.ts';
import { type Cursor, hexByte } from './cursor.ts';

/** An M-Bus address. */
export interface Address {
  /** Three letters. */
  readonly manufacturer: string;
  /** Eight digits, as printed. */
  readonly id: string;
  readonly version: number;
  readonly deviceType: number;
}

/** Device types (EN 13757-7) with their DIN 43863-5 sector. The first type of a sector is its usual one. */
const DEVICE_TYPES: ReadonlyMap<number, readonly [name: string, sector?: number]> = new Map([
  [0x00, ['other']],
  [0x01, ['oil meter']],
  [0x02, ['electricity meter', 1]],
  [0x03, ['gas meter', 7]],
  [0x04, ['heat meter (return)', 6]],
  [0x05, ['steam meter']],
  [0x06, ['warm water meter', 9]],
  [0x07, ['water meter', 8]],
  [0x08, ['heat cost allocator', 4]],
  [0x09, ['compressed air meter']],
  [0x0a, ['cooling meter (return)', 5]],
  [0x0b, ['cooling meter (flow)', 5]],
  [0x0c, ['heat meter (flow)', 6]],
  [0x0d, ['combined heat and cooling meter', 6]],
  [0x0e, ['bus or system component']],
  [0x14, ['calorific value meter']],
  [0x15, ['hot water meter', 9]],
  [0x16, ['cold water meter', 8]],
  [0x17, ['dual-register water meter']],
  [0x18, ['pressure meter']],
  [0x19, ['A/D converter']],
  [0x1a, ['smoke detector']],
  [0x1b, ['room sensor']],
  [0x1c, ['gas detector']],
  [0x20, ['breaker']],
  [0x21, ['valve']],
  [0x25, ['customer unit']],
  [0x28, ['waste water meter']],
  [0x31, ['communication controller', 14]],
  [0x32, ['unidirectional repeater', 14]],
  [0x33, ['bidirectional repeater', 14]],
  [0x36, ['radio converter (system side)', 14]],
  [0x37, ['radio converter (meter side)', 14]],
]);

const OTHER_SECTOR = 15;

export function deviceTypeName(deviceType: number): string {
  return DEVICE_TYPES.get(deviceType)?.[0] ?? `device type ${hexByte(deviceType)}`;
}

export function sectorOf(deviceType: number): number {
  return DEVICE_TYPES.get(deviceType)?.[1] ?? OTHER_SECTOR;
}

/** The DIN 43863-5 id as printed on the meter: `7ELS3312345678`. */
export function deviceIdOf({ manufacturer, id, version, deviceType }: Address): string {
  return `${hexByte(sectorOf(deviceType)).charAt(1)}${manufacturer}${hexByte(version)}${id}`;
}

/** The address of the meter with this printed id, with the usual device type of its sector. */
export function addressOf(deviceId: string): Address {
  const { sector, maker, block, serial } = parseDeviceId(deviceId);
  const deviceType = sector === OTHER_SECTOR ? 0 : [...DEVICE_TYPES.keys()].find((type) => sectorOf(type) === sector);
  if (deviceType === undefined) {
    const message = `${deviceId} cannot be a wireless meter: its first digit must be 1 (electricity), 4 to 9, E or F`;
    throw new InputError('wmbus.sector', message);
  }
  return { manufacturer: maker, id: String(serial).padStart(8, '0'), version: block, deviceType };
}

/** The link layer sends the manufacturer first, a long transport header the id. */
export type AddressOrder = 'manufacturer-first' | 'id-first';

export function readAddress(cursor: Cursor, order: AddressOrder): Address {
  const leadingId = order === 'id-first' ? readId(cursor) : undefined;
  const code = cursor.uint(2, 'manufacturer');
  const manufacturer = String.fromCharCode(64 + ((code >> 10) & 31), 64 + ((code >> 5) & 31), 64 + (code & 31));
  cursor.explain?.(`${manufacturer}: three letters of five bits, low byte first`);
  const id = leadingId ?? readId(cursor);
  const version = cursor.uint(1, 'version');
  cursor.explain?.(`${hexByte(version)}, the production block in the printed id`);
  const deviceType = cursor.uint(1, 'device type');
  cursor.explain?.(deviceTypeName(deviceType));
  return { manufacturer, id, version, deviceType };
}

export function encodeAddress({ manufacturer, id, version, deviceType }: Address, order: AddressOrder): Buffer {
  if (!/^[@-_]{3}$/.test(manufacturer) || !/^[0-9A-F]{8}$/i.test(id)) {
    throw new InputError('wmbus.address', `"${manufacturer} ${id}" is not three capital letters and eight digits`);
  }
  const code = [...manufacturer].reduce((bits, letter) => (bits << 5) | (letter.charCodeAt(0) - 64), 0);
  const bytes = Buffer.of(0, 0, 0, 0, 0, 0, version, deviceType);
  bytes.writeUInt16LE(code, order === 'id-first' ? 4 : 0);
  bytes.writeUInt32LE(Number.parseInt(id, 16), order === 'id-first' ? 0 : 2);
  return bytes;
}

function readId(cursor: Cursor): string {
  const bcd = cursor.uint(4, 'id');
  const id = hexByte(bcd >>> 24) + hexByte((bcd >>> 16) & 255) + hexByte((bcd >>> 8) & 255) + hexByte(bcd & 255);
  cursor.explain?.(`${id}: BCD, low byte first`);
  return id;
}
