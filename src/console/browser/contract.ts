// What the console's server and its page say to each other. Instants are Unix milliseconds, unless they are ISO text.

export type Net = 'wan' | 'lmn' | 'han';
export type Speed = 'real' | 'max' | 'paused' | number;
export type Direction = 'in' | 'out';
export type Wording = { readonly en: string; readonly de: string };

export interface Refusal {
  readonly code: string;
  readonly message: string;
  readonly position?: { readonly line?: number; readonly column?: number; readonly field?: string };
}

export interface LogLine {
  readonly record_number: number;
  readonly datetime: string;
  readonly level: string;
  readonly event_type: string;
  readonly subject_identity: string;
  readonly outcome: 'success' | 'failure';
  readonly message: string;
  readonly count?: number;
}

export interface MessageSummary {
  readonly id: number;
  readonly at: number;
  readonly net: Net;
  readonly link: string;
  /** The device at the far end: a meter's id, or a role such as `admin`. */
  readonly peer: string;
  /** Who spoke first. `in` is towards the gateway. */
  readonly direction: Direction;
  readonly phase: 'handshake' | 'data' | 'end';
  readonly bytes: number;
  readonly gist: string;
  readonly refused: boolean;
  /** Only the log tells its fate, and has not been read since. */
  readonly unjudged?: boolean;
  /** Of the HTTP response, where it can be read. */
  readonly status?: number;
}

export interface Field {
  readonly name: string;
  readonly value: string;
  readonly offset?: number;
  readonly hex?: string;
}

export type LayerKind =
  | `radio-${'link' | 'ell' | 'afl' | 'tpl' | 'application'}`
  | `cms-${'signed' | 'encrypted' | 'compressed'}`
  | 'registers'
  | 'hdlc'
  | 'sml'
  | 'wakeup'
  | 'tls'
  | 'request'
  | 'response'
  | 'ntp'
  | 'content'
  | 'sealed'
  | 'bytes';

/** Whose knowledge opens a layer. */
export type Viewer = 'tap' | 'meter' | 'admin' | 'emt';

export interface Layer {
  readonly kind: LayerKind;
  readonly viewer: Viewer;
  /** How many layers lie around it. */
  readonly depth: number;
  readonly fields?: readonly Field[];
  readonly text?: string;
  readonly refusal?: Refusal;
}

export interface Inspection {
  readonly summary: MessageSummary;
  readonly layers: readonly Layer[];
  readonly records: readonly LogLine[];
  /** The flow policy's decision on the connection that it travelled in. */
  readonly admission: readonly LogLine[];
  /** Why the log could not be read. */
  readonly logTrouble?: string;
  /** The arguments of `smgw` that decode the same bytes. */
  readonly command?: readonly string[];
}

export interface BenchView {
  readonly state: 'off' | 'booting' | 'operational' | 'secure' | 'terminated';
  readonly time: string;
  readonly timeValid: boolean;
  readonly offset: number;
  readonly driftPpm: number;
  readonly leds: Readonly<Record<'PWR' | 'TLS' | 'wMT' | 'LMC', 'off' | 'on' | 'blinking'>>;
  readonly seal: 'intact' | 'broken';
  readonly cabling: 'correct' | 'swapped' | 'bridged';
  readonly unplugged: readonly Net[];
  readonly flashLost: Readonly<Partial<Record<string, number>>>;
  readonly firmwareFault?: string;
  readonly module: 'working' | 'failed';
  /** Those that the bench can crash. */
  readonly parts: readonly string[];
}

export interface MeterView {
  readonly id: string;
  readonly link: 'wmbus' | 'hdlc';
  readonly medium: string;
  readonly interval: string;
  readonly display: string;
}

export interface Notice {
  readonly id: number;
  readonly at: number;
  readonly party: string;
  readonly text: string;
  readonly refusal: boolean;
}

export interface Snapshot {
  /** Changes when another lab takes this place. */
  readonly key: string;
  readonly site: string;
  readonly gatewayId: string;
  /** For `--dir`. */
  readonly directory: string;
  readonly without: readonly string[];
  readonly now: number;
  readonly speed: Speed;
  readonly jumpingTo?: number;
  readonly bench: BenchView;
  /** The first few, of `meterCount`. */
  readonly meters: readonly MeterView[];
  readonly meterCount: number;
  readonly han: readonly ('consumer' | 'technician' | 'cls' | 'devices')[];
  /** The links with an open connection. */
  readonly open: readonly string[];
  /** Newest first. */
  readonly messages: readonly MessageSummary[];
  /** Each pictured meter's latest telegram whose fate is known. In a fast lab those in `messages` are all newer. */
  readonly judged: readonly MessageSummary[];
  readonly notices: readonly Notice[];
  readonly followingLog: boolean;
  readonly reports: number;
  readonly alarms: number;
}

export interface ProfileName {
  readonly kind: string;
  readonly id: string;
  readonly name?: string;
}

export interface Changes {
  readonly changes: readonly (ProfileName & { readonly change: 'installed' | 'changed' | 'removed' })[];
}

export interface CertificateView {
  /** `gateway`, or the kind of the profile whose id `holder` is. */
  readonly role: string;
  readonly holder: string;
  readonly purpose: string;
  readonly subject: string;
  readonly notBefore: number;
  readonly notAfter: number;
}

export interface CampaignView {
  readonly id: number;
  readonly created: string;
  readonly version?: string;
  readonly activation?: string;
  readonly devices: readonly {
    readonly device: string;
    readonly state: string;
    readonly open: boolean;
    readonly failure?: Refusal;
  }[];
}

export interface DeviceView {
  readonly device: string;
  readonly kind: string;
  readonly model: string;
  readonly version: string;
  readonly status: string;
  /** The step that takes it towards being commissioned. */
  readonly next?: string;
}

export interface ReportView {
  readonly id: string;
  readonly sender: string;
  readonly profile: string;
  readonly taf: number;
  readonly from: string;
  readonly to: string;
  readonly values: number;
}

export interface SeriesName {
  readonly key: string;
  readonly profile: string;
  readonly owner: string;
  readonly obis: string;
  readonly unit: string;
}

/** An image of the test set or of an exercise by its `name`, or a file in base64. */
export type ImageChoice = { readonly device: string; readonly name?: string; readonly file?: string };

type Values = Readonly<Record<string, unknown>>;
type Id = { readonly id: string };

export interface SiteCalls {
  'site.snapshot'(): Snapshot;
  'site.speed'(input: { speed: Speed }): void;
  'site.advance'(input: { duration: string }): void;
  'site.follow-log'(input: { on: boolean }): void;
  'site.messages'(input: { on?: string; refused?: boolean; search?: string }): readonly MessageSummary[];
  'site.inspect'(input: { id: number }): Inspection;
  'site.logins'(): {
    readonly portal: string;
    readonly technician?: string;
    readonly consumers: readonly { readonly id: string; readonly username: string; readonly password: string }[];
  };
}

export interface AdminCalls {
  'admin.wake'(): { readonly wasOpen: boolean };
  'admin.status'(): {
    readonly state: 'operational' | 'secure';
    readonly causes: readonly string[];
    readonly firmware: string;
    readonly time: string;
    readonly timeValid: boolean;
  };
  'admin.self-test'(): { readonly checks: readonly { name: string; passed: boolean; detail?: string }[] };
  'admin.restart'(): unknown;
  'admin.channels'(): {
    readonly channels: readonly Record<'profile' | 'cls' | 'emt' | 'scenario' | 'since', string>[];
  };
  'admin.open-channel'(input: Values): unknown;
  'admin.close-channel'(input: Values): { readonly closed: number };
  'admin.profiles'(): { readonly profiles: readonly ProfileName[] };
  'admin.profiles-of'(input: { kind: string }): readonly Values[];
  'admin.profile-text'(input: ProfileName): string;
  'admin.templates'(): readonly { readonly name: string; readonly text: string }[];
  'admin.validate'(input: { text: string }): { readonly profiles: readonly ProfileName[]; readonly refusal?: Refusal };
  'admin.apply'(input: { text: string }): Changes;
  'admin.install'(input: Values): Changes;
  'admin.delete'(input: ProfileName): unknown;
  'admin.pair'(input: Values): Changes;
  'admin.unpair'(input: Id): Changes;
  'admin.bus'(): { readonly meters: readonly { meterId: string; state: string; cause?: string }[] };
  'admin.read-meter'(input: { meterId: string }): { readonly registers: readonly string[] };
  'admin.clear-tampering'(input: { meterId: string }): unknown;
  'admin.renew-pairing'(input: { meterId: string }): unknown;
  'admin.certificates'(): readonly CertificateView[];
  'admin.renew'(input: { purposes: readonly string[] }): void;
  'admin.log'(input: Values): {
    readonly records: readonly LogLine[];
    readonly matching: number;
    readonly read: number;
  };
  'admin.alarms'(): readonly { readonly number: number; readonly record: LogLine }[];
}

export interface FirmwareCalls {
  'firmware.read'(input: { device: string }): { readonly version: string };
  /** The paths of the images that came with an exercise. */
  'firmware.handouts'(): readonly string[];
  'firmware.products'(): readonly Readonly<Record<'hash' | 'model' | 'version' | 'creator' | 'standing', string>>[];
  'firmware.standing'(input: { hash: string; standing: string }): void;
  'firmware.campaigns'(): readonly CampaignView[];
  'firmware.certify'(input: ImageChoice): { readonly version: string; readonly creator: string };
  'firmware.send'(input: ImageChoice & { unchecked: boolean }): { readonly id: number };
  'firmware.activate'(input: { id: number }): void;
  'firmware.cancel'(input: { id: number }): void;
}

export interface InventoryCalls {
  'inventory.list'(): {
    readonly devices: readonly DeviceView[];
    readonly duties: readonly Readonly<{ device: string; duty: string; due: string; overdue: boolean; step: string }>[];
  };
  /** `undefined` where the gateway left the factory personalised. */
  'inventory.delivery'(): readonly { readonly device: string; readonly installCode?: string }[] | undefined;
  'inventory.notify'(): {
    readonly accepted: readonly string[];
    readonly refused: readonly (Refusal & { device: string })[];
  };
  'inventory.step'(input: Values): DeviceView;
}

export interface MarketCalls {
  'emt.inbox'(): { readonly reports: readonly ReportView[]; readonly series: readonly SeriesName[] };
  'emt.series'(input: { key: string }): { readonly times: readonly number[]; readonly values: readonly number[] };
  'emt.read'(input: { profile: string }): ReportView;
  'emt.order'(input: Values): { readonly connected: boolean; importLimit?: number; exportLimit?: number };
}

export interface BenchCalls {
  'bench.act'(input: Values): void;
  'bench.meters'(): readonly (MeterView & { readonly key: string; readonly faults: readonly string[] })[];
  'bench.attach'(input: Values): void;
  /** `fault` holds for this one telegram. */
  'bench.transmit'(input: Id & { fault?: string }): void;
  'bench.fault'(input: Id & { fault: Values }): void;
  'bench.mend'(input: Id): void;
  'bench.disturbances'(): readonly Readonly<{ link: string; operator: string; direction: string; rate: number }>[];
  'bench.disturb'(input: Values): void;
  'bench.calm'(): void;
}

export interface ExerciseCard {
  readonly id: string;
  readonly title: Wording;
  readonly summary: Wording;
  readonly level: 'basic' | 'intermediate' | 'advanced';
  readonly minutes: number;
  readonly state: 'new' | 'started' | 'passed';
  readonly running: boolean;
}

export interface SolutionStep {
  readonly text: Wording;
  readonly file?: { readonly name: string; readonly content: string };
  readonly commands: readonly string[];
}

export interface Verdict {
  readonly passed: boolean;
  readonly findings: readonly { readonly passed: boolean; readonly text: Wording; readonly advice?: Wording }[];
  readonly debriefing: readonly Wording[];
}

/** The running exercise, with the hints and the solution only once they were asked for. */
export interface Briefing {
  readonly title: Wording;
  readonly task: Wording;
  readonly files: Readonly<Record<string, string>>;
  readonly workplace: string;
  /** How far a check moves the clock. */
  readonly watch: string;
  readonly hints: readonly Wording[];
  readonly hintsLeft: number;
  readonly solution?: readonly SolutionStep[];
}

export interface TrainingCalls {
  'training.list'(): { readonly directory: string; readonly exercises: readonly ExerciseCard[] };
  'training.export'(input: { format: 'csv' | 'json'; language: 'en' | 'de' }): string;
  'training.start'(input: Id): void;
  'training.briefing'(): Briefing;
  'training.hint'(): Briefing;
  'training.solution'(): Briefing;
  'training.check'(): Verdict;
  'training.reset'(): void;
  'training.end'(): void;
}

export interface Calls
  extends SiteCalls,
    AdminCalls,
    FirmwareCalls,
    InventoryCalls,
    MarketCalls,
    BenchCalls,
    TrainingCalls {}

export type Answer<Result> = { readonly result: Result; readonly error?: undefined } | { readonly error: Refusal };
