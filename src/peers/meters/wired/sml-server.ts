import { type Obis, obisToHex } from '../../../base/obis.ts';
import { attempt, Rejection } from '../../../base/rejection.ts';
import { SECOND } from '../../../base/time.ts';
import { type AttentionMeaning, attention } from '../../../protocol/sml/attention.ts';
import type { ListEntry, MessageBody, SmlMessage, SmlTime, SmlValue } from '../../../protocol/sml/messages.ts';
import { entryOfTree, OBJECT, objectAt, objectTree } from '../../../protocol/sml/objects.ts';
import type { PairingMemory } from '../../../protocol/sym/meter-side.ts';
import { pairingFromDer, pairingToDer } from '../../../protocol/sym/pairing.ts';
import type { Meter } from '../meter.ts';
import type { Reading } from '../reading.ts';

const LIST_NAME = Buffer.from('0100620AFFFF', 'hex');
/** The first of the device classes of FNN basic meters (detail specification, table 9.3). */
const DEVICE_CLASS = Buffer.from('8181C78260FF', 'hex');
const HARDWARE = Buffer.from('smgw emulated meter');

/** Further objects of a meter, by their OBIS codes as twelve hex digits in capitals. They exist only inside TLS. */
export interface Parameters {
  get(obisHex: string): Buffer | undefined;
  /** Tells whether the value was taken. */
  set(obisHex: string, value: Buffer): boolean;
}

export interface SmlHost {
  readonly meter: Meter;
  readonly serverId: Buffer;
  readonly memory: PairingMemory;
  readonly parameters: Parameters | undefined;
  /** Whether the request came inside TLS. Outside it, the meter gives only its identity. */
  readonly secure: boolean;
}

/** Answers a request file. All of its values come from one reading. */
export function answerFile(requests: readonly SmlMessage[], host: SmlHost): SmlMessage[] {
  const reading = host.meter.read();
  const framed = requests[0]?.body.kind === 'open-request' && requests.at(-1)?.body.kind === 'close-request';
  return requests.map(({ transactionId, body }) => {
    const answer = framed ? answerMessage(body, reading, host) : 'unexpected message';
    return { transactionId, body: typeof answer === 'string' ? attention(host.serverId, answer) : answer };
  });
}

function answerMessage(request: MessageBody, reading: Reading, host: SmlHost): MessageBody | AttentionMeaning {
  const { serverId } = host;
  const time: SmlTime = { kind: 'index', seconds: Math.floor(reading.at / SECOND) % 2 ** 32 };
  switch (request.kind) {
    case 'open-request':
      if (request.serverId && !request.serverId.equals(serverId)) return 'unknown server id';
      return { ...request, kind: 'open-response', serverId, referenceTime: time };
    case 'close-request':
      return { kind: 'close-response' };
    case 'get-list-request': {
      const registers = host.secure ? reading.values.map(({ obis }) => obis) : [];
      const entries = [OBJECT.deviceId, OBJECT.firmware, ...registers].flatMap(
        (obis) => entry(obis, reading, host) ?? [],
      );
      const { clientId } = request;
      return { kind: 'get-list-response', clientId, serverId, listName: LIST_NAME, sensorTime: time, entries };
    }
    case 'get-parameter-request': {
      const obis = objectAt(request.path);
      if (!obis) return 'unknown designator';
      const found = entry(obis, reading, host) ?? {
        value: host.secure ? host.parameters?.get(obisToHex(obis).toUpperCase()) : undefined,
      };
      if (found.value === undefined) return host.secure ? 'unknown designator' : 'cannot read';
      return { kind: 'get-parameter-response', serverId, path: request.path, tree: objectTree(request.path, found) };
    }
    case 'set-parameter-request': {
      const obis = objectAt(request.path);
      if (!obis) return 'unknown designator';
      return host.secure ? write(entryOfTree(obis, request.tree), host) : 'cannot write';
    }
    default:
      return 'unexpected message';
  }
}

function entry(obis: Obis, { values, status }: Reading, host: SmlHost): ListEntry | undefined {
  const identity = identityValue(obis, host);
  if (identity) return { obis, value: identity };
  if (!host.secure) return undefined;
  if (obis === OBJECT.statusWord) return { obis, value: BigInt(status) };
  const register = values.find((value) => value.obis === obis);
  return register && { obis, status, unit: register.unit, scaler: register.scaler, value: register.raw };
}

function identityValue(obis: Obis, { meter, serverId }: SmlHost): SmlValue | undefined {
  if (obis === OBJECT.deviceId) return serverId;
  if (obis === OBJECT.firmware) return Buffer.from(meter.firmware);
  if (obis === OBJECT.deviceClass) return DEVICE_CLASS;
  return obis === OBJECT.hardware ? HARDWARE : undefined;
}

function write({ obis, value }: ListEntry, host: SmlHost): AttentionMeaning {
  if (obis === OBJECT.clearMagneticTampering || obis === OBJECT.clearMechanicalTampering) {
    host.meter.removeFaults('tampering');
    return 'ok';
  }
  if (!Buffer.isBuffer(value)) return 'cannot write';
  if (obis === OBJECT.meterCertificateAndKey || obis === OBJECT.gatewayCertificate) {
    return attempt(() => renew(obis, value, host.memory)) instanceof Rejection ? 'out of range' : 'ok';
  }
  return host.parameters?.set(obisToHex(obis).toUpperCase(), value) ? 'ok' : 'cannot write';
}

/** New certificates serve from the next handshake on (detail specification, 9.3.1 and 9.3.2). */
function renew(obis: Obis, value: Buffer, memory: PairingMemory): void {
  if (!memory.pairing) throw new Rejection('sym.credentials', 'the meter is not paired');
  const change = obis === OBJECT.gatewayCertificate ? { gatewayCertificate: value } : splitCertificateAndKey(value);
  memory.replace(pairingFromDer({ ...pairingToDer(memory.pairing), ...change }));
}

/** A certificate is a SEQUENCE with two length bytes. */
function splitCertificateAndKey(value: Buffer): { meterCertificate: Buffer; meterKey: Buffer } {
  const length = value.length < 4 ? 0 : 4 + value.readUInt16BE(2);
  return { meterCertificate: value.subarray(0, length), meterKey: value.subarray(length) };
}
