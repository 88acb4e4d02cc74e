import type { Duplex } from 'node:stream';
import { toHex } from '../../base/bytes.ts';
import { type Clock, sleep } from '../../base/clock.ts';
import { EMULATED_MAKER } from '../../base/device-id.ts';
import { Rejection } from '../../base/rejection.ts';
import { formatDuration, SECOND } from '../../base/time.ts';
import type { SharedBus } from '../../gateway/network/bus.ts';
import { withReversedSerial } from '../../peers/meters/faults.ts';
import type { Credential } from '../../pki/keys.ts';
import { requirePinned } from '../../pki/requirements.ts';
import { selfSignedCredential } from '../../pki/self-signed.ts';
import { connectTls, tlsContext } from '../../pki/tls.ts';
import type { Participant } from '../../protocol/hdlc/assignment.ts';
import { BusRefusal } from '../../protocol/hdlc/bus-refusal.ts';
import type { BusSettings } from '../../protocol/hdlc/bus-settings.ts';
import type { Link } from '../../protocol/hdlc/link.ts';
import { BusMaster } from '../../protocol/hdlc/master.ts';
import { SmlClient, statusOf, valuesOf } from '../../protocol/sml/client.ts';
import { meterIdOf, serverIdOf } from '../../protocol/sml/server-id.ts';
import { FNN_STATUS, isFnnStatus } from '../../protocol/sml/status-word.ts';
import { greet, pair, unpair } from '../../protocol/sym/gateway-side.ts';
import type { SharedSecret } from '../../protocol/sym/keys.ts';
import { MAX_TLS_FRAGMENT } from '../../protocol/sym/pairing.ts';
import type { CauseName } from './causes.ts';
import { Checklist, type PairingReport } from './checklist.ts';
import { LineWatch } from './line-watch.ts';
import { checkRegisters, type Sample } from './registers.ts';

export interface WiredTrial {
  readonly id: string;
  readonly key: Buffer;
  readonly clock: Clock;
  /** The bus to which the meter's line is joined, now or later. */
  readonly bus: SharedBus;
  readonly settings: BusSettings;
  /** How long the meter may stay silent. */
  readonly wait: number;
  /** How often it is read, and the time between two readings. */
  readonly count: number;
  readonly interval: number;
  /** Whether a meter that is paired with a gateway may be made to forget it. */
  readonly unpair: boolean;
}

/** The bench waits much longer than a gateway, to tell a late answer from a lost one. */
const PATIENCE = { responseTimeout: 3 * SECOND, attempts: 8 } as const;
const BENCH_ID = `E${EMULATED_MAKER}0100000000`;

/** Refusals that mean the same at every step. */
const CAUSE_OF_CODE: Readonly<Record<string, CauseName>> = {
  'hdlc.fcs': 'bad-crc',
  'hdlc.hcs': 'bad-crc',
  'hdlc.no-answer': 'lost',
  'hdlc.misaddressed': 'address-refused',
  'hdlc.address-taken': 'address-refused',
  'hdlc.record': 'address-refused',
  'sym.mac': 'wrong-key',
  'sym.key-order': 'reversed-key',
  'sym.id-order': 'reversed-id',
  'sym.derivation': 'wrong-derivation',
  'sym.counter': 'stuck-counter',
};

/** Plays a gateway towards one wired meter: address, pairing, TLS and readings. It leaves the meter unpaired. */
export function checkWiredMeter(trial: WiredTrial): Promise<PairingReport> {
  return new WiredBench(trial).run();
}

class WiredBench {
  readonly #trial: WiredTrial;
  readonly #list = new Checklist();
  readonly #watch: LineWatch;
  readonly #master: BusMaster;
  readonly #secret: SharedSecret;
  readonly #credentials: { readonly meter: Credential; readonly gateway: Credential };
  #link: Link | undefined;

  constructor(trial: WiredTrial) {
    const { id, key, clock, bus, settings } = trial;
    const responseTimeout = Math.max(PATIENCE.responseTimeout, 2 * settings.responseTimeout);
    const write = (bytes: Buffer, broadcast: boolean): void => {
      this.#watch.sent(bytes, broadcast);
      bus.write(bytes, broadcast);
    };
    const credential = (name: string): Credential => selfSignedCredential('lmn', { name, now: clock.now() });
    this.#trial = trial;
    // A gateway also allows for the time that a frame of 2 kB takes on the wire.
    this.#watch = new LineWatch(
      this.#list,
      clock,
      settings.responseTimeout + Math.ceil((20_490 * SECOND) / settings.baudRate),
    );
    this.#master = new BusMaster({ settings: { ...settings, ...PATIENCE, responseTimeout }, clock, write });
    this.#master.station.heard.on((reception) => this.#watch.heard(reception));
    this.#secret = { serverId: serverIdOf(id), key };
    this.#credentials = { meter: credential(id), gateway: credential(BENCH_ID) };
  }

  async run(): Promise<PairingReport> {
    const stopListening = this.#trial.bus.received.on((chunk) => this.#master.station.receive(chunk));
    try {
      const meter = await this.#find();
      if (meter && (await this.#step('pairing-refused', () => this.#pair(meter)))) {
        await this.#step('bad-records', () => this.#readInClear(meter));
        await this.#step('bad-records', () => this.#poll(meter));
        await this.#step('pairing-refused', () => this.#release(meter));
      }
      this.#watch.conclude();
      return this.#list.report(this.#trial.id, 'hdlc');
    } finally {
      stopListening();
      this.#master.station.close();
    }
  }

  /** Runs `work`, and notes a refusal under `usual` unless its code tells more. */
  async #step<T>(usual: CauseName, work: () => Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      this.#note(usual, error);
      return undefined;
    } finally {
      this.#link?.abandon();
    }
  }

  #note(usual: CauseName, refusal: Rejection): void {
    const cause = CAUSE_OF_CODE[refusal.code] ?? (refusal.code.startsWith('tls.') ? 'handshake' : usual);
    this.#list.fail(cause, refusal.message, refusal instanceof BusRefusal ? refusal : {});
  }

  async #find(): Promise<Participant | undefined> {
    const { id, clock, wait } = this.#trial;
    const { addresses } = this.#master;
    const reversed = [serverIdOf(withReversedSerial(id)), serverIdOf(id)];
    reversed[1]?.subarray(6).reverse();
    let refusal: Rejection | undefined;
    for (const deadline = clock.now() + wait; clock.now() < deadline && !refusal; ) {
      [refusal] = (await this.#master.assign()).refusals;
      if (addresses.participants.length > 0) this.#list.pass('link', 'HDLC frames of type 3 with sound checksums');
      const meter = addresses.find(toHex(this.#secret.serverId));
      if (meter) {
        this.#list.pass('address', `${id} took the address ${meter.address}`);
        return meter;
      }
      const bytes = reversed.find((serverId) => addresses.find(toHex(serverId)));
      if (!bytes) continue;
      this.#list.fail(
        'reversed-id',
        `the meter's server id has its serial number backwards; expected is ${toHex(this.#secret.serverId)}`,
        { bytes, offset: 6 },
      );
      return undefined;
    }
    const others = addresses.participants.map(({ serverId }) => meterIdOf(Buffer.from(serverId, 'hex')) ?? serverId);
    if (refusal) this.#note('malformed', refusal);
    else if (others.length > 0)
      this.#list.fail('unknown-id', `${id} did not answer; on the bus are ${others.join(', ')}`);
    else this.#list.fail('silent', `no meter answered within ${formatDuration(wait)}`);
    return undefined;
  }

  async #pair(meter: Participant): Promise<boolean> {
    const [list, secret] = [this.#list, this.#secret];
    const link = await this.#connect(meter, 'sym');
    const first = await greet(link, secret);
    list.pass('key', 'the meter holds this key');
    list.pass('mac', 'its answer to the challenge carries a valid MAC');
    if (first.pairing && this.#trial.unpair) await unpair(link, secret, first);
    const offer = await greet(link, secret, first.counter);
    list.pass('counter', `it rose from ${first.counter} to ${offer.counter}`);
    if (offer.pairing) {
      list.fail('already-paired', 'the meter is paired with a gateway, and was left so', { bytes: offer.pairing });
      return false;
    }
    const { meter: own, gateway } = this.#credentials;
    await pair(link, secret, offer, {
      meterCertificate: own.certificate,
      meterKey: own.privateKey,
      gatewayCertificate: gateway.certificate,
    });
    return true;
  }

  async #readInClear(meter: Participant): Promise<void> {
    // Refusing the channel or the request is as good as answering without registers.
    const readout = await this.#connect(meter, 'plain')
      .then((link) => this.#client(link, link.stream()).readList())
      .catch((error: unknown) => (error instanceof Rejection ? undefined : Promise.reject(error)));
    const [value] = valuesOf(readout?.entries ?? []);
    if (value) this.#list.fail('readable-in-clear', `it gave ${value.obis} on the plain channel`);
  }

  async #poll(meter: Participant): Promise<void> {
    const { clock, count, interval } = this.#trial;
    const samples: Sample[] = [];
    let client: SmlClient | undefined;
    for (let poll = 0; poll < count; poll++) {
      if (poll > 0) await sleep(clock, interval);
      try {
        client ??= await this.#secure(meter);
        const { entries } = await client.readList();
        samples.push({ values: valuesOf(entries) });
        this.#checkStatus(statusOf(entries));
        checkRegisters(this.#list, samples);
      } catch (error) {
        const dropped = error instanceof Rejection && ['hdlc.no-answer', 'hdlc.disconnected'].includes(error.code);
        if (!dropped || !client || !(await this.#awaitReturn(meter))) throw error;
        client = undefined;
      }
    }
  }

  async #secure(meter: Participant): Promise<SmlClient> {
    const { meter: own, gateway } = this.#credentials;
    const link = await this.#connect(meter, 'tls');
    const handshake = connectTls(link.stream(), {
      context: tlsContext(gateway),
      clock: this.#trial.clock,
      timeout: 300 * SECOND,
      maxFragment: MAX_TLS_FRAGMENT,
      judge: (certificate) => void requirePinned(certificate, own.certificate),
    });
    const { socket, suite } = await link.polling(handshake, 'TLS handshake');
    this.#list.pass('tls', `paired, then TLS 1.2 with ${suite}`);
    return this.#client(link, socket);
  }

  #checkStatus(status: number): void {
    if (!isFnnStatus(this.#secret.serverId, status)) return;
    const bytes = Buffer.alloc(4);
    bytes.writeUInt32BE(status);
    if (status & FNN_STATUS.fatalError) this.#list.fail('fatal-error', 'bit 17 of the status word is set', { bytes });
    if (status & (FNN_STATUS.magneticTampering | FNN_STATUS.mechanicalTampering)) {
      this.#list.fail('tampering', 'bit 9 (magnet) or bit 10 (cover) of the status word is set', { bytes });
    }
  }

  /** Offers a silent meter its address again, and polls the old link: DM shows that the meter has forgotten it. */
  async #awaitReturn({ address }: Participant): Promise<boolean> {
    const { clock, wait, settings } = this.#trial;
    const poll = { type: 'RR', pollFinal: true, receiveSequence: 0 } as const;
    for (const since = clock.now(); clock.now() < since + wait; ) {
      await this.#master.assign();
      const answer = await this.#master.station
        .command(address, settings.selectors.tls, poll, () => true)
        .catch(() => undefined);
      if (!answer) continue;
      if (answer.type !== 'DM') return true;
      this.#watch.excuseSilence();
      this.#list.fail('restart', 'the meter fell silent, and had forgotten its link when it came back (DM)');
      return true;
    }
    return false;
  }

  async #release(meter: Participant): Promise<void> {
    const link = await this.#connect(meter, 'sym');
    await unpair(link, this.#secret, await greet(link, this.#secret));
    await link.close();
  }

  async #connect(meter: Participant, channel: 'sym' | 'plain' | 'tls'): Promise<Link> {
    this.#link?.abandon();
    this.#link = await this.#master.connect(meter, channel);
    return this.#link;
  }

  #client(link: Link, stream: Duplex): SmlClient {
    return new SmlClient({ stream, link, clientId: serverIdOf(BENCH_ID), serverId: this.#secret.serverId });
  }
}
