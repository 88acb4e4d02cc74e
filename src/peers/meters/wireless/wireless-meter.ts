import { after, type Clock, every } from '../../../base/clock.ts';
import { formatDecimal } from '../../../base/decimal.ts';
import type { Announce } from '../../../base/happening.ts';
import { Scope } from '../../../base/scope.ts';
import { SECOND } from '../../../base/time.ts';
import { unitSymbol } from '../../../base/units.ts';
import type { Meter } from '../meter.ts';
import type { Radio } from './radio.ts';
import { encodePlan, planTelegram } from './telegram.ts';

/** Sends a meter's reading at each multiple of its interval. */
export class WirelessMeter {
  readonly #meter: Meter;
  readonly #radio: Radio;
  readonly #announce: Announce;
  readonly #scope: Scope;
  #counter = 0;
  #sent = 0;
  #upSince = 0;

  constructor(meter: Meter, radio: Radio, clock: Clock, announce: Announce) {
    this.#meter = meter;
    this.#radio = radio;
    this.#announce = announce;
    this.#scope = new Scope(clock);
    every(this.#scope.clock, meter.interval, () => this.transmit());
  }

  transmit(): void {
    const [meter, { clock }] = [this.#meter, this.#scope];
    const upSince = meter.upSince();
    if (upSince === undefined) return;
    if (upSince !== this.#upSince) this.#sent = 0;
    this.#upSince = upSince;
    // A counter that keeps up with the time rises across any restart, and needs no file.
    this.#counter = Math.max(this.#counter + 1, Math.floor(clock.now() / SECOND));
    const reading = meter.read();
    const plan = planTelegram(meter, reading, this.#counter % 2 ** 32, this.#sent++ % 256);
    for (const { bytes, delay } of meter.transmissions(encodePlan(meter.shapeTelegram(plan)))) {
      if (delay > 0) after(clock, delay, () => this.#radio.send(bytes));
      else this.#radio.send(bytes);
    }
    const [main] = reading.values;
    const text = `${meter.id} sends ${main ? `${formatDecimal(main)} ${unitSymbol(main.unit)}` : 'no value'}`;
    this.#announce({ party: 'meter', kind: 'meter.sent', text, tone: 'detail' });
  }

  close(): Promise<void> {
    return this.#scope.close();
  }
}
