import { formatDeviceId, parseDeviceId } from '../../base/device-id.ts';
import { parseDuration, SECOND } from '../../base/time.ts';
import { FNN_STATUS } from '../../protocol/sml/status-word.ts';
import { addCrcs, guessFormat } from '../../protocol/wmbus/frame.ts';
import type { Behaviour, Transmission } from './behaviour.ts';
import { noise } from './load/load.ts';
import type { Medium } from './medium.ts';
import { type FaultKind, type FaultSettings, momentAfter } from './settings.ts';

/** What a fault needs to know of its meter. */
export interface FaultHost {
  readonly link: 'wmbus' | 'hdlc';
  readonly interval: number;
  readonly medium: Medium;
  readonly salt: number;
  /** The main register of the sound meter. */
  register(instant: number): bigint;
}

interface Setting extends FaultHost {
  readonly from: number;
  readonly rate: number | undefined;
  readonly delay: number | undefined;
}

type Hooks = Omit<Behaviour, 'name'>;

const FAULTS: Readonly<Record<FaultKind, (setting: Setting) => Hooks>> = {
  'wrong-key': () => ({ key: (key) => Buffer.from(key.map((byte, index) => byte ^ (0x5a + index))) }),
  'reversed-key': () => ({ key: (key) => Buffer.from(key).reverse() }),
  'reversed-id': () => ({ id: withReversedSerial }),
  'stuck-counter': ({ from }) => ({ telegram: (plan) => ({ ...plan, counter: Math.floor(from / SECOND) }) }),
  'reset-counter': ({ from, interval }) => ({
    telegram: (plan, now) => ({ ...plan, counter: 1 + Math.floor((now - from) / interval) }),
  }),
  'crcs-left-in': () => ({ telegram: (plan) => ({ ...plan, linkCrcs: true }) }),
  'mode-5': () => ({ telegram: (plan) => ({ ...plan, securityMode: 5 }) }),
  unencrypted: () => ({ telegram: (plan) => ({ ...plan, securityMode: 0 }) }),
  'wrong-derivation': () => ({ telegram: (plan) => ({ ...plan, constants: { encryption: 0x10, mac: 0x11 } }) }),
  'wrong-mac-range': () => ({ telegram: (plan) => ({ ...plan, macRange: 'transport' }) }),
  'bad-crc': (setting) => ({
    frame: sometimes(setting, 1, (frame) => [{ ...frame, bytes: withBadCrc(frame.bytes, setting.link) }]),
  }),
  late: (setting) => {
    const { link, interval, delay = link === 'wmbus' ? Math.round(interval / 3) : 2 * SECOND } = setting;
    return { frame: sometimes(setting, 0.5, (frame) => [{ ...frame, delay: frame.delay + delay }]) };
  },
  lost: (setting) => ({ frame: sometimes(setting, 0.3, () => []) }),
  doubled: (setting) => ({ frame: sometimes(setting, 1, (frame) => [frame, frame]) }),
  tampering: () => flagged(FNN_STATUS.magneticTampering | FNN_STATUS.mechanicalTampering),
  'fatal-error': () => flagged(FNN_STATUS.fatalError),
  rollover,
  restart: ({ link, interval, delay }) => ({ downtime: delay ?? (link === 'wmbus' ? interval : 30 * SECOND) }),
};

/** These happen at one instant, and show only against what came before. */
const EVENTS: readonly FaultKind[] = ['reset-counter', 'rollover', 'restart'];

/** Durations in `from` and `until` count from `start`. */
export function faultBehaviour(fault: FaultSettings, host: FaultHost, start: number): Behaviour {
  const { kind, rate } = fault;
  const lead = EVENTS.includes(kind) ? 3 * host.interval : 0;
  const from = fault.from === undefined ? start + lead : momentAfter(start, fault.from);
  const until = fault.until === undefined ? undefined : momentAfter(start, fault.until);
  const delay = fault.delay === undefined ? undefined : parseDuration(fault.delay);
  const salt = [...kind].reduce((sum, letter) => Math.imul(sum, 31) + letter.charCodeAt(0), host.salt);
  return { name: kind, from, until, ...FAULTS[kind]({ ...host, salt, from, rate, delay }) };
}

/** Draws by the time and the frames sent within it, so that a run hits the same frames at any speed. */
function sometimes(
  { salt, rate }: Setting,
  usualRate: number,
  disturb: (frame: Transmission) => Transmission[],
): Behaviour['frame'] {
  let last = { now: 0, frames: 0 };
  return (frame, now) => {
    last = { now, frames: now === last.now ? last.frames + 1 : 0 };
    return noise(salt + last.frames, now % 2 ** 31) < (rate ?? usualRate) ? disturb(frame) : [frame];
  };
}

/** The last byte but one belongs to the last CRC, on both links. A telegram gets its CRCs back for this. */
function withBadCrc(frame: Buffer, link: FaultHost['link']): Buffer {
  const bytes = link === 'wmbus' && guessFormat(frame) !== 'a' ? addCrcs(frame, 'a') : Buffer.from(frame);
  bytes.writeUInt8(bytes.readUInt8(bytes.length - 2) ^ 0x01, bytes.length - 2);
  return bytes;
}

/** 12345678 becomes 78563412. */
export function withReversedSerial(id: string): string {
  const pairs = id.slice(6).match(/../g) ?? [];
  return formatDeviceId({ ...parseDeviceId(id), serial: Number(pairs.reverse().join('')) });
}

function flagged(bits: number): Hooks {
  return { reading: (reading) => ({ ...reading, status: reading.status | bits }) };
}

/** The main register is set so high that it passes its last value at `from`, and counts on from zero. */
function rollover({ from, register, medium }: Setting): Hooks {
  const range = 10n ** BigInt(medium.digits);
  const shift = range - register(from);
  const reading: Behaviour['reading'] = ({ at, values: [main, ...others], status }) => {
    if (!main) return { at, values: others, status };
    // Even where nothing flows, as at a tap by night, the last step comes at `from`.
    const raw = at < from && main.raw + shift >= range ? range - 1n : (main.raw + shift) % range;
    return { at, values: [{ ...main, raw }, ...others], status };
  };
  return { from: undefined, reading };
}
