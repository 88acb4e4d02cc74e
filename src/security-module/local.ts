import { type KeyObject, randomBytes, sign, verify } from 'node:crypto';
import { existsSync } from 'node:fs';
import { attempt, InputError, Rejection } from '../base/rejection.ts';
import { encodePrivateKey, encodePublicKey, generateRawKeyPair, publicKeyObject, requireCurve } from '../pki/keys.ts';
import { toPem } from '../pki/pem.ts';
import { CURVE_FACTS, type Curve } from '../protocol/curves.ts';
import { fileMedium, memoryMedium } from './sealed-file.ts';
import type {
  KeyInfo,
  KeyPurpose,
  KeyState,
  ModuleStatus,
  Phase,
  SecurityModule,
  SignatureOptions,
} from './security-module.ts';
import { failedAlgorithm } from './self-test.ts';
import { decodeKey, encodeKey, type StoredKey, sharedSecret, signingObject } from './stored-key.ts';
import { blankImage, unpooled, Vault } from './vault.ts';

const MOST_RANDOM_BYTES = 65_536;
const LARGEST_OBJECT = 4096;
const LONGEST_NAME = 128;
const ENCODING = { der: 'der', plain: 'ieee-p1363' } as const;

export interface StorageOptions {
  /** `false` never waits for the disk: for fleets and accelerated runs, which need not survive a power cut. */
  readonly flush?: boolean;
}

/** Manufactures a module and hands it over unlocked. Without `file` it lives in memory only. */
export function createModule(
  options: StorageOptions & { readonly file?: string; readonly pin: string },
): SecurityModule {
  const { file, pin, flush = true } = options;
  if (file !== undefined && existsSync(file)) {
    throw new InputError('module.exists', 'there is a security module here already', { position: { file } });
  }
  const blank = blankImage(pin);
  const medium = file === undefined ? memoryMedium(blank) : fileMedium(file, flush);
  medium.write(blank, false);
  const vault = new Vault(medium);
  vault.unlock(pin);
  return new LocalModule(vault);
}

/** The module in `file`, locked. */
export function openModule(file: string, { flush = true }: StorageOptions = {}): SecurityModule {
  return new LocalModule(new Vault(fileMedium(file, flush)));
}

class LocalModule implements SecurityModule {
  #openVault: Vault | undefined;
  /** By vault entry, so that OpenSSL's copy of a key goes when its entry does. */
  readonly #signers = new WeakMap<Buffer, KeyObject>();
  #arithmeticTested = false;

  constructor(vault: Vault) {
    this.#openVault = vault;
  }

  async status(): Promise<ModuleStatus> {
    return this.#vault.status;
  }

  async unlock(pin: string): Promise<void> {
    this.#vault.unlock(pin);
    this.#arithmeticTested = false;
  }

  async lock(): Promise<void> {
    this.#vault.lock();
  }

  async changePin(current: string, next: string): Promise<void> {
    this.#vault.changePin(current, next);
  }

  async selfTest(): Promise<void> {
    const vault = this.#vault;
    const intact = attempt(() => vault.isIntact()) === true;
    const failed = intact ? failedAlgorithm(!this.#arithmeticTested) : 'its stored state';
    if (failed) throw new Rejection('module.self-test', `the security module's test of ${failed} failed`);
    this.#arithmeticTested = true;
  }

  async advancePhase(phase: Phase): Promise<void> {
    this.#vault.advance(phase);
  }

  async random(length: number): Promise<Buffer> {
    this.#vault.requireUnlocked();
    return randomBytes(inRange('a random string', length, 1, MOST_RANDOM_BYTES));
  }

  async generateKey(id: string, purpose: KeyPurpose, curve: Curve = 'brainpoolP256r1'): Promise<KeyInfo> {
    if (this.#vault.entries.has(entryName('key', id))) {
      throw new Rejection('module.key-exists', `the key "${id}" exists; destroy it first or choose another id`);
    }
    const pair = generateRawKeyPair(curve);
    this.#putKey(id, { ...pair, purpose, state: 'activated' });
    pair.scalar.fill(0);
    return this.#describe(id);
  }

  async key(id: string): Promise<KeyInfo> {
    return this.#describe(id);
  }

  async keys(): Promise<KeyInfo[]> {
    const names = [...this.#vault.entries.keys()].filter((name) => name.startsWith('key/'));
    return names.map((name) => this.#describe(name.slice('key/'.length)));
  }

  async activateKey(id: string): Promise<void> {
    this.#setState(id, 'activated');
  }

  async deactivateKey(id: string): Promise<void> {
    this.#setState(id, 'deactivated');
  }

  async destroyKey(id: string): Promise<void> {
    this.#keyEntry(id);
    this.#vault.put(entryName('key', id), undefined);
  }

  async releaseTlsKey(id: string): Promise<string> {
    const encoded = encodePrivateKey(this.#usableKey(id, 'tls'));
    const pem = toPem('PRIVATE KEY', encoded);
    encoded.fill(0);
    return pem;
  }

  async sign(id: string, message: Buffer, { hash = 'sha256', format = 'der' }: SignatureOptions = {}): Promise<Buffer> {
    const stored = this.#usableKey(id);
    const entry = this.#keyEntry(id);
    const key = this.#signers.get(entry) ?? signingObject(stored);
    this.#signers.set(entry, key);
    return sign(hash, message, { key, dsaEncoding: ENCODING[format] });
  }

  async verify(
    publicKey: Buffer,
    message: Buffer,
    signature: Buffer,
    options: SignatureOptions = {},
  ): Promise<boolean> {
    const { hash = 'sha256', format = 'der' } = options;
    this.#vault.requireUnlocked();
    const key = publicKeyObject(publicKey);
    const { size } = CURVE_FACTS[requireCurve(publicKey)];
    if (format === 'plain' && signature.length !== 2 * size) return false;
    return verify(hash, message, { key, dsaEncoding: ENCODING[format] }, signature);
  }

  async agree(id: string, peerPoint: Buffer): Promise<Buffer> {
    return sharedSecret(this.#usableKey(id, 'enc'), peerPoint);
  }

  async secret(name: string, length = 32): Promise<Buffer> {
    const entry = entryName('secret', name);
    const known = this.#vault.entries.get(entry);
    if (known && known.length !== length) {
      throw new Rejection('module.argument', `the secret "${name}" has ${known.length} bytes, not ${length}`);
    }
    if (known) return unpooled(known);
    const secret = randomBytes(inRange('a secret', length, 16, 256));
    this.#vault.put(entry, secret);
    return secret;
  }

  async destroySecret(name: string): Promise<void> {
    this.#vault.put(entryName('secret', name), undefined);
  }

  async readObject(name: string): Promise<Buffer | undefined> {
    const value = this.#vault.entries.get(entryName('object', name));
    return value && unpooled(value);
  }

  async writeObject(name: string, value: Buffer, { durable = false }: { durable?: boolean } = {}): Promise<void> {
    inRange('an object', value.length, 0, LARGEST_OBJECT);
    this.#vault.put(entryName('object', name), value, durable);
  }

  async close(): Promise<void> {
    this.#openVault?.lock();
    this.#openVault = undefined;
  }

  get #vault(): Vault {
    if (this.#openVault) return this.#openVault;
    throw new Rejection('module.unavailable', 'the security module is closed');
  }

  #keyEntry(id: string): Buffer {
    const entry = this.#vault.entries.get(entryName('key', id));
    if (entry) return entry;
    throw new Rejection('module.no-key', `the security module has no key "${id}"`);
  }

  #describe(id: string): KeyInfo {
    const key = decodeKey(this.#keyEntry(id));
    return { id, purpose: key.purpose, curve: key.curve, state: key.state, publicKey: unpooled(encodePublicKey(key)) };
  }

  #usableKey(id: string, purpose?: KeyPurpose): StoredKey {
    const key = decodeKey(this.#keyEntry(id));
    if (purpose && key.purpose !== purpose) {
      throw new Rejection('module.key-purpose', `this needs a key for ${purpose}, and "${id}" is for ${key.purpose}`);
    }
    if (key.state !== 'activated') throw new Rejection('module.key-state', `the key "${id}" is ${key.state}`);
    return key;
  }

  #setState(id: string, state: KeyState): void {
    this.#putKey(id, { ...decodeKey(this.#keyEntry(id)), state });
  }

  #putKey(id: string, key: StoredKey): void {
    const entry = encodeKey(key);
    try {
      this.#vault.put(entryName('key', id), entry);
    } finally {
      entry.fill(0);
    }
  }
}

/** The kind comes first, so no name of a secret or an object can reach a key. */
function entryName(kind: 'key' | 'secret' | 'object', name: string): string {
  if (/^[ -~]+$/.test(name) && name.length <= LONGEST_NAME) return `${kind}/${name}`;
  throw new Rejection('module.argument', `a name in the security module has 1 to ${LONGEST_NAME} ASCII characters`);
}

function inRange(what: string, length: number, min: number, max: number): number {
  if (Number.isInteger(length) && length >= min && length <= max) return length;
  throw new Rejection('module.argument', `${what} has ${min} to ${max} bytes, not ${length}`);
}
