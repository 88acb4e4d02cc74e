import { isUtf8 } from 'node:buffer';
import { createPublicKey } from 'node:crypto';
import { toHex } from '../../base/bytes.ts';
import { attempt, Rejection } from '../../base/rejection.ts';
import type { Lab } from '../../lab/lab.ts';
import { decodeNtp, fromNtpTimestamp, NTP_MODE } from '../../protocol/ntp/packet.ts';
import { explainWakeup } from '../../protocol/wakeup/explain.ts';
import type { Direction, Layer } from '../browser/contract/messages.ts';
import { bytesOf, type Message } from '../tap/message.ts';
import { cmsLayers, fieldsOf, readable } from './cms-layers.ts';
import { opposite, plaintext, readHttp } from './http.ts';
import { busLayers, type Opened, telegramLayers } from './meter-layers.ts';
import { tlsLayer } from './tls-layer.ts';

const DER_SEQUENCE = 0x30;
const MOST_BYTES_SHOWN = 1024;

/** Takes a message apart from the outside in, as far as the lab's parties hold the keys. */
export async function openLayers(lab: Lab, message: Message): Promise<Opened> {
  const { link, tls, phase, direction } = message;
  if (link.name === 'wmbus') return telegramLayers(lab, message);
  if (link.name === 'hdlc') return busLayers(lab, message);
  if (link.name === 'wakeup') return wakeupLayers(lab, bytesOf(message));
  if (!tls) return { layers: [{ kind: 'bytes', viewer: 'tap', depth: 0, text: hexDump(bytesOf(message)) }] };
  if (phase !== 'data') return { layers: [tlsLayer(message)] };
  const inside = [...(await said(lab, message, direction)), ...(await said(lab, message, opposite(direction)))];
  const sealed: Layer = { kind: 'sealed', viewer: 'tap', depth: 1 };
  return { layers: [tlsLayer(message), ...(inside.length > 0 ? inside : [sealed])] };
}

function wakeupLayers({ directory }: Lab, packet: Buffer): Opened {
  const { fields, error } = explainWakeup(packet, [createPublicKey(directory.read('admin/sig.crt'))]);
  const explained = fields.map(({ meaning = '', ...field }) => ({ ...field, value: meaning }));
  return {
    layers: [{ kind: 'wakeup', viewer: 'tap', depth: 0, fields: explained, refusal: error }],
    command: ['decode', 'wakeup', toHex(packet)],
  };
}

async function said(lab: Lab, message: Message, direction: Direction): Promise<Layer[]> {
  const bytes = plaintext(message, direction);
  if (bytes.length === 0) return [];
  const viewer = message.peer === 'emt' ? 'emt' : 'admin';
  const http = readHttp(bytes);
  if (!http) return [(message.link.name === 'ntp' && ntpLayer(bytes)) || contentLayer(bytes, viewer, 1)];
  const { startLine, headers, body } = http;
  const kind = startLine.startsWith('HTTP/') ? 'response' : 'request';
  const head: Layer = { kind, viewer, depth: 1, fields: [{ name: 'HTTP', value: startLine }, ...headers] };
  if (body.length === 0) return [head];
  if (body[0] !== DER_SEQUENCE) return [head, contentLayer(body, viewer, 2)];
  return [head, ...(await cmsLayers(lab.directory, body, { viewer, fromGateway: direction === 'out' }))];
}

function ntpLayer(bytes: Buffer): Layer | undefined {
  const packet = attempt(() => decodeNtp(bytes));
  if (packet instanceof Rejection) return undefined;
  const fromServer = packet.mode === NTP_MODE.server;
  const fields = fieldsOf({
    mode: fromServer ? 'server' : 'client',
    stratum: fromServer ? packet.stratum : undefined,
    transmit: new Date(fromNtpTimestamp(packet.transmit)).toISOString(),
  });
  return { kind: 'ntp', viewer: 'admin', depth: 1, fields };
}

function contentLayer(bytes: Buffer, viewer: Layer['viewer'], depth: number): Layer {
  const isText = isUtf8(bytes) && !bytes.includes(0);
  return { kind: isText ? 'content' : 'bytes', viewer, depth, text: isText ? readable(`${bytes}`) : hexDump(bytes) };
}

function hexDump(bytes: Buffer): string {
  const rows = toHex(bytes.subarray(0, MOST_BYTES_SHOWN)).match(/.{1,32}/g) ?? [];
  const lines = rows.map((row) => {
    const letters = Buffer.from(row, 'hex').toString('latin1');
    return `${row.replace(/../g, '$& ').padEnd(49)}${letters.replace(/[^ -~]/g, '·')}`;
  });
  return [...lines, ...(bytes.length > MOST_BYTES_SHOWN ? ['…'] : [])].join('\n');
}
