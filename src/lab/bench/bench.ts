import { after, type Timer } from '../../base/clock.ts';
import type { Announce } from '../../base/happening.ts';
import type { LabClock } from '../../base/lab-clock.ts';
import { InputError, Rejection } from '../../base/rejection.ts';
import { DAY, formatDuration, formatInstant } from '../../base/time.ts';
import type { DeviceStatus, Gateway } from '../../gateway/gateway.ts';
import type { Condition, FlashArea } from '../../gateway/system/chassis.ts';
import type { Board } from '../board.ts';
import { flipBit, STORED_DATA } from './bit-flip.ts';
import type { Net } from './cables.ts';
import { MOST_DRIFT_PPM } from './chassis-file.ts';

export const CORRUPTIBLE = [...STORED_DATA, 'firmware', 'spare-firmware'] as const;
export type Corruptible = (typeof CORRUPTIBLE)[number];

/** Keeps the gateway's time within the years that NTP and certificates can name. */
const FARTHEST_OFFSET = 20 * 365 * DAY;

/** What a person at the bench sees. Times are ISO 8601. */
export interface BenchStatus extends Omit<DeviceStatus, 'time'> {
  readonly time: string;
  readonly labTime: string;
  /** How far the gateway's clock is ahead, in milliseconds. */
  readonly offset: number;
  readonly driftPpm: number;
  readonly seal: 'intact' | 'broken';
  readonly cabling: Condition['cabling'];
  readonly unplugged: readonly Net[];
  readonly flashLost: Condition['flashLost'];
  readonly firmwareFault?: Condition['firmwareFault'];
  readonly module: 'working' | 'failed';
}

export interface Workplace {
  readonly gateway: Gateway;
  readonly board: Board;
  readonly clock: LabClock;
  readonly announce: Announce;
  /** Whether the other parties run elsewhere, by the machine's clock. */
  readonly alone?: boolean;
}

/** What can be done to a gateway without a credential: to its power, cables, seal, oscillator, flash and module. */
export class Bench {
  readonly #at: Workplace;
  #powerReturn: Timer | undefined;

  constructor(workplace: Workplace) {
    this.#at = workplace;
    workplace.gateway.terminated.on(({ code, message }) =>
      workplace.announce({ party: 'gateway', kind: code, text: message, tone: 'refusal' }),
    );
  }

  status(): BenchStatus {
    const { gateway, board, clock } = this.#at;
    const { time, ...device } = gateway.status();
    const { cabling, sealIntact, rtc, flashLost, firmwareFault } = board.chassis.condition;
    const now = clock.now();
    return {
      ...device,
      time: formatInstant(time),
      labTime: formatInstant(now),
      offset: time - now,
      driftPpm: rtc.driftPpm,
      seal: sealIntact ? 'intact' : 'broken',
      cabling,
      unplugged: board.network.unplugged,
      flashLost,
      firmwareFault,
      module: board.moduleSocket.failed ? 'failed' : 'working',
    };
  }

  /** Pulls the plug, until `powerOn` or for `duration` of lab time. With a `flatBattery` the real-time clock stops too. */
  async powerOff({ duration, flatBattery }: { duration?: number; flatBattery?: boolean } = {}): Promise<void> {
    const { gateway, clock } = this.#at;
    this.#powerReturn?.cancel();
    this.#say('power-off', `the power is cut${duration === undefined ? '' : ` for ${formatDuration(duration)}`}`);
    await gateway.cutPower();
    if (flatBattery) gateway.clock.adjust(0, { stopped: true });
    if (duration !== undefined) this.#powerReturn = after(clock, duration, () => void this.powerOn());
  }

  /** A boot that fails is no error here: `status` shows it. */
  async powerOn(): Promise<void> {
    const { gateway } = this.#at;
    this.#powerReturn?.cancel();
    if (gateway.running) return;
    this.#say('power-on', 'the power is back');
    await gateway.start().catch((error: unknown) => {
      if (!(error instanceof Rejection)) throw error;
    });
  }

  async powerCycle(): Promise<void> {
    await this.powerOff();
    await this.powerOn();
  }

  cable(cabling: Condition['cabling']): void {
    this.#say('cables', `the WAN and HAN cables are ${cabling}`);
    this.#at.board.chassis.change({ cabling });
  }

  unplug(net: Net): void {
    this.#say('unplug', `the ${net.toUpperCase()} is unplugged`);
    this.#at.board.network.unplug(net);
  }

  plug(net: Net): void {
    this.#say('plug', `the ${net.toUpperCase()} is plugged in`);
    this.#at.board.network.plug(net);
  }

  /** For good: nothing mends a seal. */
  breakSeal(): void {
    this.#say('seal', 'the seal is broken');
    this.#at.board.chassis.change({ sealIntact: false });
  }

  drift(ppm: number): void {
    if (!(Math.abs(ppm) <= MOST_DRIFT_PPM)) throw wrong(`a drift lies within ±${MOST_DRIFT_PPM} ppm`);
    this.#say('drift', `the gateway's clock drifts by ${ppm} ppm`);
    this.#at.gateway.clock.adjust(0, { driftPpm: ppm });
  }

  jump(step: number): void {
    if (!(Math.abs(this.status().offset + step) <= FARTHEST_OFFSET)) {
      throw wrong(`the gateway's clock stays within ${formatDuration(FARTHEST_OFFSET)} of the lab's`);
    }
    this.#say('jump', `the gateway's clock jumps by ${formatDuration(step)}`);
    this.#at.gateway.clock.adjust(step);
  }

  /** Takes `share` of an area away, from 0 to 1. */
  fillFlash(area: FlashArea, share = 1): void {
    const { chassis } = this.#at.board;
    if (!(share >= 0 && share <= 1)) throw wrong('a share of the flash lies between 0 and 1');
    this.#say('fill', `${Math.round(share * 100)} % of the flash for the ${area.replace('-', ' ')} is taken`);
    chassis.change({ flashLost: { ...chassis.condition.flashLost, [area]: share } });
  }

  /** The gateway finds it when it next reads that place: at a self-test or a boot at the latest. */
  corruptFlash(what: Corruptible): void {
    const { chassis, storeFile } = this.#at.board;
    if (what === 'firmware' || what === 'spare-firmware') {
      this.#say('corrupt', `the ${what.replace('-', ' ')} is corrupt`);
      chassis.change({ firmwareFault: what === 'firmware' ? 'both-slots' : 'spare-slot' });
    } else {
      this.#say('corrupt', `one bit has flipped in ${flipBit(storeFile, what)}`);
    }
  }

  crash(part: string): void {
    const { gateway } = this.#at;
    const running = gateway.status().parts.flatMap(({ name, running }) => (running ? [name] : []));
    if (!running.includes(part))
      throw wrong(`"${part}" is not running. These parts are: ${running.join(', ') || 'none'}`);
    this.#say('crash', `the part ${part} crashes`);
    gateway.crash(part);
  }

  failModule(): void {
    this.#say('module', 'the security module fails');
    this.#at.board.moduleSocket.failed = true;
  }

  /** Mends the hardware. The seal, the time shown and damaged records stay, and so does a secure state until a restart. */
  repair(): void {
    const { board, gateway } = this.#at;
    this.#say('repair', 'the hardware is repaired');
    board.moduleSocket.failed = false;
    for (const net of board.network.unplugged) board.network.plug(net);
    board.chassis.change({ cabling: 'correct', flashLost: {}, firmwareFault: undefined });
    gateway.clock.adjust(0, { driftPpm: 0 });
  }

  /** Plays `duration` at full speed, for every party of the lab. */
  async advance(duration: number): Promise<void> {
    if (this.#at.alone) throw wrong("a gateway that runs alone keeps the machine's time, like its peers. Use smgw lab");
    this.#say('advance', `the lab's clock runs ahead by ${formatDuration(duration)}`);
    await this.#at.clock.advance(duration);
  }

  #say(kind: string, text: string): void {
    this.#at.announce({ party: 'lab', kind: `bench.${kind}`, text, tone: 'notice' });
  }
}

function wrong(message: string): InputError {
  return new InputError('bench.invalid', message);
}
