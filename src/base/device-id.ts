import { InputError } from './rejection.ts';

/** The maker code of emulated devices. */
export const EMULATED_MAKER = 'EMU';

/** The parts of a DIN 43863-5 device number such as `7ELS3312345678`. */
export interface DeviceIdParts {
  /** 1 electricity, 6 heat, 7 gas, 8 cold water, 9 hot water, 14 communication device. */
  readonly sector: number;
  readonly maker: string;
  /** The production block; for a wM-Bus meter, its version byte. */
  readonly block: number;
  readonly serial: number;
}

/** The printed form, in capitals and without spaces, of an id in any spelling, with or without `.sm`. */
export function normaliseDeviceId(text: string): string {
  const id = text.replace(/\.sm$/i, '').replace(/[\s-]/g, '').toUpperCase();
  if (/^[0-9A-F][A-Z]{3}[0-9A-F]{2}\d{8}$/.test(id)) return id;
  const shape = 'a sector digit, three maker letters, two hex digits and eight digits, like 7ELS3312345678';
  throw new InputError('id.invalid', `"${text}" is not a device id: it needs ${shape}`);
}

export function parseDeviceId(text: string): DeviceIdParts {
  const id = normaliseDeviceId(text);
  return {
    sector: Number.parseInt(id.charAt(0), 16),
    maker: id.slice(1, 4),
    block: Number.parseInt(id.slice(4, 6), 16),
    serial: Number(id.slice(6)),
  };
}

export function formatDeviceId({ sector, maker, block, serial }: DeviceIdParts): string {
  const digits = `${block.toString(16).padStart(2, '0')}${String(serial).padStart(8, '0')}`;
  return `${sector.toString(16)}${maker}${digits}`.toUpperCase();
}

/** The nine bytes used in wake-up packets and, after `0A`, in SML server ids. */
export function deviceIdToBytes(id: string): Buffer {
  const { sector, maker, block, serial } = parseDeviceId(id);
  const bytes = Buffer.alloc(9);
  bytes.writeUInt8(sector, 0);
  bytes.write(maker, 1, 'latin1');
  bytes.writeUInt8(block, 4);
  bytes.writeUInt32BE(serial, 5);
  return bytes;
}

/** The id in nine bytes, or `undefined` if they hold none. */
export function deviceIdFromBytes(bytes: Buffer): string | undefined {
  if (bytes.length !== 9) return undefined;
  const parts = {
    sector: bytes.readUInt8(0),
    maker: bytes.toString('latin1', 1, 4),
    block: bytes.readUInt8(4),
    serial: bytes.readUInt32BE(5),
  };
  const valid = parts.sector < 16 && /^[A-Z]{3}$/.test(parts.maker) && parts.serial <= 99_999_999;
  return valid ? formatDeviceId(parts) : undefined;
}

/** The COSEM logical device name: `eemu0100000001.sm`. */
export function logicalDeviceName(id: string): string {
  return `${id.toLowerCase()}.sm`;
}
