import { aesCmac } from '../../src/base/cmac.ts';
import { decodeParticipants, encodeParticipants } from '../../src/protocol/hdlc/assignment.ts';
import { crcX25 } from '../../src/protocol/hdlc/crc.ts';
import { encodeFrame } from '../../src/protocol/hdlc/frame.ts';
import { FrameReader } from '../../src/protocol/hdlc/frame-reader.ts';
import { attention } from '../../src/protocol/sml/attention.ts';
import { statusOf, valuesOf } from '../../src/protocol/sml/client.ts';
import { decodeMessages } from '../../src/protocol/sml/decode.ts';
import { encodeMessages } from '../../src/protocol/sml/encode.ts';
import { MESSAGE_TAG, type MessageBody } from '../../src/protocol/sml/messages.ts';
import { serverIdOf } from '../../src/protocol/sml/server-id.ts';
import { encodeFile, FileCollector } from '../../src/protocol/sml/transport.ts';
import { deriveKey } from '../../src/protocol/sym/keys.ts';
import { decodeSym, encodeSym, kindOf } from '../../src/protocol/sym/messages.ts';
import { addressOf } from '../../src/protocol/wmbus/address.ts';
import { TelegramDecoder } from '../../src/protocol/wmbus/decoder.ts';
import { encodeFragments, encodeTelegram } from '../../src/protocol/wmbus/encode.ts';
import { addCrcs } from '../../src/protocol/wmbus/frame.ts';
import { formatLine, parseLine } from '../../src/protocol/wmbus/lines.ts';
import { verifyTelegram } from '../../src/protocol/wmbus/message.ts';
import { meterValues } from '../../src/protocol/wmbus/registers.ts';
import { MasterKey } from '../../src/protocol/wmbus/security.ts';
import { readTelegram } from '../../src/protocol/wmbus/telegram.ts';
import { formatValue } from '../../src/protocol/wmbus/values.ts';
import { inTwo, requireAll, type Targets } from './fuzz.ts';
import { mutateBytes, mutateText, pick } from './mutate.ts';

const hex = (text: string): Buffer => Buffer.from(text, 'hex');
const key = new MasterKey('000102030405060708090A0B0C0D0E0F');
const address = addressOf('7ELS3312345678');
const RECORDS = [
  '0C1427048502046D32371F1502FD170000',
  '8410833C01000000052B0000803F426C1F15',
  '0DFD1103434241027C0343424101000F0102',
  '0D13C21234066D0032371F150007FB00FFFFFFFFFFFFFF7F',
].map(hex);
const message = { address, accessNumber: 1, records: Buffer.concat(RECORDS.slice(0, 2)) };
const mode7 = { ...message, security: { mode: 7, key, counter: 9 } } as const;
const TELEGRAMS = [
  encodeTelegram(mode7),
  encodeTelegram({ ...message, security: { mode: 5, key }, adapter: addressOf('7EMU0100000002') }),
  encodeTelegram({ ...message, security: { mode: 0 }, ell: { control: 0x20, receiver: address } }),
  ...encodeFragments(mode7, 30),
];

const serverId = serverIdOf('1EMU0100000001');
const time = { kind: 'index', seconds: 7 } as const;
const tree = {
  name: hex('0100010800FF'),
  children: [
    { name: serverId, value: 5n },
    { name: serverId, time },
  ],
};
const entries = [
  { obis: '1-0:1.8.0*255', status: 0x1c0104, time, unit: 30, scaler: -1, value: 54_301_577n },
  { obis: '1-0:16.7.0*255', unit: 27, scaler: 0, value: -300n },
  { obis: '1-0:96.1.0*255', value: hex('1B1B1B1B0102') },
];
const BODIES: Exclude<MessageBody, { kind: 'other' }>[] = [
  { kind: 'open-request', clientId: serverId, fileId: serverId },
  { kind: 'open-response', fileId: serverId, serverId, referenceTime: time },
  { kind: 'get-list-request', clientId: serverId },
  { kind: 'get-list-response', serverId, sensorTime: time, entries },
  { kind: 'get-parameter-response', serverId, path: [tree.name], tree },
  { kind: 'set-parameter-request', path: [tree.name], tree },
  { ...attention(serverId, 'ok'), text: serverId },
  { kind: 'close-response' },
];
const transactionId = Buffer.of(1);

export const METER_FORMATS: Targets = {
  'wmbus-line': () => {
    const lines = (['hex', 'rtl_wmbus', 'wmbusmeters'] as const).map((style) =>
      formatLine(encodeTelegram(mode7), style),
    );
    return { make: (random) => mutateText(random, pick(random, lines)), read: parseLine };
  },

  'wmbus-frame': () => {
    const decoder = new TelegramDecoder({ keyFor: () => key });
    return {
      make(random) {
        const bytes = mutateBytes(random, pick(random, TELEGRAMS)).subarray(0, 240);
        if (random.next() < 0.1 || bytes.length < 12) return bytes;
        bytes[0] = bytes.length - 1;
        return addCrcs(bytes, pick(random, ['a', 'b', 'none', 'none']));
      },
      read: (bytes: Buffer) =>
        requireAll([decoder.decodeLine(bytes.toString('hex'), bytes.length % 8 ? undefined : [])]),
    };
  },

  'wmbus-records': () => ({
    make(random) {
      const records = mutateBytes(random, pick(random, RECORDS)).subarray(0, 190);
      return encodeTelegram({ ...mode7, records });
    },
    read(bytes: Buffer) {
      const { records } = verifyTelegram(readTelegram(bytes), key);
      for (const { value } of records) formatValue(value);
      return meterValues(2 + (bytes.readUInt8(bytes.length - 1) % 6), records);
    },
  }),

  'sml-transport': () => {
    const files = BODIES.map((body) => encodeFile([{ transactionId, body }]));
    return {
      make(random) {
        const bytes = mutateBytes(random, pick(random, files));
        if (bytes.length > 2) bytes.writeUInt16LE(crcX25(bytes, 0, bytes.length - 2), bytes.length - 2);
        return Buffer.concat([bytes, pick(random, files)]);
      },
      read(bytes: Buffer) {
        const collector = new FileCollector();
        requireAll(inTwo(bytes).flatMap((chunk) => collector.push(chunk)));
      },
    };
  },

  'sml-messages': () => {
    const wrap = (tag: number, content: Buffer): Buffer =>
      encodeMessages([{ transactionId, body: { kind: 'other', tag, content } }]);
    const [trailer, frame] = [4, wrap(0, Buffer.alloc(0)).length];
    const seeds = BODIES.map((body) => ({
      tag: MESSAGE_TAG[body.kind],
      content: encodeMessages([{ transactionId, body }]).subarray(frame - trailer, -trailer),
    }));
    return {
      make(random) {
        const { tag, content } = pick(random, seeds);
        return wrap(tag, mutateBytes(random, content));
      },
      read: (bytes: Buffer) =>
        decodeMessages(bytes).map(({ body }) => 'entries' in body && [valuesOf(body.entries), statusOf(body.entries)]),
    };
  },

  hdlc: () => {
    const route = { destination: [2, 1], source: [1, 1], pollFinal: true };
    const information = encodeParticipants([{ address: 2, slot: 1, serverId: serverId.toString('hex') }]);
    const frames = [
      encodeFrame({ ...route, type: 'UI', information }),
      encodeFrame({ ...route, type: 'I', information: hex('7EA0'), sendSequence: 3, segmented: true }),
      encodeFrame({ ...route, type: 'SNRM' }),
    ];
    return {
      make(random) {
        const bytes = mutateBytes(random, pick(random, frames));
        if (bytes.length < 11 || random.next() < 0.2) return bytes;
        if (random.next() < 0.7) bytes.writeUInt16BE(0xa000 | ((bytes.length - 2) & 0x7ff), 1);
        for (const at of [8, bytes.length - 3]) bytes.writeUInt16LE(crcX25(bytes, 1, at), at);
        return bytes;
      },
      read(bytes: Buffer) {
        const reader = new FrameReader();
        const receptions = [...inTwo(bytes).flatMap((chunk) => reader.push(chunk)), ...reader.flush()];
        requireAll(receptions);
        for (const { frame } of receptions) if (frame?.type === 'UI') decodeParticipants(frame.information);
      },
    };
  },

  sym: () => {
    const secret = { serverId, key: Buffer.from(key.bytes) };
    const fields = { meterCertificate: serverId, meterKey: serverId, gatewayCertificate: serverId };
    const offer = { challenge: serverId, suites: hex('C02B'), curves: hex('001A'), pairing: hex('') };
    const hello = encodeSym('hello', 0, { serverId, challenge: serverId }, secret);
    const sealed = [
      { body: encodeSym('offer', 1, offer, secret).subarray(0, -16), macKey: deriveKey('Kmac', 1, secret) },
      { body: encodeSym('pair', 1, fields, secret).subarray(0, -16), macKey: deriveKey('Lmac', 1, secret) },
    ];
    return {
      make(random) {
        if (random.next() < 0.4) return mutateBytes(random, hello);
        const { body, macKey } = pick(random, sealed);
        const bytes = mutateBytes(random, body);
        return Buffer.concat([bytes, aesCmac(macKey, bytes)]);
      },
      read: (bytes: Buffer) => decodeSym(kindOf(bytes) ?? 'offer', bytes, secret),
    };
  },
};
