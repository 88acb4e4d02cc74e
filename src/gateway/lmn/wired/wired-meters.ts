import { toHex } from '../../../base/bytes.ts';
import { parseObis } from '../../../base/obis.ts';
import { Rejection } from '../../../base/rejection.ts';
import { printable } from '../../../base/text.ts';
import { formatInstant } from '../../../base/time.ts';
import type { Participant } from '../../../protocol/hdlc/assignment.ts';
import type { BusStatus, DeviceInfo } from '../../../protocol/management/wired.ts';
import type { MeterProfile } from '../../../protocol/profiles/meter.ts';
import { OBJECT } from '../../../protocol/sml/objects.ts';
import { meterIdOf, serverIdOf } from '../../../protocol/sml/server-id.ts';
import { METER_UNPAIRED, UNPAIRING_FAILED } from '../../audit/events/wired.ts';
import type { WiredHost } from './host.ts';
import { MeterChannel } from './meter-channel.ts';
import { meterErrorTable } from './meter-errors.ts';
import { Poller } from './poller.ts';
import type { MeterParameters } from './service.ts';

/** The wired meters that have a profile. Whatever is asked of one takes its turn between the polls. */
export class WiredMeters implements MeterParameters {
  readonly #host: WiredHost;
  readonly #pollers = new Map<string, Poller>();
  /** Channels that are still closing or unpairing. */
  readonly #leaving = new Map<string, Promise<void>>();

  constructor(host: WiredHost) {
    this.#host = host;
    for (const profile of host.configuration.all('meter')) if (profile.link === 'hdlc') this.#add(profile);
    for (const meterId of host.pairings.keys()) if (!this.#pollers.has(meterId)) this.#forget(meterId);
  }

  /** Brings a meter in line with its profile, which may be gone. */
  follow(meterId: string): void {
    const installed = this.#host.configuration.get('meter', meterId);
    const profile = installed?.link === 'hdlc' ? installed : undefined;
    const old = this.#pollers.get(meterId);
    old?.stop();
    this.#pollers.delete(meterId);
    const kept = old?.profile.key === profile?.key ? old?.channel : undefined;
    if (old && !kept) this.#leave(meterId, old.channel, profile === undefined);
    if (profile) this.#add(profile, kept).poll();
  }

  /** Reads the meters that have just got an address. */
  welcome(joined: readonly Participant[]): void {
    for (const participant of joined) this.#pollers.get(idOf(participant))?.poll();
  }

  poller(meterId: string): Poller {
    const poller = this.#pollers.get(meterId);
    if (!poller) throw new Rejection('meter.unknown', `${meterId} has no profile as a wired meter`);
    return poller;
  }

  async getParameter(meterId: string, obisHex: string): Promise<Buffer> {
    const obis = parseObis(obisHex);
    const { entries, refused } = await this.poller(meterId).channel.use((sml) => sml.readObjects([obis]));
    const value = entries[0]?.value;
    if (Buffer.isBuffer(value)) return value;
    throw new Rejection(
      'sml.attention',
      `the meter gives no octets for ${obis}: ${refused[0]?.reason ?? 'wrong type'}`,
    );
  }

  async setParameter(meterId: string, obisHex: string, value: Buffer): Promise<void> {
    await this.poller(meterId).channel.use((sml) => sml.writeObject(parseObis(obisHex), value));
  }

  /** TA.SML.CLI.ReadDeviceInfo: what the meter does not give stays empty. */
  async info(meterId: string): Promise<DeviceInfo> {
    const objects = [OBJECT.deviceClass, OBJECT.firmware, OBJECT.hardware];
    const { entries } = await this.poller(meterId).channel.use((sml) => sml.readObjects(objects));
    const [deviceClass, firmware, hardware] = objects.map((object) => {
      const value = entries.find(({ obis }) => obis === object)?.value;
      return Buffer.isBuffer(value) ? value : undefined;
    });
    return {
      deviceClass: deviceClass && printable(toHex(deviceClass)),
      firmware: firmware && printable(firmware.toString()),
      hardware: hardware && printable(hardware.toString()),
    };
  }

  /** TA.SML.CLI.ResetTamperState. */
  async clearTampering(meterId: string): Promise<void> {
    await this.poller(meterId).channel.use(async (sml) => {
      await sml.writeObject(OBJECT.clearMagneticTampering, true);
      await sml.writeObject(OBJECT.clearMechanicalTampering, true);
    });
  }

  status(): BusStatus {
    const { addresses, station } = this.#host.bus.master;
    const known = [...this.#pollers].map(([meterId, { channel, cause, lastReadAt }]) => ({
      meterId,
      state: cause ? ('failing' as const) : channel.connected ? ('connected' as const) : ('waiting' as const),
      address: addresses.find(toHex(serverIdOf(meterId)))?.address,
      paired: channel.pairing.paired,
      lastReadAt: lastReadAt === undefined ? undefined : formatInstant(lastReadAt),
      cause: cause?.describe(),
    }));
    const strangers = addresses.participants
      .map((participant) => ({ meterId: idOf(participant), address: participant.address }))
      .filter(({ meterId }) => !this.#pollers.has(meterId))
      .map((stranger) => ({ ...stranger, state: 'unknown' as const, paired: false }));
    return { meters: [...known, ...strangers], frames: { ...station.counts } };
  }

  #add(profile: MeterProfile, kept?: MeterChannel): Poller {
    const channel = kept ?? new MeterChannel(this.#host, profile.id, profile.key, this.#leaving.get(profile.id));
    const poller = new Poller(this.#host, profile, channel);
    this.#pollers.set(profile.id, poller);
    return poller;
  }

  #leave(meterId: string, channel: MeterChannel, removed: boolean): void {
    const leaving = channel
      .retire()
      .then(() => (removed ? this.#unpair(meterId, channel) : undefined))
      .finally(() => this.#leaving.get(meterId) === leaving && this.#leaving.delete(meterId));
    this.#leaving.set(meterId, leaving);
    this.#host.scope.spawn(leaving);
  }

  /** There is one try: the key must not outlast its profile (FDP_RIP.2). */
  async #unpair(meterId: string, channel: MeterChannel): Promise<void> {
    try {
      if (channel.pairing.paired) {
        await channel.unpair();
        this.#host.report(METER_UNPAIRED, meterId, 'it has forgotten its certificates');
      }
    } catch (error) {
      if (!(error instanceof Rejection) || this.#host.scope.closed) throw error;
      this.#host.report(UNPAIRING_FAILED, meterId, `it could not be unpaired: ${error.describe()}`);
    }
    this.#forget(meterId);
  }

  #forget(meterId: string): void {
    this.#host.store.transaction(() => {
      this.#host.pairings.delete(meterId);
      meterErrorTable(this.#host).delete(meterId);
    });
  }
}

function idOf({ serverId }: Participant): string {
  return meterIdOf(Buffer.from(serverId, 'hex')) ?? serverId;
}
