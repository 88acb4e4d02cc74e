import type { Context } from '../../gateway/context.ts';
import type { Report } from '../../gateway/wan/outbox.ts';
import { decodeReport } from '../../protocol/report/decode.ts';
import { encodeReport } from '../../protocol/report/encode.ts';
import { type Mutant, misleadPart, overriding, type Swap } from './mutant.ts';

/** Changes or drops each report on its way into the outbox. */
function alterReports(change: (report: Report, context: Context) => Report | undefined): Swap {
  return misleadPart('metering', (context) => ({
    outbox: overriding(context.outbox, {
      put(message) {
        const changed = message.kind === 'report' ? change(message, context) : message;
        if (changed) context.outbox.put(changed);
      },
    }),
  }));
}

export const MUTANTS: readonly Mutant[] = [
  {
    name: 'compresses-its-padding',
    defect: 'A report is padded before it is compressed, so its size follows from its values.',
    probes: ['FPR_CON.1'],
    assembly: () => alterReports((report) => ({ ...report, padTo: undefined })),
  },
  {
    name: 'falls-silent',
    defect: 'A recipient for whom there is nothing to send is not called.',
    probes: ['FPR_CON.1'],
    assembly: () => alterReports((report) => (report.cover ? undefined : report)),
  },
  {
    name: 'leaks-meter-id-under-pseudonym',
    defect: "Under a pseudonym, a report's registers still carry the id of the meter.",
    probes: ['FPR_PSE.1'],
    assembly: () =>
      alterReports((message, { configuration }) => {
        const report = decodeReport(message.content);
        const [meter] =
          configuration.all('evaluation').find(({ pseudonym }) => pseudonym === report.sender)?.meters ?? [];
        const channels = report.channels.map((channel) => ({ ...channel, owner: meter ?? channel.owner }));
        return { ...message, content: encodeReport({ ...report, channels }) };
      }),
  },
  {
    name: 'sends-pseudonyms-directly',
    defect: "A pseudonymised report goes straight to its recipient, under the gateway's own signature.",
    probes: ['FPR_PSE.1'],
    assembly: () => alterReports((report) => ({ ...report, viaAdministrator: false })),
  },
];
