import { normaliseDeviceId } from '../../base/device-id.ts';
import { attempt, Rejection } from '../../base/rejection.ts';
import type { Certificate } from '../../pki/certificate.ts';
import { openEnvelope, readEnvelope } from '../../protocol/cms/envelope.ts';
import type { Decrypter } from '../../protocol/cms/keys.ts';
import { payloadOf } from '../../protocol/cms/message.ts';
import { describeReference, type Party, readParty, refersTo } from '../../protocol/cms/party.ts';
import { readSignedData, type SignedData, verifySignedData } from '../../protocol/cms/signed-data.ts';
import { decodeReport } from '../../protocol/report/decode.ts';
import type { Report } from '../../protocol/report/report.ts';

const MOST_CERTIFICATES = 8;

export interface ReceivedReport {
  readonly report: Report;
  readonly cms: Buffer;
  readonly xml: Buffer;
  /** The gateway that signed. Missing if an administrator forwarded the report under its own signature. */
  readonly gatewayId: string | undefined;
}

export interface ReportKeys {
  readonly decrypter: Decrypter;
  /** For messages that do not carry their signer's certificate. */
  readonly knownSigners: readonly Party[];
  /** Refuses a signer that the PKI does not vouch for. */
  readonly validate: (certificate: Buffer) => Certificate;
}

/** The private key is used only after the signer and the signature have passed. */
export async function openReport(cms: Buffer, keys: ReportKeys): Promise<ReceivedReport> {
  const signed = readSignedData(cms);
  const signer = signerOf(signed, keys.knownSigners);
  const { role, commonName } = keys.validate(signer.certificate);
  const { content } = verifySignedData(signed, [signer]);
  const xml = payloadOf(await openEnvelope(readEnvelope(content), [keys.decrypter]));
  const report = decodeReport(xml);
  const gatewayId = role === 'SMGW' ? commonName.replace(/\..*/s, '').toUpperCase() : undefined;
  if (gatewayId) requireOwnReport(report, gatewayId);
  return { report, cms, xml, gatewayId };
}

function signerOf({ certificates, signedBy }: SignedData, known: readonly Party[]): Party {
  const signer =
    known.find((party) => refersTo(signedBy, party)) ??
    certificates
      .slice(0, MOST_CERTIFICATES)
      .map(readParty)
      .find((party) => refersTo(signedBy, party));
  if (signer) return signer;
  const message = `the report is signed with ${describeReference(signedBy)}, and does not carry that certificate`;
  throw new Rejection('cms.unknown-signer', message);
}

/** A gateway speaks under its own id or a pseudonym, never under another device's id. */
function requireOwnReport({ sender }: Report, gatewayId: string): void {
  const claimed = attempt(() => normaliseDeviceId(sender));
  if (claimed instanceof Rejection || claimed === gatewayId) return;
  throw new Rejection('emt.foreign-sender', `the report names ${claimed} as its sender, but ${gatewayId} signed it`);
}
