import { printable } from '../../base/text.ts';
import { scanFrames } from '../../protocol/hdlc/frame-reader.ts';
import type { MessageSummary } from '../browser/contract/messages.ts';
import { bytesOf, type Message } from '../tap/message.ts';
import { RECORD } from '../tap/tls-records.ts';
import { opposite, plaintext, readHttp } from './http.ts';
import { operationName } from './operations.ts';

type Gist = Pick<MessageSummary, 'gist' | 'refused' | 'unjudged' | 'status'>;

/** Worked out only for messages that someone looks at, and once. */
export function summarise(message: Message): MessageSummary {
  const { id, at, link, peer, direction, phase, size } = message;
  const bytes = link.name === 'wmbus' ? size >> 1 : size;
  message.summary ??= { id, at, net: link.net, link: link.name, peer, direction, phase, bytes, ...gistOf(message) };
  return message.summary;
}

function gistOf(message: Message): Gist {
  const { link, records = [], phase, pieces, tls } = message;
  const failures = records.filter(({ outcome }) => outcome === 'failure');
  const alone = link.name === 'wmbus' || link.name === 'wakeup';
  const code = /\(([a-z]+\.[a-z-]+)[^()]*\)$/.exec(failures[0]?.message ?? '')?.[1] ?? failures[0]?.event_type;
  const logged = { gist: code ?? '', refused: failures.length > 0 && (!alone || failures.length === records.length) };
  if (link.name === 'hdlc') return logged.refused ? logged : busGist(message);
  if (alone) return logged.refused ? logged : { gist: '', refused: false, unjudged: !message.records };
  if (phase !== 'handshake') return httpGist(message) ?? logged;
  const alerted = pieces.some(({ type }) => type === RECORD.alert);
  return { gist: code ?? tls?.suite ?? '', refused: logged.refused || alerted };
}

function busGist(message: Message): Gist {
  const frames = (['in', 'out'] as const).flatMap((direction) => [...scanFrames(bytesOf(message, direction))]);
  const damage = frames.find(({ refusal }) => refusal)?.refusal;
  return { gist: damage?.code ?? (message.files.length > 0 ? 'SML' : 'HDLC'), refused: damage !== undefined };
}

function httpGist(message: Message): Gist | undefined {
  const request = readHttp(plaintext(message, message.direction, 1));
  if (!request) return undefined;
  const [verb = '', target = ''] = request.startLine.split(' ');
  const answer = readHttp(plaintext(message, opposite(message.direction), 1));
  const status = answer && Number(answer.startLine.split(' ')[1]);
  const asked = operationName(verb, target) ?? `${verb} ${target}`;
  return { gist: printable(`${asked}${status ? ` → ${status}` : ''}`), refused: (status ?? 0) >= 400, status };
}
