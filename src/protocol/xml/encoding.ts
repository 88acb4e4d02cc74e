import { isUtf8 } from 'node:buffer';
import { Rejection } from '../../base/rejection.ts';
import { decodeText } from '../../base/text.ts';

const DECLARED = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.-]+)["']/;
const SELF_EVIDENT = /^(utf-?(8|16(le|be)?)|(us-)?ascii|iso-?8859-1|latin-?1|windows-1252|cp1252)$/i;

/**
 * The text of a document. Unicode and Windows-1252 are told apart by the bytes, because an editor that saves a file
 * in another encoding leaves its declaration as it was. Any other encoding has to be declared.
 */
export function decodeXmlText(bytes: Uint8Array, file: string | undefined): string {
  const declared = DECLARED.exec(Buffer.from(bytes.subarray(0, 200)).toString('latin1'))?.[1];
  if (declared === undefined || /^utf-?8$/i.test(declared)) refuseDamagedUtf8(bytes, file);
  try {
    if (declared === undefined || SELF_EVIDENT.test(declared)) return decodeText(bytes, file);
    return new TextDecoder(declared, { fatal: true }).decode(bytes);
  } catch (error) {
    const message =
      error instanceof Rejection ? error.message : `this cannot be read as "${declared}", its declared encoding`;
    throw new Rejection('xml.encoding', `${message}. Save the document as UTF-8`, { position: { file } });
  }
}

/** One stray byte must not turn every other accented letter of a UTF-8 document into two wrong ones. */
function refuseDamagedUtf8(bytes: Uint8Array, file: string | undefined): void {
  const isUtf16 = bytes.subarray(0, 4).includes(0);
  if (isUtf16 || isUtf8(bytes)) return;
  const text = Buffer.from(bytes).toString('utf8');
  if (!/[^\p{ASCII}\uFFFD]/u.test(text)) return;
  const line = text.slice(0, text.indexOf('\uFFFD')).split('\n').length;
  const message = 'this line has a byte that is not UTF-8, though other text is. Mend it, or declare the true encoding';
  throw new Rejection('xml.encoding', message, { position: { file, line } });
}
