import { attempt, Rejection } from '../../../base/rejection.ts';
import { readCertificate } from '../../../pki/certificate.ts';
import { readCrl } from '../../../pki/crl.ts';
import { TrustStore } from '../../../pki/validation.ts';
import { checkAuthentic, checkFit } from '../../../protocol/firmware/acceptance.ts';
import { decodeImage, hashOf, type Image } from '../../../protocol/firmware/image.ts';
import { emulatedProduct, type Product, type Settings } from '../../../protocol/firmware/manifest.ts';
import type { Profile } from '../../../protocol/profiles/profile.ts';
import { REVOCATIONS_INSTALLED } from '../../audit/events/firmware.ts';
import type { Core } from '../../context.ts';
import { readSlot } from './flash.ts';
import { RUNNING_FIRMWARE } from './running.ts';
import type { SlotContent } from './slots.ts';

export const GATEWAY_PRODUCT: Product = emulatedProduct('gateway');

interface DeveloperTrust {
  readonly anchor: string;
  readonly crl: string;
}

/** FMT_MOF.1: everything that an image in the spare slot must pass before it may be activated. */
export async function verifyUpdate(core: Core, content: SlotContent): Promise<Image> {
  const { anchor, crl } = developerTrust(core);
  const trust = new TrustStore({ anchors: [anchor], crls: [crl] });
  const image = await readAuthentic(core, content, (signer) => {
    if (!core.state.timeValid) throw new Rejection('pki.no-time', 'the gateway has no valid time to judge it by');
    trust.validate(signer, { at: core.identity.certificateTime, purpose: 'firmware' });
  });
  checkFit(image.manifest, { product: GATEWAY_PRODUCT, version: core.services.get(RUNNING_FIRMWARE).version });
  for (const profile of core.configuration.all('evaluation')) requireUseCase(image.manifest.settings, profile);
  return image;
}

/**
 * The check at every start. The signer was judged before the activation, and the sealed boot record holds the hash of
 * what was judged: a certificate that expires later must not stop a gateway in the field.
 */
export function verifyInstalled(core: Core, content: SlotContent): Promise<Image> {
  return readAuthentic(core, content, () => {});
}

/** The self-test: the slot still holds, to the bit, the image whose signature was verified at the start. */
export function requireUnchanged(core: Core, content: SlotContent): void {
  requireHash(content, hashOf(readSlot(core, content.slot)));
}

function requireHash({ slot, hash }: SlotContent, found: string): void {
  if (found === hash) return;
  throw new Rejection('firmware.corrupt', `slot ${slot} does not hold the image with the SHA-256 ${hash}`);
}

export function requireUseCase({ tafs }: Settings, profile: Profile | undefined): void {
  if (profile?.kind !== 'evaluation' || !tafs || tafs.includes(profile.taf)) return;
  const message = `the firmware has no TAF${profile.taf}, which the evaluation profile ${profile.id} needs. It has TAF ${tafs.join(', ')}`;
  throw new Rejection('firmware.taf-missing', message, { position: { field: 'taf' } });
}

export function installRevocationList(core: Core, crl: string, by: string): void {
  const { anchor, crl: installed } = developerTrust(core);
  const [fresh, old] = [new TrustStore({ anchors: [anchor] }).checkCrl(crl), readCrl(installed)];
  if ((fresh.number ?? 0n) <= (old.number ?? 0n)) {
    throw new Rejection(
      'firmware.revocations-old',
      `list ${fresh.number} is not later than the installed ${old.number}`,
    );
  }
  core.store.transaction(() => {
    core.store.table<DeveloperTrust>('firmware').put('trust', { anchor, crl });
    const message = `revocation list ${fresh.number} of ${fresh.issuerName} is installed; entries: ${fresh.revoked.size}`;
    core.audit.record(REVOCATIONS_INSTALLED, { subject: by, message });
  });
}

async function readAuthentic(core: Core, content: SlotContent, checkSigner: (signer: Buffer) => void): Promise<Image> {
  const image = decodeImage(readSlot(core, content.slot));
  requireHash(content, image.hash);
  const signer = attempt(() => readCertificate(image.certificate));
  const signatureHolds =
    !(signer instanceof Rejection) &&
    signer.curve !== undefined &&
    (await core.module.verify(signer.publicKey, image.signed, image.signature));
  checkAuthentic(image, { signatureHolds, checkSigner });
  return image;
}

function developerTrust({ store }: Core): DeveloperTrust {
  const trust =
    store.table<DeveloperTrust>('firmware').get('trust') ??
    store.table<DeveloperTrust>('factory').get('firmware-trust');
  if (trust) return trust;
  throw new Rejection('firmware.signer-untrusted', "the gateway has no developer's trust anchor");
}
