import { toHex } from '../../base/bytes.ts';
import { printable } from '../../base/text.ts';
import type { Attention } from './messages.ts';

const PREFIX = '8181C7C7';
const NUMBERS = {
  ok: 'FD00',
  'will run later': 'FD01',
  'other error': 'FE00',
  'unknown designator': 'FE01',
  'bad login': 'FE02',
  'unknown server id': 'FE03',
  'cannot write': 'FE05',
  'cannot read': 'FE06',
  'out of range': 'FE09',
  'not executed': 'FE0A',
  'bad checksum': 'FE0B',
  'unexpected message': 'FE0D',
  'no Close': 'FE14',
  busy: 'FE15',
} as const;

export type AttentionMeaning = keyof typeof NUMBERS;

export function attention(serverId: Buffer, meaning: AttentionMeaning): Attention {
  return { kind: 'attention', serverId, number: Buffer.from(PREFIX + NUMBERS[meaning], 'hex') };
}

export function meaningOf({ number }: Attention): AttentionMeaning | undefined {
  const hex = toHex(number);
  return (Object.keys(NUMBERS) as AttentionMeaning[]).find((meaning) => PREFIX + NUMBERS[meaning] === hex);
}

export function describeAttention(body: Attention): string {
  const text = body.text ? `: ${printable(body.text.toString())}` : '';
  return `${meaningOf(body) ?? 'unknown attention'} (${printable(toHex(body.number), 16)})${text}`;
}
