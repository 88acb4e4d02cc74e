import type { MeterRecord } from '../base/reading.ts';

/** The combined status word (TR-03109-1 DS 15.1): 32 gateway bits, then 32 meter bits, as 16 hex digits with bit 0 leftmost. */
export type StatusWord = string;

/** PTB-A 50.8: 0 fine, 1 warning, 2 usable as a substitute, 3 invalid, 4 fatal. */
export type PtbStatus = 0 | 1 | 2 | 3 | 4;

const METER = 32;

const BITS = {
  notForBilling: 1,
  gatewayFatal: 8,
  clockInvalid: 9,
  warning: 12,
  noValueInWindow: 13,
  tampering: 14,
  meterError: 15,
  triggered: 16,
  wireless: 17,
  fnnMagnetic: METER + 9,
  fnnMechanical: METER + 10,
  fnnFatal: METER + 17,
  omsPermanentError: METER + 28,
} as const;

export type StatusFlag = keyof typeof BITS;

export const CLEAN_STATUS: StatusWord = 'A000000020000000';

export function hasFlag(word: StatusWord, flag: StatusFlag): boolean {
  const bit = BITS[flag];
  return (Number.parseInt(word.charAt(bit >> 2), 16) & (8 >> (bit & 3))) !== 0;
}

export function withFlags(word: StatusWord, ...flags: readonly StatusFlag[]): StatusWord {
  return flags.reduce((result, flag) => {
    const at = BITS[flag] >> 2;
    const digit = Number.parseInt(result.charAt(at), 16) | (8 >> (BITS[flag] & 3));
    return result.slice(0, at) + digit.toString(16).toUpperCase() + result.slice(at + 1);
  }, word);
}

/** The word for what a meter says about itself. */
export function statusWordOf({ kind, bits }: MeterRecord['status']): StatusWord {
  if (kind === 'oms') return omsStatusWord(bits);
  const word = `A0000000${hex(reversed(bits))}`;
  return hasFlag(word, 'fnnMagnetic') || hasFlag(word, 'fnnMechanical') ? withFlags(word, 'tampering') : word;
}

/** The status byte of EN 13757-7 fills meter bits 24 to 31, with its lowest bit last. */
function omsStatusWord(status: number): StatusWord {
  const flags: StatusFlag[] = ['wireless'];
  const [abnormal, permanent] = [(status & 0x03) === 0x03, (status & 0x08) !== 0];
  if (abnormal || permanent) flags.push('meterError');
  // An application error, low power or a temporary error.
  if (status & 0x16) flags.push('warning');
  return withFlags(`A0000000${hex(status & 0xff)}`, ...flags);
}

/** What the meter had said. */
export function meterStatusIn(word: StatusWord): MeterRecord['status'] {
  const bits = Number.parseInt(word.slice(8), 16);
  return hasFlag(word, 'wireless') ? { kind: 'oms', bits } : { kind: 'fnn', bits: reversed(bits) };
}

function reversed(bits: number): number {
  let result = 0;
  for (let bit = 0; bit < 32; bit++) result = (result << 1) | ((bits >>> bit) & 1);
  return result >>> 0;
}

function hex(bits: number): string {
  return (bits >>> 0).toString(16).toUpperCase().padStart(8, '0');
}

/** The mapping that TRuDI applies, and for wireless meters the fatal bit of DS 15.1. */
export function ptbStatus(word: StatusWord): PtbStatus {
  const has = (flag: StatusFlag): boolean => hasFlag(word, flag);
  const wired = !has('wireless');
  if (has('gatewayFatal') || has(wired ? 'fnnFatal' : 'omsPermanentError')) return 4;
  if (has('clockInvalid') || has('tampering') || (wired && (has('fnnMagnetic') || has('fnnMechanical')))) return 3;
  if (has('noValueInWindow')) return 2;
  return has('warning') ? 1 : 0;
}

/** The word of a value that is made from several. */
export function worstOf(words: readonly StatusWord[]): StatusWord {
  return words.reduce((worst, word) => (ptbStatus(word) > ptbStatus(worst) ? word : worst), words[0] ?? CLEAN_STATUS);
}
