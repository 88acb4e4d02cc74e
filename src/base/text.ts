import { InputError } from './rejection.ts';

/** Windows-1252 from 0x80 to 0x9F. Node's own decoder reads these as Latin-1 in some releases. */
const WINDOWS_1252_HIGH = '€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ';

/**
 * Turns a file as people save it into text with `\n` line ends: UTF-8 or UTF-16 with or without a byte-order mark,
 * and Windows-1252 where the bytes are not valid UTF-8.
 */
export function decodeText(bytes: Uint8Array, file?: string): string {
  const text = decodeBytes(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength), file);
  if (text.includes('\0')) {
    throw new InputError('text.binary', 'this is not a text file: it contains zero bytes', { position: { file } });
  }
  return text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');
}

function decodeBytes(bytes: Buffer, file: string | undefined): string {
  const [first, second] = bytes;
  const littleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const bigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0 && second !== undefined);
  if (littleEndian || bigEndian) {
    if (bytes.length % 2 === 1) {
      throw new InputError('text.truncated', 'this UTF-16 file ends inside a character', { position: { file } });
    }
    return (bigEndian ? Buffer.from(bytes).swap16() : bytes).toString('utf16le');
  }
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    if (/[^\p{ASCII}\uFFFD]/u.test(bytes.toString('utf8'))) {
      const message = 'this file mixes UTF-8 with bytes of another encoding. Save it again as UTF-8';
      throw new InputError('text.mixed-encoding', message, { position: { file } });
    }
    return bytes.toString('latin1').replace(/[\x80-\x9f]/g, (c) => WINDOWS_1252_HIGH.charAt(c.charCodeAt(0) - 0x80));
  }
}

/** Makes text from outside safe for one line of a log or a terminal. */
export function printable(text: string, limit = 200): string {
  const clean = text.slice(0, limit).replace(/[\p{Cc}\p{Cf}\u2028\u2029]/gu, '\uFFFD');
  return text.length > limit ? `${clean}…` : clean;
}
