import { MINUTE, SECOND } from '../../base/time.ts';
import type { DeviceProgress } from '../../peers/admin/firmware/campaign.ts';
import { decodeImage, hashOf } from '../../protocol/firmware/image.ts';
import { readDeviceFirmware } from '../../protocol/management/firmware.ts';
import { type ImageName, imagesFor } from '../actors/firmware.ts';
import { all, equal, logged } from '../findings.ts';
import type { Rig } from '../rig.ts';
import { ANNAS_METER } from '../site.ts';
import type { Finding } from '../steps.ts';

const KINDS = ['gateway', 'meter'] as const;
type Kind = (typeof KINDS)[number];

/** Enough for a transfer in several blocks. */
const PAYLOAD: Readonly<Record<Kind, number>> = { gateway: 150_000, meter: 20_000 };
const AT_REST: readonly DeviceProgress['state'][] = ['installed', 'failed', 'cancelled'];
const LONGEST_UPGRADE = 20 * MINUTE;

/** NISTIR 7823 has one "Smart Meter". Here that is a gateway and a wired meter, each with firmware of its own. */
export function specimensIn(lab: Rig): Specimen[] {
  return KINDS.map((kind) => new Specimen(lab, kind));
}

/** A device under test, with the images of NISTIR 7823, 1.7. */
export class Specimen {
  readonly kind: Kind;
  readonly id: string;
  readonly images: Readonly<Record<ImageName, Buffer>>;
  readonly #lab: Rig;
  #campaign = 0;

  constructor(lab: Rig, kind: Kind, payload: number = PAYLOAD[kind]) {
    this.#lab = lab;
    this.kind = kind;
    this.id = kind === 'gateway' ? lab.gatewayId : ANNAS_METER;
    this.images = imagesFor(lab, kind, payload);
  }

  get campaign(): number {
    return this.#campaign;
  }

  /** How the administrator sees the latest upgrade. */
  get progress(): DeviceProgress {
    const [progress] = this.#lab.upgrades.campaign(this.#campaign).devices;
    if (!progress) throw new Error(`campaign ${this.#campaign} has no device`);
    return progress;
  }

  hashOf(image: ImageName): string {
    return hashOf(this.images[image]);
  }

  /** The administrator would refuse a bad image itself, so one goes unchecked (RVI.NEMA-4.3). */
  send(image: ImageName, activation?: string): void {
    const { upgrades } = this.#lab;
    const unchecked = image !== 'B' && image !== 'unbootable';
    if (!unchecked) upgrades.certify(this.images[image]);
    const request = { images: [this.images[image]], devices: [this.id], unchecked };
    const { campaign, refused } = upgrades.submit(request, activation);
    if (!campaign) throw new Error(`the administrator refused to send image ${image}: ${refused[0]?.message}`);
    this.#campaign = campaign.id;
  }

  async upload(): Promise<void> {
    this.send('B');
    await this.until('ready');
  }

  async activate(activation = 'now'): Promise<void> {
    this.#lab.upgrades.activate(this.#campaign, activation);
    await this.until(activation === 'now' ? 'installed' : 'scheduled');
  }

  async install(image: ImageName): Promise<void> {
    this.send(image, 'now');
    await this.until('installed');
  }

  /** Lets time pass until the upgrade is in this state, has ended, or is overdue. */
  async until(state: DeviceProgress['state'], stride: number = SECOND): Promise<void> {
    const { clock } = this.#lab;
    const limit = clock.now() + LONGEST_UPGRADE;
    while (![state, ...AT_REST].includes(this.progress.state) && clock.now() < limit) await clock.advance(stride);
  }

  /** Asks the device. */
  async runs(image: 'A' | 'B'): Promise<Finding> {
    const answer = await this.#lab.call(readDeviceFirmware, { device: this.id });
    const { version } = decodeImage(this.images[image]).manifest;
    const finding = equal(`the ${this.kind}'s version`, answer.version, version);
    const exhibits = {
      [`image ${image}`]: `version ${version}`,
      [`the ${this.kind}'s answer`]: JSON.stringify(answer),
    };
    return { ...finding, exhibits };
  }

  stands(state: DeviceProgress['state'], code?: string): Finding {
    const { state: found, failure } = this.progress;
    return {
      met: found === state && (code === undefined || failure?.code === code),
      got: `the upgrade's state is ${found}${failure ? ` (${failure.code})` : ''}`,
      exhibits: { [`campaign ${this.#campaign}`]: JSON.stringify(this.progress) },
    };
  }

  /** Met if the image was refused for that cause, the administrator has an alarm, and image A runs. */
  async refused(image: ImageName, code: string): Promise<Finding> {
    await this.#lab.clock.settle();
    return all(this.stands('failed', code), await this.runs('A'), this.alarmed(image));
  }

  alarmed(image: ImageName): Finding {
    const finding = logged(this.#lab.alarms(), 'firmware.failed', new RegExp(this.hashOf(image)));
    return {
      ...finding,
      got: `the administrator has ${finding.met ? 'the' : 'no'} alarm firmware.failed for the image`,
    };
  }
}
