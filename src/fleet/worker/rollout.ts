import { every, type Timer } from '../../base/clock.ts';
import { attempt, Rejection } from '../../base/rejection.ts';
import type { Scope } from '../../base/scope.ts';
import { SECOND } from '../../base/time.ts';
import type { UpgradeManagement } from '../../peers/admin/firmware/upgrade-management.ts';
import { hashOf } from '../../protocol/firmware/image.ts';
import { emulatedProduct } from '../../protocol/firmware/manifest.ts';
import { FACTORY_VERSION } from '../../protocol/firmware/test-images.ts';
import { tally } from '../figures.ts';
import type { Household } from './household.ts';

/** Each gateway of a wave holds two channels for a while. */
const WAVE_SIZE = 100;
const WAVE_PERIOD = 30 * SECOND;
/** Telegrams come at whole seconds, and a gateway that is restarting would miss its own. */
const WAVE_PHASE = SECOND / 2;

/** Takes a firmware image to a worker's gateways in waves, each a campaign of its administrator. */
export class Rollout {
  readonly #scope: Scope;
  readonly #upgrades: UpgradeManagement;
  readonly #households: readonly Household[];
  #hash: string | undefined;
  #waves: Timer | undefined;

  constructor(scope: Scope, upgrades: UpgradeManagement, households: readonly Household[]) {
    this.#scope = scope;
    this.#upgrades = upgrades;
    this.#households = households;
    const asNew = { product: emulatedProduct('gateway'), version: FACTORY_VERSION };
    const unknown = households.map(({ place }) => place.id).filter((id) => !upgrades.inventory.has(id));
    upgrades.enrol(unknown.map((id) => ({ ...asNew, device: id, gateway: id })));
  }

  /** Goes on where an earlier run has stopped. The administrator announces what it refuses. */
  begin(image: Buffer): void {
    if (attempt(() => this.#upgrades.certify(image)) instanceof Rejection) return;
    this.#hash = hashOf(image);
    const asked = new Set(this.#progress().keys());
    const wave = (): void => {
      const devices = this.#households
        .filter(({ place, gateway }) => !asked.has(place.id) && gateway.running)
        .slice(0, WAVE_SIZE)
        .map(({ place }) => place.id);
      for (const id of devices) asked.add(id);
      if (devices.length > 0) attempt(() => this.#upgrades.submit({ images: [image], devices }, 'now'));
      if (asked.size === this.#households.length) this.#waves?.cancel();
    };
    this.#waves?.cancel();
    this.#waves = every(this.#scope.clock, WAVE_PERIOD, wave, WAVE_PHASE);
  }

  states(): Record<string, number> {
    if (this.#hash === undefined) return {};
    const progress = this.#progress();
    return tally(this.#households.map(({ place }) => progress.get(place.id) ?? 'unsent'));
  }

  #progress(): Map<string, string> {
    const waves = this.#upgrades.campaigns.filter(({ images }) => images[0]?.hash === this.#hash);
    return new Map(waves.flatMap(({ devices }) => devices.map(({ device, state }) => [device, state] as const)));
  }
}
