import { z } from 'zod';
import type { Random } from '../../base/random.ts';
import { parseDuration } from '../../base/time.ts';
import { duration } from '../../protocol/profiles/fields.ts';

const LINK_NAMES = [
  'wakeup',
  'wmbus',
  'hdlc',
  'socks',
  'consumer',
  'technician',
  'devices',
  'management',
  'adminService',
  'ntp',
  'infoReport',
  'clsWan',
] as const;

const OPERATORS = ['drop', 'delay', 'duplicate', 'reorder', 'alter', 'replay'] as const;

/** Something that befalls the messages on one of the gateway's links. */
export const disturbanceSchema = z.strictObject({
  link: z.enum(LINK_NAMES),
  operator: z.enum(OPERATORS),
  direction: z.enum(['in', 'out', 'both']).default('both').describe('as seen from the gateway'),
  rate: z.number().gt(0).max(1).default(1).describe('the share of messages that it hits'),
  delay: duration('1ms', '30d')
    .default('1s')
    .describe('how long delay holds a message, reorder at most, and replay waits'),
  after: duration('0s', '10y').default('0s').describe('when it begins'),
  for: duration('1ms', '10y').optional().describe('how long it lasts'),
  offset: z.int().optional().describe('the byte that alter changes, from the end if negative; unless given, any'),
});

export type Disturbance = z.output<typeof disturbanceSchema>;
export type WrittenDisturbance = z.input<typeof disturbanceSchema>;

/** One direction of a connection, as an operator acts on it. */
export interface Onward {
  /** Keeps the order: the message waits for those before it. */
  send(bytes: Buffer, delay?: number): void;
  /** Lets later messages pass, and gives the function that sends this one early. */
  setAside(bytes: Buffer, delay: number): () => void;
}

export type Operator = (bytes: Buffer, onward: Onward) => void;

/** A message is a datagram, a line on the `wmbus` link, or else whatever one write put on the connection. */
export function operatorFor(
  { operator, rate, delay: wait, offset }: Disturbance,
  random: Random,
  text: boolean,
): Operator {
  const delay = parseDuration(wait);
  let release: (() => void) | undefined;
  const hit: Readonly<Record<Disturbance['operator'], Operator>> = {
    drop: () => {},
    delay: (bytes, onward) => onward.send(bytes, delay),
    duplicate: (bytes, onward) => {
      onward.send(bytes);
      onward.send(bytes);
    },
    reorder: (bytes, onward) => {
      release = onward.setAside(bytes, delay);
    },
    alter: (bytes, onward) => onward.send(text ? alterLine(bytes, offset, random) : flipBit(bytes, offset, random)),
    replay: (bytes, onward) => {
      onward.send(bytes);
      onward.setAside(bytes, delay);
    },
  };
  return (bytes, onward) => {
    const overtaken = release;
    release = undefined;
    if (!overtaken && random.next() < rate) hit[operator](bytes, onward);
    else onward.send(bytes);
    overtaken?.();
  };
}

function flipBit(bytes: Buffer, offset: number | undefined, random: Random): Buffer {
  const copy = Buffer.from(bytes);
  const at = offset === undefined ? random.integer(0, copy.length - 1) : offset + (offset < 0 ? copy.length : 0);
  if (at >= 0 && at < copy.length) copy.writeUInt8(copy.readUInt8(at) ^ 1, at);
  return copy;
}

/** Changes the telegram, not its spelling. */
function alterLine(line: Buffer, offset: number | undefined, random: Random): Buffer {
  const altered = (hex: string): string => flipBit(Buffer.from(hex, 'hex'), offset, random).toString('hex');
  return Buffer.from(line.toString('latin1').replace(/(?:[0-9a-f]{2}){10,}/i, altered), 'latin1');
}
