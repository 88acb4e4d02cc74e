import type { Curve, Hash } from '../protocol/curves.ts';

/** `tls` keys sign and may be released; `sig` keys only sign; `enc` keys agree on secrets and sign their own request. */
export const KEY_PURPOSES = ['tls', 'sig', 'enc'] as const;
export type KeyPurpose = (typeof KEY_PURPOSES)[number];

export const KEY_STATES = ['activated', 'deactivated'] as const;
export type KeyState = (typeof KEY_STATES)[number];

/** The life cycle only moves forward. */
export const PHASES = ['integration', 'personalisation', 'operation', 'terminated'] as const;
export type Phase = (typeof PHASES)[number];

export interface KeyInfo {
  readonly id: string;
  readonly purpose: KeyPurpose;
  readonly curve: Curve;
  readonly state: KeyState;
  /** SubjectPublicKeyInfo, DER. */
  readonly publicKey: Buffer;
}

export interface ModuleStatus {
  readonly phase: Phase;
  readonly unlocked: boolean;
  readonly pinTriesLeft: number;
}

export interface SignatureOptions {
  /** Default: `sha256`. */
  readonly hash?: Hash;
  /** `der` (the default) as in X.509 and CMS, or `plain` (r ‖ s, TR-03111) as in the wake-up packet. */
  readonly format?: 'der' | 'plain';
}

/**
 * The gateway's security module (TR-03109-2), in this process or behind a channel. Everything but `status`, `unlock`,
 * `lock`, `selfTest` and `close` needs the PIN first. Refusals are `Rejection`s whose codes start with `module.`.
 */
export interface SecurityModule {
  status(): Promise<ModuleStatus>;
  /** Refuses with `module.wrong-pin`, and for good with `module.blocked` once the tries are used up. */
  unlock(pin: string): Promise<void>;
  lock(): Promise<void>;
  changePin(current: string, next: string): Promise<void>;
  /** Checks the algorithms, the random source and the stored state. Refuses with `module.self-test`. */
  selfTest(): Promise<void>;
  /** `terminated` destroys every key, secret and object. */
  advancePhase(phase: Phase): Promise<void>;

  random(length: number): Promise<Buffer>;

  /** The new key is activated. Default curve: brainpoolP256r1. Refuses an id in use with `module.key-exists`. */
  generateKey(id: string, purpose: KeyPurpose, curve?: Curve): Promise<KeyInfo>;
  key(id: string): Promise<KeyInfo>;
  keys(): Promise<KeyInfo[]>;
  activateKey(id: string): Promise<void>;
  deactivateKey(id: string): Promise<void>;
  destroyKey(id: string): Promise<void>;
  /** The private key as PEM, since Node's TLS needs it in-process. Any other purpose: `module.key-purpose`. */
  releaseTlsKey(id: string): Promise<string>;

  /** Hashes `message` and signs it with ECDSA. */
  sign(id: string, message: Buffer, options?: SignatureOptions): Promise<Buffer>;
  /** `publicKey` is a SubjectPublicKeyInfo in DER. */
  verify(publicKey: Buffer, message: Buffer, signature: Buffer, options?: SignatureOptions): Promise<boolean>;
  /** ECKA (TR-03111, 4.3) with the peer's point (04 ‖ x ‖ y): the x coordinate of the shared point. */
  agree(id: string, peerPoint: Buffer): Promise<Buffer>;

  /** A symmetric secret of `length` bytes (default 32), generated when it is first asked for. */
  secret(name: string, length?: number): Promise<Buffer>;
  destroySecret(name: string): Promise<void>;

  readObject(name: string): Promise<Buffer | undefined>;
  /** Up to 4 kB. It survives a killed process in any case, and a power cut if `durable`. */
  writeObject(name: string, value: Buffer, options?: { readonly durable?: boolean }): Promise<void>;

  /** Wipes the keys from memory, or hangs up. Later calls are refused with `module.unavailable`. */
  close(): Promise<void>;
}
