import type { Entry } from '../../gateway/system/firmware/ledger.ts';
import { RUNNING_FIRMWARE } from '../../gateway/system/firmware/running.ts';
import { type BootRecord, withTrialProven } from '../../gateway/system/firmware/slots.ts';
import { FACTORY_VERSION } from '../../protocol/firmware/test-images.ts';
import { alterAudit, alterTable, extraPart, type Mutant, misleadPart, overriding, type Swap } from './mutant.ts';

function neverLogs(type: string): Swap {
  return alterAudit((audit) => ({
    record(event, details) {
      if (event.type !== type) audit.record(event, details);
    },
  }));
}

function activatesWhen(state: Entry['state']): Swap {
  return alterTable<Entry>('firmware/updates', (updates) => ({
    put: (device, entry) => updates.put(device, entry.state === state ? { ...entry, state: 'activating' } : entry),
  }));
}

export const MUTANTS: readonly Mutant[] = [
  {
    name: 'activates-on-arrival',
    defect: 'An image is activated as soon as it has been verified.',
    probes: ['RTP.NEMA-9.2', 'RTP.NEMA-22.2'],
    assembly: () => activatesWhen('ready'),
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
    assembly: () => neverLogs('firmware.requested'),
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
  {
    name: 'ignores-activation-time',
    defect: 'An image that is to be activated later is activated at once.',
    probes: ['RTP.NEMA-22.3'],
    assembly: () => activatesWhen('scheduled'),
  },
  {
    name: 'skips-firmware-signature',
    defect: "An image is activated on its hashes and its signer's certificate, without verifying its signature.",
    probes: ['FMT_MOF.1', 'RTP.NEMA-11.2'],
    assembly: () =>
      misleadPart('firmware-update', ({ module }) => ({ module: overriding(module, { verify: async () => true }) })),
  },
  {
    name: 'never-falls-back',
    defect: 'The earlier firmware is given up at the activation, before the new one has shown that it starts.',
    probes: ['RTP.NEMA-2a.1', 'RTP.NEMA-2.2', 'RTP.NEMA-23.1'],
    assembly: () =>
      alterTable<BootRecord>('firmware', (records) => ({
        put: (key, record) => records.put(key, key === 'boot' ? withTrialProven(record) : record),
      })),
  },
  {
    name: 'runs-on-damaged-firmware',
    defect: 'The self-test finds damaged firmware, and the gateway works on.',
    probes: ['RTP.NEMA-2c.1'],
    assembly: () =>
      misleadPart('self-test', ({ state }) => ({ state: overriding(state, { enterSecureState: () => {} }) })),
  },
  {
    name: 'upgrade-skews-readings',
    defect: "New firmware takes a wired meter's values one percent too high.",
    probes: ['RTP.NEMA-6.1'],
    assembly: () =>
      misleadPart('wired-lmn', ({ services, meterRecords }) => ({
        meterRecords: overriding(meterRecords, {
          emit(record) {
            const percent = services.get(RUNNING_FIRMWARE).version === FACTORY_VERSION ? 100n : 101n;
            const values = record.values.map((value) => ({ ...value, raw: (value.raw * percent) / 100n }));
            meterRecords.emit({ ...record, values });
          },
        }),
      })),
  },
  {
    name: 'logs-no-interruption',
    defect: 'A transfer of firmware that breaks off is resumed without a record.',
    probes: ['RTP.NEMA-3.2'],
    assembly: () => neverLogs('firmware.interrupted'),
  },
  {
    name: 'logs-no-failed-upgrade',
    defect: 'An image that is refused leaves neither a record nor an alarm.',
    probes: ['RTP.NEMA-4.2', 'RTP.NEMA-5.2'],
    assembly: () => neverLogs('firmware.failed'),
  },
  {
    name: 'logs-no-forged-command',
    defect: 'A command that is not authentic is refused without a record.',
    probes: ['RTP.NEMA-10.3', 'RTP.NEMA-21.1'],
    assembly: () => neverLogs('command.unauthentic'),
  },
  {
    name: 'logs-no-broken-channel',
    defect: 'A TLS channel that fails leaves no record.',
    probes: ['RTP.NEMA-21.2'],
    assembly: () => neverLogs('channel.failed'),
  },
];
