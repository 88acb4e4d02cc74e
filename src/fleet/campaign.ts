import { systemClock } from '../base/clock.ts';
import { InputError } from '../base/rejection.ts';
import { validateCertificate } from '../pki/validation.ts';
import { checkAuthentic, signatureHolds } from '../protocol/firmware/acceptance.ts';
import { decodeImage } from '../protocol/firmware/image.ts';
import { firmwareTrust, type Seat } from './charter.ts';
import type { FleetDirectory } from './directory.ts';
import { hasOwn, type Settings } from './plan.ts';
import { CAMPAIGN_FILE } from './worker/messages.ts';

/** Puts an image where the workers find it, also after a restart. Says whether it is a new one. */
export function stageCampaign(directory: FleetDirectory, seat: Seat, settings: Settings, bytes: Buffer): boolean {
  if (!hasOwn(settings, 'administrator')) {
    throw new InputError('fleet.campaign', 'these gateways take firmware only from your own administrator');
  }
  const image = decodeImage(bytes);
  const requirements = { at: systemClock.now(), purpose: 'firmware' } as const;
  checkAuthentic(image, {
    signatureHolds: signatureHolds(image),
    checkSigner: (signer) => validateCertificate(signer, firmwareTrust(seat), requirements),
  });
  if (directory.has(CAMPAIGN_FILE) && directory.read(CAMPAIGN_FILE).equals(bytes)) return false;
  directory.write(CAMPAIGN_FILE, bytes);
  return true;
}
