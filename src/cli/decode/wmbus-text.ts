import { unitSymbol } from '../../base/units.ts';
import { deviceTypeName } from '../../protocol/wmbus/address.ts';
import type { Annotation, Layer } from '../../protocol/wmbus/cursor.ts';
import type { Decoded } from '../../protocol/wmbus/decoder.ts';
import { type FrameFormat, offsetInFrame } from '../../protocol/wmbus/frame.ts';
import type { Message } from '../../protocol/wmbus/message.ts';
import { describeValue } from '../../protocol/wmbus/records.ts';
import { meterValues } from '../../protocol/wmbus/registers.ts';

const LAYER_TITLES: Readonly<Record<Layer, string>> = {
  link: 'Link layer',
  ell: 'Extended link layer (ELL)',
  afl: 'Authentication and fragmentation layer (AFL)',
  tpl: 'Transport layer (TPL)',
  application: 'Application data, in the clear',
};

const BYTES_PER_ROW = 8;

/** A telegram explained field by field, then the verdict and the registers that a gateway would read from it. */
export function telegramText(decoded: Decoded, annotations: readonly Annotation[], line: number): string {
  const { telegram, format } = decoded;
  const meter = telegram ? `${deviceTypeName(telegram.address.deviceType)} ${telegram.deviceId}, ` : '';
  const framing = format === 'none' ? 'no link CRCs' : `frame format ${format.toUpperCase()} (its CRCs are not listed)`;
  const joined = telegram && telegram.bytes.length !== (telegram.bytes[0] ?? 0) + 1;
  const rows = annotations.flatMap((annotation, index) => {
    const inJoined = joined && annotation.layer === 'application';
    const title = `${LAYER_TITLES[annotation.layer]}${inJoined ? ' (offsets in the joined message)' : ''}`;
    const fieldRows = rowsOf(annotation, inJoined ? 'none' : format);
    return annotation.layer === annotations[index - 1]?.layer ? fieldRows : [title, ...fieldRows];
  });
  return [`Line ${line}${rows.length > 0 ? `: ${meter}${framing}` : ''}`, ...rows, ...verdict(decoded), ''].join('\n');
}

function rowsOf({ offset, length, bytes, field, meaning }: Annotation, format: FrameFormat): string[] {
  return Array.from({ length: Math.max(1, Math.ceil(length / BYTES_PER_ROW)) }, (_, row) => {
    const from = row * BYTES_PER_ROW;
    const hex = bytes.slice(from * 2, (from + BYTES_PER_ROW) * 2).replace(/..(?!$)/g, '$& ');
    const start = `${String(offsetInFrame(offset + from, format)).padStart(5)}  `;
    return row > 0 ? start + hex : `${start}${hex.padEnd(BYTES_PER_ROW * 3)} ${field.padEnd(14)} ${meaning}`;
  });
}

function verdict({ telegram, message, refusal }: Decoded): string[] {
  if (refusal) return [`Refused: ${refusal.describe()}`];
  if (!telegram || !message) return ['A fragment: its content is shown with the last one.'];
  const registers = meterValues(telegram.address.deviceType, message.records).map(
    (value) => `  ${value.obis.padEnd(18)} ${describeValue({ kind: 'number', ...value }, unitSymbol(value.unit))}`,
  );
  return [protection(message), ...(registers.length > 0 ? ['Registers', ...registers] : [])];
}

function protection({ authenticated, alreadyDecrypted, securityMode, counter }: Message): string {
  if (authenticated) return `Authenticated: the MAC is right (security mode ${securityMode}, counter ${counter}).`;
  const state = securityMode === 0 ? 'sent in the clear' : `decrypted (mode ${securityMode}), but there is no MAC`;
  return `Not authenticated: ${alreadyDecrypted ? 'a receiver has decrypted it already' : state}. A gateway refuses it.`;
}
