import { obisFromBytes } from '../../base/obis.ts';
import { Rejection } from '../../base/rejection.ts';
import { crcX25, formatCrc } from '../hdlc/crc.ts';
import { FieldReader, MAX_DEPTH } from './field-reader.ts';
import { type ListEntry, MESSAGE_TAG, type MessageBody, type ParameterTree, type SmlMessage } from './messages.ts';
import { hasPowerSignFault, isHolleyCrc, mendPowerSign } from './quirks.ts';

/** Reads the messages of a file whose transport frame is gone, and checks the CRC of each. */
export function decodeMessages(bytes: Buffer, from = 0, to: number = bytes.length): SmlMessage[] {
  const reader = new FieldReader(bytes, from, to);
  const messages: SmlMessage[] = [];
  while (reader.at < to) {
    if (bytes[reader.at] === 0) reader.at++;
    else messages.push(readMessage(reader, from));
  }
  if (messages.length === 0) throw new Rejection('sml.empty', 'the file holds no message', { offset: from });
  return messages;
}

function readMessage(reader: FieldReader, fileStart: number): SmlMessage {
  const { bytes, at: start } = reader;
  reader.sequence('a message', 6);
  const transactionId = reader.octets('the transaction id');
  reader.optionalNumber('the group number');
  reader.optionalNumber('the abort-on-error field');
  reader.sequence('the message body', 2);
  const body = readBody(reader, reader.number('the message tag'));
  const end = reader.at;
  // The CRC goes low byte first inside a big-endian number, which ISKRA's MT691 shortens when it can.
  const field = reader.number('the message CRC');
  const sent = ((field & 0xff) << 8) | (field >> 8);
  const computed = crcX25(bytes, start, end);
  if (sent !== computed && !isHolleyCrc(sent, bytes, start, end, bytes.subarray(fileStart, reader.end))) {
    const rule = "it is CRC-16/X-25 from the message's first byte to the end of its body, low byte first";
    throw reader.refusal(
      'sml.message-crc',
      `the message CRC is ${formatCrc(sent)}, not ${formatCrc(computed)}: ${rule}`,
    );
  }
  if (reader.at >= reader.end || bytes[reader.at] !== 0) {
    throw new Rejection('sml.structure', 'the message does not end with 00', { offset: reader.at });
  }
  reader.at++;
  return { transactionId, body };
}

function readBody(reader: FieldReader, tag: number): MessageBody {
  switch (tag) {
    case MESSAGE_TAG['open-request']:
      return readOpenRequest(reader);
    case MESSAGE_TAG['open-response']:
      return readOpenResponse(reader);
    case MESSAGE_TAG['close-request']:
    case MESSAGE_TAG['close-response']:
      reader.sequence('Close', 1);
      reader.skip('the signature');
      return { kind: tag === MESSAGE_TAG['close-request'] ? 'close-request' : 'close-response' };
    case MESSAGE_TAG['get-list-request']:
      return readListRequest(reader);
    case MESSAGE_TAG['get-list-response']:
      return readListResponse(reader);
    case MESSAGE_TAG['get-parameter-request']: {
      const path = readParameterRequest(reader);
      reader.skip('the attribute');
      return { kind: 'get-parameter-request', path };
    }
    case MESSAGE_TAG['set-parameter-request']:
      return { kind: 'set-parameter-request', path: readParameterRequest(reader), tree: readTree(reader, 0) };
    case MESSAGE_TAG['get-parameter-response']: {
      reader.sequence('the GetProcParameter response', 3);
      const serverId = reader.octets('the server id');
      return { kind: 'get-parameter-response', serverId, path: readPath(reader), tree: readTree(reader, 0) };
    }
    case MESSAGE_TAG.attention:
      return readAttention(reader);
    default: {
      const start = reader.at;
      reader.skip('the message body');
      return { kind: 'other', tag, content: reader.bytes.subarray(start, reader.at) };
    }
  }
}

function readOpenRequest(reader: FieldReader): MessageBody {
  reader.sequence('the Open request', 7);
  reader.skip('the code page');
  const clientId = reader.octets('the client id');
  const fileId = reader.octets('the file id');
  const serverId = readAddressee(reader);
  reader.skip('the SML version');
  return { kind: 'open-request', clientId, fileId, serverId };
}

function readOpenResponse(reader: FieldReader): MessageBody {
  reader.sequence('the Open response', 6);
  reader.skip('the code page');
  const clientId = reader.optionalOctets('the client id');
  const fileId = reader.octets('the file id');
  const serverId = reader.octets('the server id');
  const referenceTime = reader.optionalTime('the reference time');
  reader.skip('the SML version');
  return { kind: 'open-response', clientId, fileId, serverId, referenceTime };
}

/** The server id, user name and password of a request. TLS has taken the place of the last two. */
function readAddressee(reader: FieldReader): Buffer | undefined {
  const serverId = reader.optionalOctets('the server id');
  reader.skip('the user name');
  reader.skip('the password');
  return serverId;
}

function readListRequest(reader: FieldReader): MessageBody {
  reader.sequence('the GetList request', 5);
  const clientId = reader.octets('the client id');
  readAddressee(reader);
  return { kind: 'get-list-request', clientId, listName: reader.optionalOctets('the list name') };
}

function readListResponse(reader: FieldReader): MessageBody {
  reader.sequence('the GetList response', 7);
  const clientId = reader.optionalOctets('the client id');
  const serverId = reader.octets('the server id');
  const listName = reader.optionalOctets('the list name');
  const sensorTime = reader.optionalTime('the sensor time');
  const signFault = hasPowerSignFault(serverId);
  const entries: ListEntry[] = [];
  for (let left = reader.list('the list of values'); left > 0; left--) entries.push(readEntry(reader, signFault));
  reader.skip('the list signature');
  reader.skip('the gateway time');
  return { kind: 'get-list-response', clientId, serverId, listName, sensorTime, entries };
}

function readEntry(reader: FieldReader, signFault: boolean): ListEntry {
  reader.sequence('a list entry', 7);
  const length = reader.passOctets('the OBIS code');
  if (length !== 6) throw reader.refusal('sml.length', `the OBIS code has ${length} bytes; it needs 6`);
  const obis = obisFromBytes(reader.bytes, reader.at - 6);
  const status = reader.optionalNumber('the status');
  const time = reader.optionalTime('the time of the value');
  const unit = reader.optionalNumber('the unit');
  const scaler = reader.optionalNumber('the scaler');
  if (scaler !== undefined && (scaler < -128 || scaler > 127)) {
    throw reader.refusal('sml.type', `the scaler is ${scaler}; it must fit a signed byte`);
  }
  const valueAt = reader.at;
  const entry = { obis, status, time, unit, scaler, value: reader.absent() ? undefined : reader.value('the value') };
  const width = reader.at - valueAt - 1;
  reader.skip('the value signature');
  return signFault ? mendPowerSign(entry, width) : entry;
}

function readParameterRequest(reader: FieldReader): Buffer[] {
  reader.sequence('the parameter request', 5);
  readAddressee(reader);
  return readPath(reader);
}

function readPath(reader: FieldReader): Buffer[] {
  const path: Buffer[] = [];
  for (let left = reader.list('the tree path'); left > 0; left--) path.push(reader.octets('a step of the tree path'));
  return path;
}

function readTree(reader: FieldReader, depth: number): ParameterTree {
  reader.sequence('a parameter tree', 3);
  if (depth === MAX_DEPTH) throw reader.tooDeep('the parameter tree');
  const name = reader.octets('the parameter name');
  const { value, time } = readParameterValue(reader);
  if (reader.absent()) return { name, value, time };
  const children: ParameterTree[] = [];
  for (let left = reader.list('the child list'); left > 0; left--) children.push(readTree(reader, depth + 1));
  return { name, value, time, children };
}

/** Choice 1 is a value and 4 a time. Period entries and tuples stay as their encoded bytes. */
function readParameterValue(reader: FieldReader): Pick<ParameterTree, 'value' | 'time'> {
  if (reader.absent()) return {};
  reader.sequence('the parameter value', 2);
  if (reader.number('the kind of parameter value') === 4) return { time: reader.optionalTime('the parameter time') };
  return { value: reader.value('the parameter value') };
}

function readAttention(reader: FieldReader): MessageBody {
  reader.sequence('the Attention response', 4);
  const serverId = reader.octets('the server id');
  const number = reader.octets('the attention number');
  const text = reader.optionalOctets('the attention text');
  reader.skip('the attention details');
  return { kind: 'attention', serverId, number, text };
}
