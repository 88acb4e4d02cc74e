import { signedText } from '../../protocol/billing-xml/inner-signature.ts';
import type { ValueList } from '../../protocol/billing-xml/value-list.ts';
import type { EvaluationProfile } from '../../protocol/profiles/evaluation.ts';
import { encodeReport } from '../../protocol/report/encode.ts';
import type { Report, ReportChannel } from '../../protocol/report/report.ts';
import type { Period } from './engine/outcome.ts';

export type Signer = (message: Buffer) => Promise<Buffer>;

export function channelOf({ owner, obis, unit, values }: ValueList): ReportChannel {
  const entries = values.map(({ raw, captureTime, targetTime = captureTime, status }) => ({
    raw,
    captureTime,
    targetTime,
    status,
  }));
  return { owner, obis, unit, scaler: values[0]?.scaler ?? 0, entries };
}

/** FPR_PSE.1: under a pseudonym, nothing names the gateway, a meter, the metering point or the profile. */
export function reportOf(
  { id, gatewayId, period }: { readonly id: string; readonly gatewayId: string; readonly period: Period },
  { id: profileId, taf, meteringPoint, pseudonym }: EvaluationProfile,
  lists: readonly ValueList[],
): Report {
  const report = { id, taf, period, cover: false, channels: lists.map(channelOf) };
  if (pseudonym === undefined) return { ...report, sender: gatewayId, profileId, meteringPoint };
  const owners = [...new Set(lists.map(({ owner }) => owner))].sort();
  const alias = (owner: string): string =>
    owners.length === 1 ? pseudonym : `${pseudonym}-${owners.indexOf(owner) + 1}`;
  const channels = report.channels.map((channel) => ({ ...channel, owner: alias(channel.owner) }));
  return { ...report, sender: pseudonym, profileId: pseudonym, channels };
}

/** TR-03109-1 4.2 asks for them up to TAF 9. Under a pseudonym they would give the gateway away. */
export function needsInnerSignatures({ taf, pseudonym }: EvaluationProfile): boolean {
  return taf <= 9 && pseudonym === undefined;
}

export async function withInnerSignatures(report: Report, sign: Signer): Promise<Report> {
  const channels = [];
  for (const channel of report.channels) {
    const signature = await sign(signedText(channel));
    const entries = channel.entries.map((entry, index, all) =>
      index === all.length - 1 ? { ...entry, signature } : entry,
    );
    channels.push({ ...channel, entries });
  }
  return { ...report, channels };
}

/** Room for a 64-bit value and what else may vary with it: its element's name, its scaler, a time's milliseconds. */
const ROOM_PER_ENTRY = 64;
export const BLOCK = 1024;

/** FPR_CON.1.1: the document's length follows from how many values it holds, never from what they are. */
export function concealed(report: Report, atLeast = 0): string {
  const document = encodeReport(report);
  let length = Buffer.byteLength(document);
  for (const { scaler, entries } of report.channels) {
    length += 4 - String(scaler).length;
    for (const { raw, captureTime } of entries) {
      const unsignedTags = raw >= 2n ** 63n ? 2 * '_unsigned'.length : 0;
      const milliseconds = captureTime % 1000 === 0 ? 0 : '.000'.length;
      length += ROOM_PER_ENTRY - String(raw).length - String(scaler).length - unsignedTags - milliseconds;
    }
  }
  const size = Math.ceil(Math.max(length, atLeast) / BLOCK) * BLOCK;
  return document + '\n'.repeat(Math.max(0, size - Buffer.byteLength(document)));
}
