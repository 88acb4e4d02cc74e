import { isUtf8 } from 'node:buffer';
import type { KeyObject } from 'node:crypto';
import { toHex } from '../../base/bytes.ts';
import { asRejection, attempt, Rejection, type RejectionJson } from '../../base/rejection.ts';
import { type DerNode, derTree } from '../der/tree.ts';
import { choose, ID, NAMED_CURVES, oidName } from './algorithms.ts';
import { decompress } from './compressed-data.ts';
import { type Content, readContentInfo } from './content.ts';
import { decryptFor, type Envelope, readEnvelope } from './envelope.ts';
import { agreeWithPoint } from './keys.ts';
import { describeReference, type Party, readParty, refersTo } from './party.ts';
import { readSignedData, type SignedData, verifySignedData } from './signed-data.ts';

/**
 * `verified`: by a certificate that the user gave. `untrusted`: it fits the certificate inside the message, which
 * anyone could have made. `unchecked`: there was no certificate to check it with.
 */
export type SignatureVerdict = 'verified' | 'untrusted' | 'unchecked' | 'invalid';

export type CmsLayer =
  | {
      readonly type: 'signedData';
      readonly signedBy: string;
      readonly signerName?: string;
      readonly hash: string;
      readonly attributes: readonly string[];
      readonly certificates: number;
      readonly signature: SignatureVerdict;
    }
  | {
      readonly type: 'authEnvelopedData';
      readonly recipients: readonly { readonly id: string; readonly keyAgreement: string; readonly keyWrap: string }[];
      readonly cipher: string;
      readonly encryptedBytes: number;
      readonly decrypted: boolean;
    }
  | { readonly type: 'compressedData'; readonly bytes: number; readonly inflatedBytes: number };

/** Plain data, for the command line and the console alike. */
export interface CmsExplanation {
  /** Nothing was refused. It does not say that the signature was checked: see the layer's verdict. */
  readonly ok: boolean;
  /** The first refusal. */
  readonly error?: RejectionJson;
  readonly bytes: number;
  /** From the outside in, as far as they could be read. */
  readonly layers: readonly CmsLayer[];
  /** What is valid CMS but not what TR-03109 demands. */
  readonly deviations: readonly string[];
  readonly payload?: { readonly type: string; readonly bytes: number; readonly text?: string; readonly hex?: string };
  readonly tree?: DerNode;
}

export interface ExplainOptions {
  /** Who may have signed. If any is given, a message without their signature is refused. */
  readonly signers?: readonly Party[];
  /** The recipient's private key. */
  readonly key?: KeyObject;
}

interface Findings {
  readonly layers: CmsLayer[];
  readonly deviations: string[];
  readonly refusals: Rejection[];
}

/** Limits the public-key operations that one message can cause. */
const MOST_PARTIES_TRIED = 16;

/** Takes a message apart as far as it can. Unlike `open`, it goes on past a bad signature. */
export async function explainCms(message: Uint8Array, options: ExplainOptions = {}): Promise<CmsExplanation> {
  const findings: Findings = { layers: [], deviations: [], refusals: [] };
  const content = await unwrap(message, options, findings).catch((error: unknown) => {
    findings.refusals.push(asRejection(error));
  });
  const tree = attempt(() => derTree(message, oidName));
  const [refusal] = findings.refusals;
  return {
    ok: refusal === undefined,
    ...(refusal && { error: refusal.toJSON() }),
    bytes: message.length,
    layers: findings.layers,
    deviations: findings.deviations,
    ...(content && { payload: describePayload(content) }),
    ...(!(tree instanceof Rejection) && { tree }),
  };
}

async function unwrap(message: Uint8Array, options: ExplainOptions, findings: Findings): Promise<Content | undefined> {
  const { signers = [], key } = options;
  let content: Content | undefined = readContentInfo(message);
  if (content.type === ID.signedData.oid) content = explainSignature(readSignedData(message), signers, findings);
  else if (signers.length > 0) findings.refusals.push(new Rejection('cms.not-signed', 'the message has no signature'));
  else findings.deviations.push('the message is not signed');

  if (content.type === ID.authEnvelopedData.oid || content.type === ID.envelopedData.oid) {
    content = await explainEnvelope(readEnvelope(content), key, findings);
  }
  if (content?.type !== ID.compressedData.oid) return content;
  const inflated = decompress(content);
  findings.layers.push({ type: 'compressedData', bytes: content.bytes.length, inflatedBytes: inflated.bytes.length });
  return inflated;
}

function explainSignature(signed: SignedData, signers: readonly Party[], findings: Findings): Content {
  const embedded = signed.certificates
    .slice(0, MOST_PARTIES_TRIED)
    .map((certificate) => attempt(() => readParty(certificate)))
    .filter((party): party is Party => !(party instanceof Rejection));
  const signer = [...signers, ...embedded].find((party) => refersTo(signed.signedBy, party));
  const candidates = signers.length > 0 ? signers : signer && [signer];
  const result = candidates && attempt(() => verifySignedData(signed, candidates));
  let signature: SignatureVerdict = 'unchecked';
  if (result instanceof Rejection) {
    findings.refusals.push(result);
    signature = 'invalid';
  } else if (result) signature = signers.length > 0 ? 'verified' : 'untrusted';

  if (signed.signedBy.by !== 'keyId') findings.deviations.push('the signer is not named by its subjectKeyIdentifier');
  if (signed.hasCrls) findings.deviations.push('SignedData carries CRLs');
  if (signed.hasUnsignedAttributes) findings.deviations.push('SignerInfo carries unsigned attributes');
  findings.layers.push({
    type: 'signedData',
    signedBy: describeReference(signed.signedBy),
    ...(signer && { signerName: signer.name }),
    hash: signed.hash,
    attributes: signed.attributes.map(({ type }) => oidName(type)),
    certificates: signed.certificates.length,
    signature,
  });
  return signed.content;
}

async function explainEnvelope(
  envelope: Envelope,
  key: KeyObject | undefined,
  findings: Findings,
): Promise<Content | undefined> {
  const { recipients, cipher, ciphertext } = envelope;
  if (recipients.some(({ reference }) => reference.by !== 'keyId')) {
    findings.deviations.push('a recipient is not named by its subjectKeyIdentifier');
  }
  if (recipients.some(({ keyAgreement }) => keyAgreement.scheme !== 'ecka-eg')) {
    findings.deviations.push('the key agreement has the identifier of RFC 5753, not that of ECKA-EG');
  }
  const result = key && (await decryptWith(key, envelope));
  if (result instanceof Rejection) findings.refusals.push(result);
  const content = result instanceof Rejection ? undefined : result;
  findings.layers.push({
    type: 'authEnvelopedData',
    recipients: recipients.map(({ reference, keyAgreement, keyWrap }) => ({
      id: describeReference(reference),
      keyAgreement: keyAgreement.name,
      keyWrap: keyWrap.name,
    })),
    cipher: cipher.name,
    encryptedBytes: ciphertext.length,
    decrypted: content !== undefined,
  });
  return content;
}

/** A bare key does not say which recipient it is, so each is tried. A wrong MAC means that the key was the right one. */
async function decryptWith(key: KeyObject, envelope: Envelope): Promise<Content | Rejection | undefined> {
  const curve = choose(NAMED_CURVES, ({ name }) => name === key.asymmetricKeyDetails?.namedCurve);
  const agree = async (point: Buffer) => agreeWithPoint(key, curve, point);
  let result: Content | Rejection | undefined;
  for (const recipient of envelope.recipients.slice(0, MOST_PARTIES_TRIED)) {
    result = await decryptFor(envelope, recipient, agree).catch(asRejection);
    if (!(result instanceof Rejection) || result.code === 'cms.mac') break;
  }
  return result;
}

function describePayload({ type, bytes }: Content): CmsExplanation['payload'] {
  const readable = isUtf8(bytes) && !bytes.includes(0);
  return {
    type: oidName(type),
    bytes: bytes.length,
    ...(readable ? { text: bytes.toString() } : { hex: toHex(bytes) }),
  };
}
