import { createHash } from 'node:crypto';
import { attempt, Rejection } from '../../base/rejection.ts';
import type { MeterProfile } from '../../protocol/profiles/meter.ts';
import { FragmentJoiner } from '../../protocol/wmbus/fragments.ts';
import { guessFormat, stripCrcs } from '../../protocol/wmbus/frame.ts';
import { verifyTelegram } from '../../protocol/wmbus/message.ts';
import { meterValues } from '../../protocol/wmbus/registers.ts';
import { MasterKey } from '../../protocol/wmbus/security.ts';
import { readTelegram, type Telegram } from '../../protocol/wmbus/telegram.ts';
import { TELEGRAM_ACCEPTED, TELEGRAM_FOREIGN, TELEGRAM_REFUSED, TELEGRAM_REPLAYED } from '../audit/events/radio.ts';
import type { Context } from '../context.ts';
import type { Table } from '../store/store.ts';

/** The last counter accepted under each key that a meter has had, so that pairing it again allows no replay. */
type Counters = Readonly<Record<string, number>>;

interface Pairing {
  readonly key: MasterKey;
  readonly keyName: string;
}

/** FDP_IFF.1.5/MTR and FPT_RPL.1: takes only a paired meter's telegram in mode 7, with a valid MAC and a rising counter. */
export class RadioIntake {
  readonly #context: Context;
  readonly #counters: Table<Counters>;
  readonly #joiner = new FragmentJoiner();
  readonly #pairings = new WeakMap<MeterProfile, Pairing>();

  constructor(context: Context) {
    this.#context = context;
    this.#counters = context.store.table('wmbus-counters');
  }

  /** `frame` starts at the L field and has no link CRCs. Returns whether it gave a reading. */
  take(frame: Buffer): boolean {
    let meterId: string | undefined;
    const outcome = attempt(() => {
      const part = readTelegram(frame);
      meterId = part.deviceId;
      const wanted = this.#profileOf(part) || this.#joiner.awaits(part);
      const whole = wanted ? this.#joiner.add(part, this.#context.clock.now()) : part;
      const profile = whole && this.#profileOf(whole);
      if (profile) this.#accept(whole, profile);
      else if (whole) this.#drop(whole);
      return profile !== undefined;
    });
    if (outcome instanceof Rejection) this.refuse(withCrcHint(outcome, frame), meterId);
    return outcome === true;
  }

  refuse(refusal: Rejection, meterId?: string): void {
    const message = `${meterId ? `meter ${meterId}` : 'a telegram'}: ${refusal.describe()}`;
    const event = refusal.code === 'wmbus.replay' ? TELEGRAM_REPLAYED : TELEGRAM_REFUSED;
    this.#context.audit.record(event, { subject: meterId ?? 'an unknown sender', message, cause: refusal.code });
  }

  #accept(telegram: Telegram, profile: MeterProfile): void {
    const { store, audit, clock, state, meterRecords } = this.#context;
    const { id: meterId, obis } = profile;
    const { key, keyName } = this.#pairingOf(profile);
    const message = verifyTelegram(telegram, key);
    const counters = this.#counters.get(meterId);
    const last = counters?.[keyName] ?? -1;
    if (message.counter <= last) throw replay(message.counter, last);
    if (!state.timeValid) throw new Rejection('wmbus.no-time', 'the gateway has no valid time yet');

    // What was sent in the clear has not kept its confidentiality, although the MAC covers it.
    const confidential = message.records.filter((record) => record.encrypted);
    const values = meterValues(telegram.address.deviceType, confidential).filter(
      (value) => !obis || obis.includes(value.obis),
    );
    store.transaction(() => {
      this.#counters.put(meterId, { ...counters, [keyName]: message.counter });
      meterRecords.emit({ meterId, receivedAt: clock.now(), values, status: { kind: 'oms', bits: message.status } });
      const registers = values.map((value) => value.obis).join(', ') || 'no register of its profile';
      audit.record(TELEGRAM_ACCEPTED, {
        subject: meterId,
        message: `meter ${meterId}: mode 7 telegram verified, with ${registers}`,
      });
    });
  }

  #drop({ deviceId }: Telegram): void {
    const message = `meter ${deviceId} is not paired, so its telegram was dropped (wmbus.foreign)`;
    this.#context.audit.record(TELEGRAM_FOREIGN, { subject: deviceId, message });
  }

  #profileOf({ deviceId }: Telegram): MeterProfile | undefined {
    const profile = this.#context.configuration.get('meter', deviceId);
    return profile?.link === 'wmbus' ? profile : undefined;
  }

  #pairingOf(profile: MeterProfile): Pairing {
    const pairing = this.#pairings.get(profile) ?? {
      key: new MasterKey(profile.key),
      keyName: createHash('sha256').update(profile.key).digest('hex').slice(0, 16),
    };
    this.#pairings.set(profile, pairing);
    return pairing;
  }
}

function replay(counter: number, last: number): Rejection {
  const rule = 'A meter must raise its counter with every telegram and keep it across restarts';
  return new Rejection(
    'wmbus.replay',
    `message counter ${counter} is not above ${last}, the last one accepted. ${rule}`,
  );
}

function withCrcHint(refusal: Rejection, frame: Buffer): Rejection {
  const format = refusal.code === 'wmbus.replay' ? 'none' : guessFormat(frame);
  if (format === 'none' || attempt(() => stripCrcs(frame, format)) instanceof Rejection) return refusal;
  const message = `it still has the link CRCs of frame format ${format.toUpperCase()}. Have the receiver take them out`;
  return new Rejection('wmbus.crcs-left-in', message);
}
