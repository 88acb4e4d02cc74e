import { parseHex, toHex } from '../../base/bytes.ts';
import { InputError } from '../../base/rejection.ts';
import { crcX25 } from '../hdlc/crc.ts';
import { normalisedText, type TextField } from '../profiles/fields.ts';

// The label of a device, laid out like a ZigBee install code: 16 bytes, then their CRC-16/X-25, low byte first.

const SECRET_BYTES = 16;

/** `secret` is hex: a meter's master key, or the SHA-256 fingerprint of a HAN device's certificate. */
export function installCodeOf(secret: string): string {
  const code = Buffer.alloc(SECRET_BYTES + 2);
  code.write(secret, 0, SECRET_BYTES, 'hex');
  code.writeUInt16LE(crcX25(code, 0, SECRET_BYTES), SECRET_BYTES);
  return toHex(code).replace(/.{4}(?!$)/g, '$&-');
}

export function secretOf(installCode: string): string {
  return toHex(parseHex(installCode).subarray(0, SECRET_BYTES));
}

/** The refusals never quote the code, since it may be a key. */
export function parseInstallCode(text: string): string {
  const bytes = parseHex(text.trim(), 'the install code');
  if (bytes.length !== SECRET_BYTES + 2) {
    throw new InputError('install-code.length', `an install code has 36 hex digits, and this has ${2 * bytes.length}`);
  }
  if (crcX25(bytes, 0, SECRET_BYTES) !== bytes.readUInt16LE(SECRET_BYTES)) {
    throw new InputError('install-code.check', 'the install code fails its check digits. Compare it with the label');
  }
  return installCodeOf(toHex(bytes));
}

export const installCode: TextField = normalisedText("the 36 hex digits on the device's label", parseInstallCode);
