import { createPrivateKey, type KeyObject } from 'node:crypto';
import { existsSync } from 'node:fs';
import { parseHex } from '../../base/bytes.ts';
import { readUserFile } from '../../base/files.ts';
import { attempt, InputError, Rejection } from '../../base/rejection.ts';
import { decodeText, printable } from '../../base/text.ts';
import { NAMED_CURVES } from '../../protocol/cms/algorithms.ts';
import { type Party, readParty } from '../../protocol/cms/party.ts';
import type { Terminal } from '../terminal.ts';

const MAX_CREDENTIAL_BYTES = 1 << 20;
const HEX_ARGUMENT = /^[\s\da-fx:,_-]{16,}$/i;

/** One message from a file, from standard input (`-`) or from the argument itself: binary, PEM, hex or Base64. */
export async function readMessage(source: string, terminal: Terminal, maxBytes: number): Promise<Buffer> {
  if (HEX_ARGUMENT.test(source) && !existsSync(source)) return parseHex(source, 'the argument');
  const file = source === '-' ? 'standard input' : source;
  const bytes = source === '-' ? await readStandardInput(terminal, maxBytes) : readUserFile(source, maxBytes);
  const text = asText(bytes);
  if (text?.trim() === '') throw new InputError('file.empty', 'there is nothing to decode', { position: { file } });
  return text === undefined ? bytes : blaming(file, () => fromText(text));
}

/** Every certificate in these files, each PEM or DER. */
export function readCertificates(files: readonly string[]): Party[] {
  return files.flatMap((file) => {
    const bytes = readUserFile(file, MAX_CREDENTIAL_BYTES);
    const text = asText(bytes);
    const blocks = text?.match(/-----BEGIN CERTIFICATE-----[^-]*-----END CERTIFICATE-----/g) ?? [text ?? bytes];
    return blocks.map((block) => blaming(file, () => readParty(block)));
  });
}

export function readPrivateKey(file: string): KeyObject {
  const bytes = readUserFile(file, MAX_CREDENTIAL_BYTES);
  const pem = asText(bytes)?.replace(/^\s+|[ \t]+$/gm, '');
  const key = pem === undefined ? (importKey(bytes, 'pkcs8') ?? importKey(bytes, 'sec1')) : importKey(pem);
  if (key && NAMED_CURVES.some(({ name }) => name === key.asymmetricKeyDetails?.namedCurve)) return key;
  const curves = NAMED_CURVES.map(({ name }) => name).join(', ');
  const message = `expected a private key in PEM or DER, without a pass phrase, on one of ${curves}`;
  throw new InputError('key.invalid', message, { position: { file } });
}

/** For an option that may be given several times. */
export function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

function importKey(key: string | Buffer, type?: 'pkcs8' | 'sec1'): KeyObject | undefined {
  try {
    return createPrivateKey(type ? { key, type, format: 'der' } : key);
  } catch {
    return undefined;
  }
}

/** DER and wake-up packets both have control characters among their first bytes; text has none but white space. */
function asText(bytes: Buffer): string | undefined {
  const text = attempt(() => decodeText(bytes));
  return text instanceof Rejection || /[^\P{Cc}\s]/u.test(text.slice(0, 64)) ? undefined : text;
}

function fromText(text: string): Buffer {
  const label = /-----BEGIN ([^-\n]{1,40})-----/.exec(text)?.[1];
  if (label !== undefined) return fromPem(text, label);
  const compact = text.replace(/\s/g, '');
  // Base64 of a SEQUENCE starts with M, and that of "WU" with V1U; neither letter is a hex digit.
  return /^(M|V1U)/.test(compact)
    ? fromBase64(compact)
    : parseHex(text, 'this is neither binary nor PEM, and as hex it');
}

function fromPem(text: string, label: string): Buffer {
  if (label !== 'CMS' && label !== 'PKCS7') {
    throw new InputError('pem.label', `this is a PEM ${printable(label)}, not a message`);
  }
  const [, block = '', ...others] = text.split(`-----BEGIN ${label}-----`);
  if (others.length > 0) throw new InputError('pem.several', 'this file holds several messages; give one at a time');
  const end = block.indexOf(`-----END ${label}-----`);
  if (end < 0) throw new InputError('pem.truncated', `the text is cut off before -----END ${label}-----`);
  return fromBase64(block.slice(0, end).replace(/\s/g, ''));
}

function fromBase64(text: string): Buffer {
  const stray = /[^A-Za-z0-9+/=]/.exec(text)?.[0];
  if (stray) throw new InputError('base64.invalid', `the Base64 text has the character "${printable(stray)}"`);
  return Buffer.from(text, 'base64');
}

export async function readStandardInput(terminal: Terminal, maxBytes: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of terminal.streams.stdin()) {
    size += chunk.length;
    if (size > maxBytes) throw new InputError('file.too-large', `the input is over the limit of ${maxBytes} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function blaming<T>(file: string, read: () => T): T {
  const result = attempt(read);
  if (result instanceof Rejection) throw new InputError(result.code, result.message, { position: { file } });
  return result;
}
