import { plainData, readContentInfo, writeContentInfo } from '../../../src/protocol/cms/content.ts';
import { openEnvelope, readEnvelope } from '../../../src/protocol/cms/envelope.ts';
import { encryptPayload, payloadOf } from '../../../src/protocol/cms/message.ts';

// An envelope without the signature around it, as `openssl cms -encrypt` makes one.

export async function encrypt(payload, options) {
  return writeContentInfo(await encryptPayload(plainData(payload), options));
}

export async function decrypt(message, { decrypters }) {
  return payloadOf(await openEnvelope(readEnvelope(readContentInfo(message)), decrypters));
}
