import { attempt, Rejection } from '../../base/rejection.ts';
import { fileLines } from '../sml/explain.ts';
import { meterIdOf } from '../sml/server-id.ts';
import { decodeFile } from '../sml/transport.ts';
import { kindOf } from '../sym/messages.ts';
import { decodeParticipants } from './assignment.ts';
import { type BusSettings, channelOf, routeOf } from './bus-settings.ts';
import type { Frame } from './frame.ts';

const TLS_RECORDS: Readonly<Record<number, string>> = {
  20: 'ChangeCipherSpec',
  21: 'alert',
  22: 'handshake',
  23: 'application data',
};

export function headline({
  type,
  source,
  destination,
  sendSequence,
  receiveSequence,
  pollFinal,
  segmented,
}: Frame): string {
  return [
    `${type} from ${source.join('/')} to ${destination.join('/')}`,
    sendSequence !== undefined && `N(S) ${sendSequence}`,
    receiveSequence !== undefined && `N(R) ${receiveSequence}`,
    pollFinal && 'poll/final',
    segmented && 'more segments follow',
  ]
    .filter(Boolean)
    .join(', ');
}

/** What the information field is on the wired LMN, as far as it can be told. */
export function informationLines(frame: Frame, settings: BusSettings): string[] {
  const lines = attempt(() => (frame.information ? explain(frame, frame.information, settings) : []));
  return lines instanceof Rejection ? [] : lines;
}

function explain(frame: Frame, information: Buffer, settings: BusSettings): string[] {
  const route = routeOf(settings, frame);
  if (!route) return [];
  if (frame.type === 'UI') {
    return decodeParticipants(information).map(({ address, slot, serverId }) => {
      return `  ${meterIdOf(Buffer.from(serverId, 'hex')) ?? serverId} at address ${address}, slot ${slot}`;
    });
  }
  const channel = channelOf(settings, route.selector);
  if (channel === 'plain') return fileLines(decodeFile(information));
  if (channel === 'sym') return [`  SYM message type ${information[0]} (${kindOf(information) ?? 'unknown'})`];
  return channel === 'tls' ? [`  TLS ${TLS_RECORDS[information[0] ?? 0] ?? 'continued'}`] : [];
}
