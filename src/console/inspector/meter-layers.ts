import { toHex } from '../../base/bytes.ts';
import { attempt, Rejection } from '../../base/rejection.ts';
import { unitSymbol } from '../../base/units.ts';
import type { Lab } from '../../lab/lab.ts';
import { DEFAULT_BUS } from '../../protocol/hdlc/bus-settings.ts';
import { headline, informationLines } from '../../protocol/hdlc/explain.ts';
import { FrameReader } from '../../protocol/hdlc/frame-reader.ts';
import { fileLines } from '../../protocol/sml/explain.ts';
import { decodeFile } from '../../protocol/sml/transport.ts';
import type { Annotation } from '../../protocol/wmbus/cursor.ts';
import { type Decoded, TelegramDecoder } from '../../protocol/wmbus/decoder.ts';
import { describeValue } from '../../protocol/wmbus/records.ts';
import { meterValues } from '../../protocol/wmbus/registers.ts';
import { MasterKey } from '../../protocol/wmbus/security.ts';
import type { Field, Inspection, Layer } from '../browser/contract/messages.ts';
import { bytesOf, type Message } from '../tap/message.ts';

export type Opened = Pick<Inspection, 'layers' | 'command'>;

const MOST_FRAMES = 60;
const MOST_FILES = 8;

/** Opens a telegram with the key on its meter's label, if that meter is on the bench. */
export function telegramLayers(lab: Lab, message: Message): Opened {
  const line = bytesOf(message).toString('latin1');
  const key = lab.meters.all.find(({ id }) => id === message.peer)?.settings.key;
  const annotations: Annotation[] = [];
  const decoder = new TelegramDecoder({ keyFor: () => (key ? new MasterKey(key) : undefined) });
  const decoded = decoder.decodeLine(line, annotations);
  const layers = [...new Set(annotations.map(({ layer }) => layer))].map(
    (layer, depth): Layer => ({
      kind: `radio-${layer}`,
      viewer: layer === 'application' && decoded?.message?.securityMode !== 0 ? 'meter' : 'tap',
      depth,
      fields: annotations
        .filter((annotation) => annotation.layer === layer)
        .map(({ offset, bytes, field, meaning }) => ({ offset, hex: bytes, name: field, value: meaning })),
    }),
  );
  return {
    layers: [...layers, ...(decoded ? outcome(decoded, layers.length, key !== undefined) : [])],
    command: ['decode', 'wmbus', ...(key ? ['--key', key] : []), line],
  };
}

function outcome({ telegram, message, refusal }: Decoded, depth: number, hasKey: boolean): Layer[] {
  const viewer = hasKey ? 'meter' : 'tap';
  if (refusal) return [{ kind: 'sealed', viewer, depth, refusal: refusal.toJSON() }];
  if (!telegram || !message) return [];
  const fields = meterValues(telegram.address.deviceType, message.records).map((value) => ({
    name: value.obis,
    value: describeValue({ kind: 'number', ...value }, unitSymbol(value.unit)),
  }));
  return [{ kind: 'registers', viewer, depth, fields }];
}

export function busLayers(lab: Lab, message: Message): Opened {
  const settings = lab.directory.site.gateway.bus ?? DEFAULT_BUS;
  const readers = { in: new FrameReader(), out: new FrameReader() };
  const fields = message.pieces.flatMap(({ direction, bytes }) =>
    readers[direction].push(bytes).map(({ frame, refusal, bytes: whole }): Field => {
      const told = frame ? [headline(frame), ...informationLines(frame, settings)] : [refusal.describe()];
      const hex = toHex(whole.subarray(0, 12));
      return { name: `${direction === 'out' ? '→' : '←'} ${whole.length} B`, hex, value: told.join('\n') };
    }),
  );
  const files = message.files.slice(0, MOST_FILES).map((file): Layer => {
    const messages = attempt(() => decodeFile(file));
    const content = messages instanceof Rejection ? { refusal: messages } : { text: fileLines(messages).join('\n') };
    return { kind: 'sml', viewer: 'meter', depth: 1, ...content };
  });
  const [first] = message.files;
  return {
    layers: [{ kind: 'hdlc', viewer: 'tap', depth: 0, fields: fields.slice(0, MOST_FRAMES) }, ...files],
    command: first && ['decode', 'sml', toHex(first)],
  };
}
