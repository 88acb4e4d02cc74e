import type { Address } from '../base/address.ts';
import type { Happening } from '../base/happening.ts';
import type { LabClock } from '../base/lab-clock.ts';
import type { Network } from '../base/network.ts';
import { Rejection } from '../base/rejection.ts';
import type { Lab } from '../lab/lab.ts';
import type { Place } from '../lab/ports.ts';
import type { Passage } from '../lab/wire/wire.ts';
import type { ReceivedReport } from '../peers/emt/reports.ts';
import type { Credential } from '../pki/keys.ts';
import { requestFor } from '../protocol/cosem/resource.ts';
import {
  LONGEST_LOG_PAGE,
  type LogEntry,
  type ReadLog,
  readCalibrationLog,
  readSystemLog,
} from '../protocol/management/logs.ts';
import type { Operation } from '../protocol/management/operation.ts';
import { applyProfiles, type ProfileChanges } from '../protocol/management/profiles.ts';
import type { WrittenProfile } from '../protocol/profiles/profile.ts';
import type { Consumer, Target } from './target.ts';

/** The outside of a lab: its peers, their credentials, the bench and the wire. The gateway itself is out of reach. */
export class Rig implements Target {
  readonly gatewayId: string;
  readonly clock: LabClock;
  readonly network: Network;
  readonly bench: Lab['bench'];
  readonly wire: Lab['wire'];
  /** The parties' credentials and, for an inspection, the gateway's files. */
  readonly directory: Lab['directory'];
  /** What the tap has seen since before the gateway's first boot. */
  readonly passages: Passage[] = [];
  /** What the market participant has verified. */
  readonly reports: ReceivedReport[] = [];
  /** What the peers have said. */
  readonly heard: Happening[] = [];
  readonly #lab: Lab;
  #unread = 0;

  constructor(lab: Lab) {
    this.#lab = lab;
    this.gatewayId = lab.directory.gatewayId;
    this.clock = lab.clock;
    this.network = lab.network;
    this.bench = lab.bench;
    this.wire = lab.wire;
    this.directory = lab.directory;
    lab.wire.passed.on((passage) => this.passages.push(passage));
    lab.happenings.on((happening) => happening.party !== 'gateway' && this.heard.push(happening));
  }

  async start(): Promise<void> {
    await this.#lab.start();
    if (this.#lab.has('emt')) this.emt.received.on((report) => this.reports.push(report));
  }

  get admin(): Lab['admin'] {
    return this.#lab.admin;
  }

  get upgrades(): Lab['upgrades'] {
    return this.#lab.upgrades;
  }

  get emt(): Lab['emt'] {
    return this.#lab.emt;
  }

  get meters(): Lab['meters'] {
    return this.#lab.meters;
  }

  get devices(): Lab['devices'] {
    return this.#lab.devices;
  }

  get controlBox(): Lab['controlBox'] {
    return this.#lab.controlBox;
  }

  get hanCertificate(): string {
    return this.directory.gatewayCertificates.han;
  }

  get technician(): Credential {
    return this.directory.credential('han/technician');
  }

  get consumers(): Target['consumers'] {
    const [first = 'anna', ...others] = this.directory.site.consumers.map(({ id }) => id);
    return [this.consumer(first), ...others.map((id) => this.consumer(id))];
  }

  consumer(id: string): Consumer {
    const found = this.directory.site.consumers.find((consumer) => consumer.id === id);
    if (!found) throw new Error(`the probe's site has no consumer ${id}`);
    return { ...found, credential: this.directory.credential(`han/consumer-${id}`) };
  }

  /** The master key of one of the site's meters, in hex. */
  meterKey(id: string): string {
    const found = this.directory.site.meters.find((meter) => meter.id === id);
    if (!found) throw new Error(`the probe's site has no meter ${id}`);
    return found.key;
  }

  address(place: Place): Address {
    return this.directory.address(place);
  }

  defer(cleanUp: () => unknown): void {
    this.#lab.onStop(cleanUp);
  }

  /** As the administrator. A refusal is thrown. */
  call<Input, Output, Written>(operation: Operation<Input, Output, Written>, input: NoInfer<Written>): Promise<Output> {
    return this.#lab.call(operation, input);
  }

  /** The same, with the gateway's refusal as a value. Input that the administrator would not even send is thrown. */
  attempt<Input, Output, Written>(
    operation: Operation<Input, Output, Written>,
    input: NoInfer<Written>,
  ): Promise<Output | Rejection> {
    requestFor(operation, input);
    return this.outcomeOf(this.admin.call(this.gatewayId, operation, input));
  }

  /** Lets time pass for as long as a peer's `work` waits for it, and gives a refusal as a value. */
  outcomeOf<T>(work: Promise<T>): Promise<T | Rejection> {
    return this.clock.run(work).catch((error: unknown) => (error instanceof Rejection ? error : Promise.reject(error)));
  }

  install(...profiles: WrittenProfile[]): Promise<ProfileChanges> {
    return this.call(applyProfiles, { profiles });
  }

  systemLog(): Promise<LogEntry[]> {
    return this.#read(readSystemLog, 0);
  }

  calibrationLog(): Promise<LogEntry[]> {
    return this.#read(readCalibrationLog, 0);
  }

  /** The system log's records since this was last called, as the administrator reads them. */
  async news(): Promise<LogEntry[]> {
    const records = await this.#read(readSystemLog, this.#unread);
    this.#unread = (records.at(-1)?.record_number ?? this.#unread - 1) + 1;
    return records;
  }

  /** The records of the alarms that have reached the administrator. */
  alarms(): LogEntry[] {
    return this.admin.alarms.list().map(({ record }) => record);
  }

  /** Starts a recording. The function returned gives what has passed since on these links, or on all. */
  tap(...links: Place[]): () => Passage[] {
    const start = this.passages.length;
    const wanted = ({ conversation }: Passage): boolean => links.some((name) => name === conversation.link.name);
    return () => this.passages.slice(start).filter((passage) => links.length === 0 || wanted(passage));
  }

  /** Ends every connection in the WAN by pulling its cable for a moment. */
  async dropWan(): Promise<void> {
    this.bench.unplug('wan');
    await this.clock.settle();
    this.bench.plug('wan');
  }

  async #read(log: ReadLog, first: number): Promise<LogEntry[]> {
    const records: LogEntry[] = [];
    for (let fromIndex: number | undefined = first; fromIndex !== undefined; ) {
      const page: { records: LogEntry[]; next?: number } = await this.call(log, { fromIndex, count: LONGEST_LOG_PAGE });
      records.push(...page.records);
      fromIndex = page.next;
    }
    return records;
  }
}

/** The payload of `passages` in one direction, joined. */
export function bytesOf(passages: readonly Passage[], direction?: Passage['direction']): Buffer {
  return Buffer.concat(
    passages.flatMap((passage) => (direction && passage.direction !== direction ? [] : passage.bytes)),
  );
}

/** The connections among `passages` that the gateway dialled. */
export function dialsIn(passages: readonly Passage[]): Passage[] {
  return passages.filter(({ kind, direction }) => kind === 'open' && direction === 'out');
}
