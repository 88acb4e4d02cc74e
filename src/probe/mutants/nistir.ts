import type { Entry } from '../../gateway/system/firmware/ledger.ts';
import { alterAudit, alterTable, extraPart, type Mutant, misleadPart, overriding } from './mutant.ts';

export const MUTANTS: readonly Mutant[] = [
  {
    name: 'activates-on-arrival',
    defect: 'An image is activated as soon as it has been verified.',
    probes: ['RTP.NEMA-9.2'],
    assembly: () =>
      alterTable<Entry>('firmware/updates', (updates) => ({
        put: (device, entry) =>
          updates.put(device, entry.state === 'ready' ? { ...entry, state: 'activating' } : entry),
      })),
  },
  {
    name: 'takes-expired-firmware-signer',
    defect: "The dates in the certificate of an image's signer are not looked at.",
    probes: ['RTP.NEMA-11.2'],
    assembly: () =>
      misleadPart('firmware-update', ({ identity }) => ({
        identity: overriding(identity, { certificateTime: undefined }),
      })),
  },
  {
    name: 'falls-back-quietly',
    defect: 'A failed upgrade is logged, and the administrator gets no alarm.',
    probes: ['RTP.NEMA-2b.1'],
    assembly: () =>
      alterAudit((audit) => ({
        record: (event, details) =>
          audit.record(event.type === 'firmware.failed' ? { ...event, alarm: undefined } : event, details),
      })),
  },
  {
    name: 'logs-no-upgrade-attempt',
    defect: 'Only the result of an upgrade is logged.',
    probes: ['RTP.NEMA-5.1'],
    assembly: () =>
      alterAudit((audit) => ({
        record(event, details) {
          if (event.type !== 'firmware.requested') audit.record(event, details);
        },
      })),
  },
  {
    name: 'pauses-metering-for-download',
    defect: 'Readings are dropped while an image is being downloaded.',
    probes: ['RTP.NEMA-8.1'],
    assembly: () =>
      misleadPart('wired-lmn', ({ store, meterRecords }) => ({
        meterRecords: overriding(meterRecords, {
          emit(record) {
            const updates = store.table<Entry>('firmware/updates').range();
            if (!updates.some(({ value }) => value.state === 'downloading')) meterRecords.emit(record);
          },
        }),
      })),
  },
  {
    name: 'upgrade-erases-profiles',
    defect: 'The activation of new firmware erases the evaluation profiles.',
    probes: ['RTP.NEMA-7.1'],
    assembly: () =>
      extraPart(({ on, audit, store }) =>
        on(audit.written, ({ event }) => {
          if (event.type !== 'firmware.activation') return;
          store.table('profiles').deleteRange({ from: 'evaluation/', to: 'evaluation/~' });
        }),
      ),
  },
];
