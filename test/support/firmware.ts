import { developerTrust, provideDeveloper, testSigners } from '../../src/lab/firmware/developer.ts';
import { emulatedProduct } from '../../src/protocol/firmware/manifest.ts';
import { testImages } from '../../src/protocol/firmware/test-images.ts';

export const NOW = Date.UTC(2026, 2, 2);

/** The cause for which a device that runs image A refuses each bad test image. */
export const REFUSALS = {
  C: 'firmware.corrupt',
  D1: 'firmware.signer-untrusted',
  D2: 'firmware.signer-expired',
  D3: 'firmware.signer-revoked',
  truncated: 'firmware.incomplete',
  downgrade: 'firmware.not-newer',
};

export function firmwareKit(developer = provideDeveloper(NOW)) {
  const signers = testSigners(developer);
  const images = (kind, size = 2000) => testImages(emulatedProduct(kind), signers, size);
  return { developer, signers, trust: developerTrust(developer), images };
}
