import { after, type Clock, type Timer } from '../../../base/clock.ts';
import type { Announce, Happening } from '../../../base/happening.ts';
import { attempt, Rejection } from '../../../base/rejection.ts';
import { Scope } from '../../../base/scope.ts';
import { floorTo, formatInstant, HOUR, SECOND } from '../../../base/time.ts';
import { readCertificate } from '../../../pki/certificate.ts';
import { type Trust, validateCertificate } from '../../../pki/validation.ts';
import { checkAuthentic, signatureHolds } from '../../../protocol/firmware/acceptance.ts';
import { decodeImage } from '../../../protocol/firmware/image.ts';
import type { UpdateLog } from '../../../protocol/firmware/meter-transfer.ts';
import { cancelFirmware, hasEnded, readDeviceFirmware, type Update } from '../../../protocol/management/firmware.ts';
import { Archive, type UpgradeEvent } from './archive.ts';
import { type Campaign, type DeviceProgress, isOpen } from './campaign.ts';
import { type CertifiedProduct, CertifiedProducts, type Standing } from './certified-products.ts';
import { type CallGateway, Dispatcher, type Job } from './dispatcher.ts';
import { type InventoryEntry, responsibleParties } from './inventory.ts';
import { type FirmwareRequest, type RefusedDevice, validateRequest } from './request.ts';

/** Reports come in bursts, and the records are written whole. What a crash loses is asked of the gateways again. */
const SAVE_DELAY = 5 * SECOND;
const MOST_REFUSALS = 60;

export interface UpgradeOptions {
  readonly clock: Clock;
  readonly call: CallGateway;
  /** The firmware developers whose images may be certified. */
  readonly trust: Trust;
  readonly directory?: string;
  readonly announce?: Announce;
}

export interface Submission {
  /** Absent if every device was refused. */
  readonly campaign: Campaign | undefined;
  readonly refused: readonly RefusedDevice[];
}

/** With the device's own log of updates, if it keeps one. */
export type DeviceReading = InventoryEntry & { readonly log?: UpdateLog };

type Entry = Omit<UpgradeEvent, 'datetime' | 'outcome'>;

/** The administrator as upgrade management system: certified products, inventory, campaigns and their log. */
export class UpgradeManagement {
  readonly products: CertifiedProducts;
  readonly archive: Archive;
  readonly #inventory: Map<string, InventoryEntry>;
  readonly #campaigns: Campaign[];
  readonly #options: UpgradeOptions;
  readonly #scope: Scope;
  readonly #dispatcher: Dispatcher;
  #saving: Timer | undefined;
  #refusals = { hour: 0, count: 0 };

  constructor(options: UpgradeOptions) {
    this.#options = options;
    this.#scope = new Scope(options.clock);
    this.archive = new Archive(options.directory);
    const { products, inventory, campaigns } = this.archive.load();
    this.products = new CertifiedProducts(products);
    this.#inventory = new Map(inventory.map((entry) => [entry.device, entry]));
    this.#campaigns = campaigns;
    const onEvent = (job: Job, event: string, update?: Update): void => this.#record(job, event, update);
    this.#dispatcher = new Dispatcher({ scope: this.#scope, call: options.call, onEvent });
    for (const campaign of campaigns) this.#dispatcher.adopt(campaign);
  }

  get inventory(): ReadonlyMap<string, InventoryEntry> {
    return this.#inventory;
  }

  get campaigns(): readonly Campaign[] {
    return this.#campaigns;
  }

  /** Adds devices to the inventory, or replaces what it says of them. */
  enrol(entries: readonly InventoryEntry[]): void {
    for (const entry of entries) {
      this.#inventory.set(entry.device, { installation: this.#inventory.get(entry.device)?.installation, ...entry });
    }
    this.#save();
  }

  /** Asks a gateway what a device, or the gateway itself, runs, and brings the inventory up to date. */
  async readBack(gateway: string, device: string): Promise<DeviceReading> {
    const { product, version, log } = await this.#options.call(gateway, readDeviceFirmware, { device });
    const entry = { ...this.#inventory.get(device), device, product, version, gateway };
    this.#inventory.set(device, entry);
    const alerted = responsibleParties(this.#inventory, entry);
    this.#log({ event_type: 'version-read', devices: [device], message: `${device} runs ${version}`, alerted });
    this.#save();
    return log ? { ...entry, log } : entry;
  }

  /** FR.NEMA-21. Anyone in the WAN can cause a refusal, so only so many an hour are kept. */
  noteRefusal({ kind, text }: Pick<Happening, 'kind' | 'text'>): void {
    const hour = floorTo(this.#options.clock.now(), HOUR);
    const count = this.#refusals.hour === hour ? this.#refusals.count + 1 : 1;
    this.#refusals = { hour, count };
    if (count > MOST_REFUSALS) return;
    const message = count < MOST_REFUSALS ? text : `${text}. Further refusals in this hour are not logged`;
    this.#log({ event_type: 'peer-refused', code: kind, message }, 'detail');
  }

  /** The signature of the image's creator stands for the entry. */
  certify(bytes: Buffer): CertifiedProduct {
    const { trust, clock } = this.#options;
    return this.#logRefusal('certification-refused', () => {
      const image = decodeImage(bytes);
      checkAuthentic(image, {
        signatureHolds: signatureHolds(image),
        checkSigner: (signer) => validateCertificate(signer, trust, { at: clock.now(), purpose: 'firmware' }),
      });
      return this.#listed(this.products.add(image, readCertificate(image.certificate).commonName));
    });
  }

  /** Campaigns stop offering an image that is no longer certified. */
  async setStanding(hash: string, standing: Standing): Promise<CertifiedProduct> {
    const entry = this.#listed(this.products.setStanding(hash, standing));
    const affected = this.#campaigns.filter(({ images }) => images.some((image) => image.hash === entry.hash));
    if (standing !== 'certified') for (const { id } of affected) await this.cancel(id);
    return entry;
  }

  /** `activation` is `now` or a time. Without it a gateway or meter waits for `activate`, and a HAN device does not. */
  submit(request: FirmwareRequest, activation?: string): Submission {
    const { images, version, accepted, refused } = this.#logRefusal('request-refused', () =>
      validateRequest(request, this),
    );
    for (const { device, code, message } of refused) {
      this.#log({ event_type: 'request-refused', devices: [device], code, message: `${device}: ${message}` }, 'detail');
    }
    const waits = accepted.some(({ product }) => product.kind === 'gateway' || product.kind === 'meter');
    const campaign: Campaign | undefined =
      accepted.length === 0
        ? undefined
        : {
            id: this.#campaigns.length + 1,
            created: formatInstant(this.#options.clock.now()),
            supplier: request.supplier,
            version,
            unchecked: request.unchecked ?? false,
            activation: activation ?? (waits ? undefined : 'now'),
            images: images.map((bytes) => this.archive.keepImage(bytes)),
            devices: accepted.map(queued),
          };
    if (campaign) this.#begin(campaign, accepted);
    this.#save();
    return { campaign, refused };
  }

  campaign(id: number): Campaign {
    const campaign = this.#campaigns[id - 1];
    if (campaign) return campaign;
    throw new Rejection('campaign.unknown', `there is no campaign ${id}; "smgw admin firmware campaigns" lists them`);
  }

  /** Authorises the activation. Devices that are still downloading follow when they are ready. */
  activate(id: number, activation: string): Campaign {
    const campaign = this.campaign(id);
    if (!campaign.devices.some(isOpen)) {
      throw new Rejection('campaign.ended', `no device of campaign ${id} has an image to activate`);
    }
    if (campaign.activation) {
      const message = `the activation of campaign ${id} is already set (${campaign.activation}). To change it, send the image again`;
      throw new Rejection('campaign.conflict', message);
    }
    campaign.activation = activation;
    this.#log({
      event_type: 'activation-authorised',
      campaign: id,
      message: `campaign ${id} activates: ${activation}`,
    });
    this.#dispatcher.adopt(campaign);
    this.#save();
    return campaign;
  }

  /** A device whose gateway cannot be told, or is already activating, stays open and shows the cause. */
  async cancel(id: number): Promise<Campaign> {
    const campaign = this.campaign(id);
    const unsent = campaign.devices.filter(({ state }) => state === 'queued');
    for (const progress of unsent) this.#dispatcher.end({ campaign, progress }, 'cancelled');
    for (const progress of campaign.devices.filter(isOpen)) {
      const { gateway, device } = progress;
      try {
        this.report(gateway, (await this.#options.call(gateway, cancelFirmware, { device })).updates);
      } catch (error) {
        if (!(error instanceof Rejection)) throw error;
        progress.failure = { code: error.code, message: `not cancelled: ${error.message}`.slice(0, 500) };
      }
    }
    this.#save();
    return campaign;
  }

  report(gatewayId: string, updates: readonly Update[]): void {
    for (const update of updates) this.#dispatcher.report(gatewayId, update);
  }

  close(): Promise<void> {
    if (this.#saving) this.#save();
    return this.#scope.close();
  }

  #begin(campaign: Campaign, accepted: readonly InventoryEntry[]): void {
    const { id, version = 'unchecked', images, activation = 'on command' } = campaign;
    const about = { campaign: id, hash: images.at(-1)?.hash };
    const sends = (count: number): string =>
      `campaign ${id} sends firmware ${version} to ${count} ${count === 1 ? 'device' : 'devices'}; activation: ${activation}`;
    this.#campaigns.push(campaign);
    this.#log({ event_type: 'campaign-started', ...about, message: sends(accepted.length) });
    const byParty = new Map<string, string[]>();
    for (const entry of accepted) {
      for (const party of responsibleParties(this.#inventory, entry)) {
        const devices = byParty.get(party) ?? [];
        byParty.set(party, devices);
        devices.push(entry.device);
      }
    }
    for (const [party, devices] of byParty) {
      this.#log(
        { event_type: 'distribution', ...about, devices, message: sends(devices.length), alerted: [party] },
        'detail',
      );
    }
    this.#dispatcher.adopt(campaign);
  }

  #record({ campaign, progress }: Job, event: string, update: Update | undefined): void {
    const { device, failure } = progress;
    const entry = this.#inventory.get(device);
    if (entry && update?.running) this.#inventory.set(device, { ...entry, version: update.running });
    const ended = update ? hasEnded(update.state) : !isOpen(progress);
    const cause = event === 'sent' ? undefined : failure;
    const facts = [cause?.message, update?.running && `it runs ${update.running}`].filter(Boolean);
    const about = {
      event_type: event,
      campaign: campaign.id,
      devices: [device],
      hash: update?.hash ?? campaign.images[progress.part]?.hash,
      code: cause?.code,
      message: [`firmware for ${device}: ${event}`, ...facts].join('; '),
      alerted: ended && entry ? responsibleParties(this.#inventory, entry) : undefined,
    };
    this.#log(about, ended ? undefined : 'detail');
  }

  #listed(entry: CertifiedProduct): CertifiedProduct {
    const { hash, model, version, standing } = entry;
    this.#log({ event_type: `product-${standing}`, hash, message: `${model} ${version} is ${standing}` });
    this.#save();
    return entry;
  }

  #logRefusal<T>(event_type: string, work: () => T): T {
    const result = attempt(work);
    if (!(result instanceof Rejection)) return result;
    this.#log({ event_type, code: result.code, message: result.message });
    this.#save();
    throw result;
  }

  #log(entry: Entry, tone: 'detail' | 'notice' | 'refusal' = entry.code ? 'refusal' : 'notice'): void {
    const { clock, announce } = this.#options;
    this.archive.log({ datetime: formatInstant(clock.now()), outcome: entry.code ? 'failure' : 'success', ...entry });
    if (tone !== 'detail')
      announce?.({ party: 'admin', kind: `firmware.${entry.event_type}`, text: entry.message, tone });
    this.#saving ??= after(this.#scope.clock, SAVE_DELAY, () => this.#save());
  }

  #save(): void {
    this.#saving?.cancel();
    this.#saving = undefined;
    const inventory = [...this.#inventory.values()];
    this.archive.save({ products: this.products.list(), inventory, campaigns: this.#campaigns });
  }
}

function queued({ device, gateway = '', product: { kind, manufacturer, model } }: InventoryEntry): DeviceProgress {
  return { device, gateway, model: { kind, manufacturer, model }, state: 'queued', part: 0, attempts: 0, sequence: -1 };
}
