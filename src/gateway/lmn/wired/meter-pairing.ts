import { createHmac } from 'node:crypto';
import { Rejection } from '../../../base/rejection.ts';
import { DAY } from '../../../base/time.ts';
import { readCertificate } from '../../../pki/certificate.ts';
import { selfSignedCredential } from '../../../pki/self-signed.ts';
import type { Participant } from '../../../protocol/hdlc/assignment.ts';
import type { Link } from '../../../protocol/hdlc/link.ts';
import type { SmlClient } from '../../../protocol/sml/client.ts';
import { OBJECT } from '../../../protocol/sml/objects.ts';
import { serverIdOf } from '../../../protocol/sml/server-id.ts';
import { greet, type Offer, pair, unpair } from '../../../protocol/sym/gateway-side.ts';
import type { SharedSecret } from '../../../protocol/sym/keys.ts';
import { type Pairing, pairingFingerprint, pairingToDer } from '../../../protocol/sym/pairing.ts';
import { METER_PAIRED } from '../../audit/events/wired.ts';
import type { PairingRecord, WiredHost } from './host.ts';

/** Longer than a TLS session may last, so that a handshake falls within it. */
const RENEWAL_LEAD = 60 * DAY;

/** The gateway's side of its pairing with one meter (TA.SYMHDLC.SMGW.InitialPairing and RemovePairingInMtr). */
export class MeterPairing {
  readonly #host: WiredHost;
  readonly #meterId: string;
  readonly #keyCheck: string;
  readonly #secret: SharedSecret;
  #doubted = false;

  constructor(host: WiredHost, meterId: string, key: string) {
    this.#host = host;
    this.#meterId = meterId;
    this.#keyCheck = createHmac('sha256', key).update(meterId).digest('hex').slice(0, 16);
    this.#secret = { serverId: serverIdOf(meterId), key: Buffer.from(key, 'hex') };
  }

  get paired(): boolean {
    return this.#held() !== undefined;
  }

  get dueForRenewal(): boolean {
    return this.#expiresWithin(RENEWAL_LEAD);
  }

  /** TLS has failed, so the next `ensure` asks the meter which pairing it holds. */
  doubt(): void {
    this.#doubted = true;
  }

  /** The meter's certificate, after pairing if the two ends do not hold the same valid one. */
  async ensure(participant: Participant): Promise<string> {
    const stored = this.#held();
    const usable = stored?.gatewayCertificate === (await this.#host.tls.certificate()) && !this.#expiresWithin(0);
    const held = usable ? stored : undefined;
    if (held && !this.#doubted) return held.meterCertificate;
    const link = await this.#host.bus.master.connect(participant, 'sym');
    const offer = await this.#greet(link);
    const agreed = held && offer.pairing?.equals(pairingFingerprint(held));
    const certificate = agreed ? held.meterCertificate : await this.#pair(link, offer);
    this.#doubted = false;
    await link.close();
    return certificate;
  }

  /** TA.SML.CLI.UpdateSmgwCert and UpdateMtrCertAndKey. If an answer is lost, the next handshake fails and SYM pairs afresh. */
  async renew(sml: SmlClient): Promise<void> {
    const pairing = await this.#newPairing();
    const { meterCertificate, meterKey, gatewayCertificate } = pairingToDer(pairing);
    await sml.writeObject(OBJECT.gatewayCertificate, gatewayCertificate);
    await sml.writeObject(OBJECT.meterCertificateAndKey, Buffer.concat([meterCertificate, meterKey]));
    this.#remember(pairing);
    this.#host.report(METER_PAIRED, this.#meterId, 'it was given a new key and certificate inside TLS');
  }

  /** Makes the meter forget this gateway. A pairing with another one is left alone. */
  async remove(participant: Participant): Promise<void> {
    const held = this.#held();
    const link = await this.#host.bus.master.connect(participant, 'sym');
    const offer = await this.#greet(link);
    if (held && offer.pairing?.equals(pairingFingerprint(held))) await unpair(link, this.#secret, offer);
    await link.close();
  }

  async #pair(link: Link, first: Offer): Promise<string> {
    if (first.pairing) await unpair(link, this.#secret, first);
    const offer = first.pairing ? await this.#greet(link) : first;
    if (offer.pairing) throw new Rejection('sym.still-paired', 'the meter confirmed unpairing, but kept its pairing');
    const pairing = await this.#newPairing();
    await pair(link, this.#secret, offer, pairing);
    this.#remember(pairing);
    this.#host.report(METER_PAIRED, this.#meterId, 'certificates were exchanged under its key');
    return pairing.meterCertificate;
  }

  /** The counter is stored before any key derived from it is used. */
  async #greet(link: Link): Promise<Offer> {
    const record = this.#record();
    const offer = await greet(link, this.#secret, record?.counter);
    this.#host.pairings.put(this.#meterId, { ...record, keyCheck: this.#keyCheck, counter: offer.counter });
    return offer;
  }

  async #newPairing(): Promise<Pairing> {
    const subject = { name: this.#meterId, role: 'SM', now: this.#host.clock.now() } as const;
    const { certificate, privateKey } = selfSignedCredential('lmn', subject);
    return {
      meterCertificate: certificate,
      meterKey: privateKey,
      gatewayCertificate: await this.#host.tls.certificate(),
    };
  }

  #remember({ meterCertificate, gatewayCertificate }: Pairing): void {
    const counter = this.#record()?.counter ?? 0;
    this.#host.pairings.put(this.#meterId, { keyCheck: this.#keyCheck, counter, meterCertificate, gatewayCertificate });
  }

  /** What was agreed under another key says nothing about this one. */
  #record(): PairingRecord | undefined {
    const record = this.#host.pairings.get(this.#meterId);
    return record?.keyCheck === this.#keyCheck ? record : undefined;
  }

  #held(): Omit<Pairing, 'meterKey'> | undefined {
    const { meterCertificate, gatewayCertificate } = this.#record() ?? {};
    return meterCertificate && gatewayCertificate ? { meterCertificate, gatewayCertificate } : undefined;
  }

  #expiresWithin(lead: number): boolean {
    const held = this.#held();
    return held !== undefined && readCertificate(held.meterCertificate).notAfter <= this.#host.clock.now() + lead;
  }
}
