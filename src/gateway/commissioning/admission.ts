import type { z } from 'zod';
import type { Timer } from '../../base/clock.ts';
import { InputError, Rejection } from '../../base/rejection.ts';
import { formatInstant, parseDuration, parseInstant } from '../../base/time.ts';
import { readCertificate } from '../../pki/certificate.ts';
import { secretOf } from '../../protocol/commissioning/install-code.ts';
import { outOfOrder } from '../../protocol/commissioning/progress.ts';
import { admitDevice } from '../../protocol/management/commissioning.ts';
import { type MeterProfile, meterProfile } from '../../protocol/profiles/meter.ts';
import { DEVICE_HEARD, STEP_TAKEN, WINDOW_MISSED } from '../audit/events/commissioning.ts';
import type { Context } from '../context.ts';
import { type DeviceRecord, isPresent, type Ledger } from './ledger.ts';

type Request = z.output<typeof admitDevice.input>;

const MOST_DEVICES = 600;

/** Pairing windows. A device is in once it has proved its install code within its window. */
export class Admission {
  readonly #context: Context;
  readonly #ledger: Ledger;
  readonly #windows = new Map<string, Timer>();

  constructor(context: Context, ledger: Ledger) {
    this.#context = context;
    this.#ledger = ledger;
    for (const record of ledger.all()) if (record.stage === 'admitted') this.#watch(record);
    context.serve(admitDevice, (request, { identity }) => {
      this.#admit(request, identity);
      return ledger.progress;
    });
    // A verified record shows that the meter has the key.
    context.on(context.meterRecords, ({ meterId, values }) => {
      const record = this.#windows.has(meterId) ? ledger.get(meterId) : undefined;
      if (record?.stage === 'admitted') this.#hear({ ...record, mainRegister: values[0]?.obis });
    });
  }

  /** The TLS handshake has shown that the device has the certificate's key. */
  recognise(certificate: string): void {
    const { configuration, gatewayId } = this.#context;
    if (this.#windows.size === 0) return;
    const shown = readCertificate(certificate).fingerprint;
    const record = this.#ledger
      .all()
      .find(({ stage, fingerprint }) => stage === 'admitted' && fingerprint && shown.startsWith(fingerprint));
    if (!record) return;
    configuration.apply({ install: [{ kind: 'han-device', id: record.device, certificate }] }, gatewayId);
    this.#hear(record);
  }

  #admit(request: Request, subject: string): void {
    const { configuration, audit, clock } = this.#context;
    const { device, kind, link, installCode, window } = request;
    this.#ledger.requireOperation();
    this.#requireRoom(device);
    const windowEnds = formatInstant(clock.now() + parseDuration(window));
    const proof = kind === 'meter' ? { link } : { fingerprint: secretOf(installCode) };
    const record: DeviceRecord = { device, kind, stage: 'admitted', windowEnds, holders: {}, joined: [], ...proof };
    const install = kind === 'meter' ? [profileFor(request)] : [];
    this.#ledger.put(record, () => {
      audit.record(STEP_TAKEN, { subject, message: `${kind} ${device} may pair until ${windowEnds}` });
      configuration.apply({ install }, subject);
    });
    this.#watch(record);
  }

  #requireRoom(device: string): void {
    const known = this.#ledger.get(device);
    if (known && isPresent(known) && known.stage !== 'admitted') {
      throw outOfOrder(`${device} has paired already`, `decommission ${device}`);
    }
    if (!known && this.#ledger.all().length >= MOST_DEVICES) {
      throw new Rejection('commissioning.too-many', `a gateway admits ${MOST_DEVICES} devices in its life at most`);
    }
  }

  #watch({ device, windowEnds }: DeviceRecord): void {
    this.#windows.get(device)?.cancel();
    this.#windows.set(
      device,
      this.#context.clock.at(parseInstant(windowEnds), () => this.#close(device)),
    );
  }

  #hear(record: DeviceRecord): void {
    const { device, kind } = record;
    const message = `${kind} ${device} has paired, and is ready to be ${kind === 'meter' ? 'commissioned' : 'joined'}`;
    this.#ledger.put({ ...record, stage: 'heard' }, () =>
      this.#context.audit.record(DEVICE_HEARD, { subject: device, message }),
    );
  }

  #close(device: string): void {
    const { configuration, audit, gatewayId } = this.#context;
    const record = this.#ledger.get(device);
    this.#windows.delete(device);
    if (record?.stage !== 'admitted') return;
    const message = `${record.kind} ${device} was not heard in its pairing window. Check its link and install code, and admit it again`;
    this.#ledger.put({ ...record, stage: 'missed', fingerprint: undefined }, () => {
      audit.record(WINDOW_MISSED, { subject: device, message });
      if (record.kind === 'meter') configuration.apply({ remove: [{ kind: 'meter', id: device }] }, gatewayId);
    });
  }
}

function profileFor({ device, link, installCode, interval, consumer }: Request): MeterProfile {
  if (!link) throw new InputError('commissioning.link', `say how meter ${device} is linked: wmbus or hdlc`);
  return meterProfile.parse({ kind: 'meter', id: device, link, key: secretOf(installCode), interval, consumer });
}
