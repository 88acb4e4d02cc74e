import { toHex } from '../../base/bytes.ts';
import { CAUSES, type CauseName, LAYERS, type Layer } from './causes.ts';

export interface Check {
  readonly layer: Layer;
  readonly verdict: 'pass' | 'fail' | 'skipped';
  /** What was seen. */
  readonly message: string;
  /** The rest is for a failure. */
  readonly code?: string;
  readonly bytes?: string;
  readonly offset?: number;
  readonly rule?: string;
  readonly mend?: string;
}

export interface PairingReport {
  readonly ok: boolean;
  readonly meterId: string;
  readonly link: 'wmbus' | 'hdlc';
  /** In the order of the layers: one for each, or one for each of its failures. */
  readonly checks: readonly Check[];
}

export interface Evidence {
  readonly bytes?: Buffer;
  readonly offset?: number;
}

/** Gathers findings. A failure outweighs a pass, and each cause is told once, with its first evidence. */
export class Checklist {
  readonly #sound = new Map<Layer, Check>();
  readonly #failures = new Map<CauseName, Check>();

  pass(layer: Layer, message: string): void {
    this.#sound.set(layer, { layer, verdict: 'pass', message });
  }

  skip(layer: Layer, message: string): void {
    this.#sound.set(layer, { layer, verdict: 'skipped', message });
  }

  fail(cause: CauseName, message: string, { bytes, offset }: Evidence = {}): void {
    if (this.#failures.has(cause)) return;
    const { layer, rule, mend } = CAUSES[cause];
    const evidence = { bytes: bytes && toHex(bytes), offset };
    this.#failures.set(cause, { layer, verdict: 'fail', code: `pair.${cause}`, message, ...evidence, rule, mend });
  }

  has(cause: CauseName): boolean {
    return this.#failures.has(cause);
  }

  report(meterId: string, link: PairingReport['link']): PairingReport {
    const checks = LAYERS.flatMap((layer): Check[] => {
      const failures = [...this.#failures.values()].filter((failure) => failure.layer === layer);
      return failures.length > 0
        ? failures
        : [this.#sound.get(layer) ?? { layer, verdict: 'skipped', message: 'not reached' }];
    });
    return { ok: this.#failures.size === 0, meterId, link, checks };
  }
}
