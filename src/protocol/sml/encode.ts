import { obisToBytes } from '../../base/obis.ts';
import { crcX25 } from '../hdlc/crc.ts';
import { FieldWriter } from './field-writer.ts';
import { type ListEntry, MESSAGE_TAG, type MessageBody, type ParameterTree, type SmlMessage } from './messages.ts';

/** The messages of a file, each with its CRC, but without the transport frame. */
export function encodeMessages(messages: readonly SmlMessage[]): Buffer {
  const writer = new FieldWriter();
  for (const { transactionId, body } of messages) {
    const start = writer.length;
    writer.list(6).octets(transactionId).unsigned(0, 1).unsigned(0, 1);
    writer.list(2).unsigned(body.kind === 'other' ? body.tag : MESSAGE_TAG[body.kind], 2);
    writeBody(writer, body);
    const crc = crcX25(writer.written(), start);
    writer.unsigned(((crc & 0xff) << 8) | (crc >> 8), 2).byte(0);
  }
  return writer.written();
}

function writeBody(writer: FieldWriter, body: MessageBody): FieldWriter {
  switch (body.kind) {
    case 'open-request':
      return writer.list(7).absent().octets(body.clientId).octets(body.fileId).octets(body.serverId).absent(3);
    case 'open-response':
      writer.list(6).absent().octets(body.clientId).octets(body.fileId).octets(body.serverId);
      return writer.time(body.referenceTime).absent();
    case 'close-request':
    case 'close-response':
      return writer.list(1).absent();
    case 'get-list-request':
      return writer.list(5).octets(body.clientId).absent(3).octets(body.listName);
    case 'get-list-response':
      writer.list(7).octets(body.clientId).octets(body.serverId).octets(body.listName).time(body.sensorTime);
      return body.entries.reduce(writeEntry, writer.list(body.entries.length)).absent(2);
    case 'get-parameter-request':
      return writePath(writer.list(5).absent(3), body.path).absent();
    case 'get-parameter-response':
      return writeTree(writePath(writer.list(3).octets(body.serverId), body.path), body.tree);
    case 'set-parameter-request':
      return writeTree(writePath(writer.list(5).absent(3), body.path), body.tree);
    case 'attention':
      writer.list(4).octets(body.serverId).octets(body.number).octets(body.text);
      // The details are optional, but open-sml cannot do without them.
      return writeTree(writer, { name: body.number });
    case 'other':
      return writer.raw(body.content);
  }
}

function writeEntry(writer: FieldWriter, { obis, status, time, unit, scaler, value }: ListEntry): FieldWriter {
  writer.list(7).octets(obisToBytes(obis)).unsigned(status, 4).time(time);
  return writer.unsigned(unit, 1).signedByte(scaler).value(value).absent();
}

function writePath(writer: FieldWriter, path: readonly Buffer[]): FieldWriter {
  writer.list(path.length);
  for (const step of path) writer.octets(step);
  return writer;
}

function writeTree(writer: FieldWriter, { name, value, time, children }: ParameterTree): FieldWriter {
  writer.list(3).octets(name);
  if (value !== undefined) writer.list(2).unsigned(1, 1).value(value);
  else if (time) writer.list(2).unsigned(4, 1).time(time);
  else writer.absent();
  return children ? children.reduce(writeTree, writer.list(children.length)) : writer.absent();
}
