import { randomBytes } from 'node:crypto';
import { InputError, Rejection } from '../base/rejection.ts';
import { damaged, type Image, type Medium, pinKey, seal, unseal } from './sealed-file.ts';
import { type ModuleStatus, PHASES, type Phase } from './security-module.ts';

const PIN_TRIES = 3;
const MOST_ENTRIES = 1024;
const PIN_CONTEXT = 'storage key';

interface Opened {
  readonly storageKey: Buffer;
  readonly entries: Map<string, Buffer>;
}

/** The image of a module that holds nothing yet. */
export function blankImage(pin: string): Image {
  const storageKey = randomBytes(32);
  const phase = 'integration';
  const image = { phase, pinTriesLeft: PIN_TRIES, ...underPin(storageKey, pin) } as const;
  const contents = sealEntries({ storageKey, entries: new Map() }, phase);
  storageKey.fill(0);
  return { ...image, contents };
}

/** Named bytes behind a PIN. A change that cannot be stored does not happen, and what is dropped is overwritten. */
export class Vault {
  readonly #medium: Medium;
  #image: Image;
  #opened: Opened | undefined;

  constructor(medium: Medium) {
    this.#medium = medium;
    this.#image = medium.read();
  }

  get status(): ModuleStatus {
    return { phase: this.#image.phase, unlocked: this.#opened !== undefined, pinTriesLeft: this.#image.pinTriesLeft };
  }

  get entries(): ReadonlyMap<string, Buffer> {
    return this.#requireOpen().entries;
  }

  requireUnlocked(): void {
    this.#requireOpen();
  }

  unlock(pin: string): void {
    const storageKey = this.#checkPin(pin);
    const plain = unseal(storageKey, this.#image.phase, this.#image.contents);
    if (!plain) throw damaged();
    this.lock();
    this.#opened = { storageKey, entries: decodeEntries(plain) };
    plain.fill(0);
  }

  lock(): void {
    this.#opened?.storageKey.fill(0);
    for (const value of this.#opened?.entries.values() ?? []) value.fill(0);
    this.#opened = undefined;
  }

  changePin(current: string, next: string): void {
    const wrapping = underPin(this.#requireOpen().storageKey, next);
    this.#checkPin(current).fill(0);
    this.#store(wrapping);
  }

  advance(phase: Phase): void {
    const opened = this.#requireOpen();
    if (PHASES.indexOf(phase) < PHASES.indexOf(this.#image.phase)) {
      throw new Rejection('module.phase', `the security module cannot go back from ${this.#image.phase} to ${phase}`);
    }
    if (phase === 'terminated') {
      this.#store({ phase, salt: '', storageKey: '', contents: '' });
      this.lock();
    } else this.#store({ phase, contents: sealEntries(opened, phase) });
  }

  /** Stores a copy of `value`, or removes the entry. */
  put(name: string, value: Buffer | undefined, durable = true): void {
    const { storageKey, entries: before } = this.#requireOpen();
    const opened = { storageKey, entries: new Map(before) };
    if (value) opened.entries.set(name, unpooled(value));
    else opened.entries.delete(name);
    if (opened.entries.size > MOST_ENTRIES) {
      throw new Rejection('module.full', `the security module holds ${MOST_ENTRIES} keys, secrets and objects at most`);
    }
    this.#store({ contents: sealEntries(opened, this.#image.phase) }, durable);
    before.get(name)?.fill(0);
    this.#opened = opened;
  }

  /** Whether the medium still holds what was last written. */
  isIntact(): boolean {
    const stored = this.#medium.read();
    return (Object.keys(stored) as (keyof Image)[]).every((field) => stored[field] === this.#image[field]);
  }

  #checkPin(pin: string): Buffer {
    this.#requireAlive();
    const { pinTriesLeft, salt } = this.#image;
    if (pinTriesLeft === 0) throw blocked();
    const key = pinKey(pin, salt);
    const storageKey = unseal(key, PIN_CONTEXT, this.#image.storageKey);
    key.fill(0);
    if (storageKey) {
      if (pinTriesLeft !== PIN_TRIES) this.#store({ pinTriesLeft: PIN_TRIES });
      return storageKey;
    }
    // The try counts even if the medium fails.
    this.#image = { ...this.#image, pinTriesLeft: pinTriesLeft - 1 };
    this.lock();
    this.#store({});
    if (pinTriesLeft === 1) throw blocked();
    throw new Rejection('module.wrong-pin', `the security module's PIN is wrong; tries left: ${pinTriesLeft - 1}`);
  }

  #store(change: Partial<Image>, durable = true): void {
    const image = { ...this.#image, ...change };
    this.#medium.write(image, durable);
    this.#image = image;
  }

  #requireAlive(): void {
    if (this.#image.phase !== 'terminated') return;
    throw new Rejection('module.terminated', 'the security module was terminated, and its keys are gone');
  }

  #requireOpen(): Opened {
    this.#requireAlive();
    if (this.#opened) return this.#opened;
    throw new Rejection('module.locked', 'the security module is locked; give it the PIN first');
  }
}

function blocked(): Rejection {
  return new Rejection('module.blocked', `the security module is blocked for good after ${PIN_TRIES} wrong PINs`);
}

function underPin(storageKey: Buffer, pin: string): Pick<Image, 'salt' | 'storageKey'> {
  if (pin.length < 4 || pin.length > 128) throw new InputError('module.pin-format', 'a PIN has 4 to 128 characters');
  const salt = randomBytes(16).toString('base64');
  const key = pinKey(pin, salt);
  const sealed = seal(key, PIN_CONTEXT, storageKey);
  key.fill(0);
  return { salt, storageKey: sealed };
}

/** Each name and each value follows its length in two bytes. No secret becomes a string, which cannot be wiped. */
function sealEntries({ storageKey, entries }: Opened, phase: Phase): string {
  const parts = [...entries].flatMap(([name, value]) => [Buffer.from(name), value]);
  const plain = Buffer.concat(parts.flatMap((part) => [Buffer.of(part.length >> 8, part.length), part]));
  const sealed = seal(storageKey, phase, plain);
  plain.fill(0);
  return sealed;
}

function decodeEntries(plain: Buffer): Map<string, Buffer> {
  const entries = new Map<string, Buffer>();
  let at = 0;
  const next = (): Buffer => {
    const start = at + 2;
    at = start + plain.readUInt16BE(at);
    return plain.subarray(start, at);
  };
  while (at < plain.length) entries.set(next().toString(), unpooled(next()));
  return entries;
}

/** A small `Buffer.from` copy would keep a whole 8 kB pool alive. */
export function unpooled(bytes: Buffer): Buffer {
  const copy = Buffer.alloc(bytes.length);
  bytes.copy(copy);
  return copy;
}
