import { randomUUID } from 'node:crypto';
import { stopwatch } from '../base/clock.ts';
import type { Happening } from '../base/happening.ts';
import { formatDuration, SECOND } from '../base/time.ts';
import type { Lab } from '../lab/lab.ts';
import type { TestImageName } from '../protocol/firmware/test-images.ts';
import type { LogLine } from './browser/contract/common.ts';
import type { Notice } from './browser/contract/site.ts';
import { ReceivedReports } from './received-reports.ts';
import { attribute } from './tap/attribution.ts';
import type { Message } from './tap/message.ts';
import { Tap } from './tap/tap.ts';
import { TechnicianLog } from './tap/technician-log.ts';

const KEPT_NOTICES = 20;
/** Real time between readings of the log while the lab runs fast, and after one has failed. */
const PAUSE = 2 * SECOND;

/** One lab as the console knows it: through a wire tap, the technician, its peers and the bench. */
export class Workplace {
  readonly key: string = randomUUID();
  readonly lab: Lab;
  readonly tap: Tap;
  readonly log: TechnicianLog;
  /** By product. A signature differs each time, and a campaign needs the very bytes that were certified. */
  readonly testImages: Map<string, Record<TestImageName, Buffer>> = new Map();
  /** Where an exercise has put its files. */
  readonly handouts: string | undefined;
  followingLog = true;
  readonly #claimed = new WeakSet<LogLine>();
  #jump: { readonly to: number; end(): void } | undefined;
  #notices: readonly Notice[] = [];
  #reports: ReceivedReports | undefined;
  #alarms: number | undefined;
  #reading: Promise<void> | undefined;
  #retryAt = 0;
  #followAt = 0;

  /** Before the lab starts. */
  constructor(lab: Lab, handouts?: string) {
    this.handouts = handouts;
    this.lab = lab;
    this.log = new TechnicianLog(lab);
    this.tap = new Tap(lab, this.log);
    lab.happenings.on((happening) => this.#note(happening));
    lab.onStop(() => this.log.close());
  }

  /** What the parties have told, newest first. */
  get notices(): readonly Notice[] {
    return this.#notices;
  }

  get reports(): ReceivedReports {
    this.#reports ??= new ReceivedReports(this.lab);
    return this.#reports;
  }

  /** The number of the latest alarm. */
  get alarms(): number {
    if (!this.lab.has('admin')) return 0;
    this.#alarms = this.lab.admin.alarms.list({ after: this.#alarms }).at(-1)?.number ?? this.#alarms ?? 0;
    return this.#alarms;
  }

  get jumpingTo(): number | undefined {
    return this.#jump?.to;
  }

  /** Plays `duration` at full speed, after what is left of a jump under way. Then the clock goes on at the speed set. */
  jump(duration: number): void {
    const { clock, announce } = this.lab;
    const to = (this.jumpingTo ?? clock.now()) + duration;
    this.endJump();
    const text = `the lab's clock runs ahead by ${formatDuration(duration)}`;
    announce({ party: 'lab', kind: 'bench.advance', text, tone: 'notice' });
    const landed = new Promise<void>((land) => {
      const arrival = clock.at(to, () => this.endJump());
      const end = (): void => {
        arrival.cancel();
        land();
      };
      this.#jump = { to, end };
    });
    void clock.run(landed);
  }

  /** Whatever else moves the clock, such as `smgw bench advance`, goes on. */
  endJump(): void {
    this.#jump?.end();
    this.#jump = undefined;
  }

  /** Lets a paused clock move as far as `work` needs it to. */
  run<T>(work: Promise<T>): Promise<T> {
    return this.lab.clock.speed === 'paused' ? this.lab.clock.run(work) : work;
  }

  /** Each reading is itself logged, so it is seldom done, and only for messages whose fate the wire does not show. */
  async followLog(): Promise<void> {
    if (!this.followingLog || stopwatch() < this.#followAt || !this.tap.messages.some(awaitsVerdict)) return;
    const { speed } = this.lab.clock;
    const fast = this.jumpingTo !== undefined || (speed !== 'real' && speed !== 'paused');
    this.#followAt = fast ? stopwatch() + PAUSE : 0;
    await this.readLog();
  }

  /** Reads the log if some message has not been looked up in it yet. */
  readLog(): Promise<void> {
    this.#reading ??= this.#attribute().finally(() => {
      this.#reading = undefined;
    });
    return this.#reading;
  }

  async #attribute(): Promise<void> {
    const waiting = this.tap.messages.filter(({ records }) => !records).reverse();
    const [oldest] = waiting;
    if (!oldest || stopwatch() < this.#retryAt) return;
    if (await this.log.catchUp(oldest.gatewayTime - SECOND)) attribute(waiting, this.log.records, this.#claimed);
    else if (this.log.trouble) this.#retryAt = stopwatch() + PAUSE;
  }

  /** What the gateway announces is its system log, which takes a credential to read. */
  #note({ at, party, text, tone }: Happening): void {
    if (party === 'gateway' || tone === 'detail') return;
    const id = (this.#notices[0]?.id ?? 0) + 1;
    this.#notices = [{ id, at, party, text, refusal: tone === 'refusal' }, ...this.#notices].slice(0, KEPT_NOTICES);
  }
}

function awaitsVerdict({ records, link, phase, files }: Message): boolean {
  if (records) return false;
  return phase === 'handshake' || link.name === 'wakeup' || (link.net === 'lmn' && files.length === 0);
}
