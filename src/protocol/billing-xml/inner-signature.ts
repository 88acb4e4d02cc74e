import { verify } from 'node:crypto';
import { formatDecimal } from '../../base/decimal.ts';
import type { ReportChannel } from '../report/report.ts';

/**
 * The bytes under an inner signature: a line that names the channel, and a line for each entry. A signature on an entry
 * covers that entry and the unsigned ones just before it, so a long series needs only one.
 */
export function signedText({ owner, obis, unit, scaler, entries }: ReportChannel): Buffer {
  const lines = entries.map(
    ({ raw, targetTime, captureTime, status }) =>
      `${targetTime} ${captureTime} ${formatDecimal({ raw, scaler })} ${status}\n`,
  );
  return Buffer.from(`smgw-values-1 ${owner} ${obis} ${unit}\n${lines.join('')}`);
}

/** Whether the gateway with this signature certificate (PEM) vouches for every entry (FCO_NRO.2). */
export function hasGenuineEntries(channel: ReportChannel, certificate: string): boolean {
  let covered = 0;
  for (const [index, { signature }] of channel.entries.entries()) {
    if (!signature) continue;
    const text = signedText({ ...channel, entries: channel.entries.slice(covered, index + 1) });
    if (!verify('sha256', text, { key: certificate, dsaEncoding: 'ieee-p1363' }, signature)) return false;
    covered = index + 1;
  }
  return covered === channel.entries.length;
}
