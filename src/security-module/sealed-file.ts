import { createCipheriv, createDecipheriv, createHash, randomBytes, scryptSync } from 'node:crypto';
import { z } from 'zod';
import { readUserFile, requireKnownVersion, writeWhole } from '../base/files.ts';
import { causeOf, Rejection } from '../base/rejection.ts';
import { PHASES, type Phase } from './security-module.ts';

const VERSION = 1;
const LARGEST_FILE = 16 << 20;
const NONCE = 12;
const TAG = 16;

/** What the module stores. Only the phase and the retry counter can be read without the PIN. */
export interface Image {
  readonly phase: Phase;
  readonly pinTriesLeft: number;
  /** Base64, like the two fields below. */
  readonly salt: string;
  /** The storage key, sealed under the PIN. */
  readonly storageKey: string;
  /** Keys, secrets and objects, sealed under the storage key. */
  readonly contents: string;
}

/** Where an image is kept. */
export interface Medium {
  read(): Image;
  write(image: Image, durable: boolean): void;
}

const imageSchema = z.object({
  phase: z.enum(PHASES),
  pinTriesLeft: z.int().min(0),
  salt: z.string(),
  storageKey: z.string(),
  contents: z.string(),
});

export function memoryMedium(blank: Image): Medium {
  let stored = blank;
  return {
    read: () => stored,
    write: (image) => {
      stored = image;
    },
  };
}

export function fileMedium(file: string, flush: boolean): Medium {
  return {
    read: () => parseImage(file, readUserFile(file, LARGEST_FILE).toString()),
    write(image, durable) {
      const text = `${JSON.stringify({ version: VERSION, ...image, checksum: checksum(image) })}\n`;
      try {
        writeWhole(file, text, { durable: durable && flush });
      } catch (cause) {
        throw new Rejection('module.storage', `the security module cannot write its file: ${causeOf(cause)}`, {
          cause,
        });
      }
    },
  };
}

/** The cost is low because a fleet unlocks thousands of modules; the retry counter is what limits guessing. */
export function pinKey(pin: string, salt: string): Buffer {
  return scryptSync(pin, Buffer.from(salt, 'base64'), 32, { N: 256 });
}

/** AES-256-GCM, bound to `context`. */
export function seal(key: Buffer, context: string, plain: Buffer): string {
  const nonce = randomBytes(NONCE);
  const cipher = createCipheriv('aes-256-gcm', key, nonce).setAAD(Buffer.from(context));
  return Buffer.concat([nonce, cipher.update(plain), cipher.final(), cipher.getAuthTag()]).toString('base64');
}

export function unseal(key: Buffer, context: string, sealed: string): Buffer | undefined {
  const bytes = Buffer.from(sealed, 'base64');
  if (bytes.length < NONCE + TAG) return undefined;
  const decipher = createDecipheriv('aes-256-gcm', key, bytes.subarray(0, NONCE));
  decipher.setAAD(Buffer.from(context)).setAuthTag(bytes.subarray(-TAG));
  const plain = decipher.update(bytes.subarray(NONCE, -TAG));
  try {
    decipher.final();
    return plain;
  } catch {
    plain.fill(0);
    return undefined;
  }
}

export function damaged(file?: string): Rejection {
  const message = "the security module's file was changed or damaged; restore it from a copy";
  return new Rejection('module.damaged', message, file === undefined ? {} : { position: { file } });
}

function parseImage(file: string, text: string): Image {
  try {
    const stored = JSON.parse(text) as { version?: unknown; checksum?: unknown };
    requireKnownVersion(file, stored.version, VERSION);
    const image = imageSchema.parse(stored);
    if (stored.checksum === checksum(image)) return image;
  } catch (error) {
    if (error instanceof Rejection) throw error;
  }
  throw damaged(file);
}

/** Tells damage from a wrong PIN, so that damage costs no try. */
function checksum({ phase, pinTriesLeft, salt, storageKey, contents }: Image): string {
  return createHash('sha256').update([phase, pinTriesLeft, salt, storageKey, contents].join()).digest('base64');
}
