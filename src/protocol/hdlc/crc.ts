/** Four tables of 256 entries, so that the loop takes four bytes at a step. */
const TABLES = buildTables();

function buildTables(): Uint16Array {
  const tables = new Uint16Array(1024);
  for (let entry = 0; entry < 1024; entry++) {
    let crc = entry < 256 ? entry : (tables[entry - 256] ?? 0);
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0x8408 : crc >> 1;
    tables[entry] = crc;
  }
  return tables;
}

/** CRC-16/X-25, the check sequence of HDLC and of SML. Both send it low byte first. */
export function crcX25(bytes: Uint8Array, from = 0, to: number = bytes.length): number {
  return update(0xffff, bytes, from, to) ^ 0xffff;
}

/** CRC-16/KERMIT: the same polynomial, started at zero and not inverted. */
export function crcKermit(bytes: Uint8Array, from: number, to: number): number {
  return update(0, bytes, from, to);
}

/** A checksum as it stands on the wire, for messages. */
export function formatCrc(crc: number): string {
  return (((crc & 0xff) << 8) | (crc >> 8)).toString(16).toUpperCase().padStart(4, '0');
}

function update(start: number, bytes: Uint8Array, from: number, to: number): number {
  let crc = start;
  let at = from;
  for (; at + 4 <= to; at += 4) {
    crc =
      (TABLES[768 + ((crc & 0xff) ^ (bytes[at] ?? 0))] ?? 0) ^
      (TABLES[512 + ((crc >> 8) ^ (bytes[at + 1] ?? 0))] ?? 0) ^
      (TABLES[256 + (bytes[at + 2] ?? 0)] ?? 0) ^
      (TABLES[bytes[at + 3] ?? 0] ?? 0);
  }
  for (; at < to; at++) crc = (crc >> 8) ^ (TABLES[(crc & 0xff) ^ (bytes[at] ?? 0)] ?? 0);
  return crc;
}
