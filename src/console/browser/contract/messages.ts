import type { LogLine, Refusal } from './common.ts';

export type Net = 'wan' | 'lmn' | 'han';

export type Direction = 'in' | 'out';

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
