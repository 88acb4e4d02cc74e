import { createPrivateKey } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readUserText, writeWhole } from '../../base/files.ts';
import { InputError } from '../../base/rejection.ts';
import { DAY } from '../../base/time.ts';
import { readCertificate } from '../../pki/certificate.ts';
import type { Credential } from '../../pki/keys.ts';
import { createFirmwareDeveloper } from '../../pki/test-pki.ts';
import type { Trust } from '../../pki/validation.ts';
import type { ImageSigner } from '../../protocol/firmware/image.ts';
import { emulatedProduct, type Settings } from '../../protocol/firmware/manifest.ts';
import { factoryImage, type TestSigners } from '../../protocol/firmware/test-images.ts';

const NAME = 'EMU-Firmware';
const LARGEST_FILE = 1 << 18;

/** The maker of the firmware of every emulated device, with the signers that the test images need. */
export interface Developer {
  /** PEM. */
  readonly anchor: string;
  readonly crl: string;
  readonly signers: Readonly<Record<keyof TestSigners, Credential>>;
}

/** With `labDirectory`, its keys are kept there, and those already there are used. */
export function provideDeveloper(now: number, labDirectory?: string): Developer {
  const home = labDirectory === undefined ? undefined : homeIn(labDirectory);
  if (labDirectory !== undefined && hasDeveloper(labDirectory)) return loadDeveloper(labDirectory);

  const { authority, anchor, signer: valid } = createFirmwareDeveloper(NAME, now);
  const issue = (name: string, at: number): Credential =>
    authority.issueCredential('firmware-signer', { name: `${NAME}-${name}`, role: 'GWH', now: at });
  const revoked = issue('revoked', now);
  authority.revoke(revoked.certificate, now);
  const expired = issue('expired', now - 11 * 365 * DAY);
  const untrusted = createFirmwareDeveloper('Stranger', now).signer;
  const developer = { anchor, crl: authority.crl(now), signers: { valid, untrusted, expired, revoked } };
  if (home) {
    authority.save(home);
    for (const [name, { certificate, privateKey }] of Object.entries(developer.signers)) {
      writeWhole(join(home, `${name}.crt`), certificate);
      writeWhole(join(home, `${name}.key`), privateKey);
    }
    writeWhole(join(home, 'ca.crl'), developer.crl);
  }
  return developer;
}

/** The revocation list is written last, so it marks a complete set. */
export function hasDeveloper(labDirectory: string): boolean {
  return existsSync(join(homeIn(labDirectory), 'ca.crl'));
}

export function loadDeveloper(labDirectory: string): Developer {
  if (!hasDeveloper(labDirectory)) {
    const message = `${labDirectory} holds no firmware developer's keys. Make a lab there with "smgw lab" or "smgw init"`;
    throw new InputError('firmware.no-developer', message);
  }
  const read = (name: string): string => readUserText(join(homeIn(labDirectory), name), LARGEST_FILE);
  const signers = eachSigner((name) => ({ certificate: read(`${name}.crt`), privateKey: read(`${name}.key`) }));
  return { anchor: read('ca.crt'), crl: read('ca.crl'), signers };
}

export function developerTrust({ anchor, crl }: Developer): Trust {
  return { anchors: [anchor], crls: [crl] };
}

export function testSigners({ signers }: Developer): TestSigners {
  return eachSigner((name) => imageSigner(signers[name]));
}

export function imageSigner({ certificate, privateKey }: Credential): ImageSigner {
  return { certificate: readCertificate(certificate).der, key: createPrivateKey(privateKey) };
}

/** What a gateway gets at the factory. */
export function factoryFirmware({ anchor, crl, signers }: Developer, settings?: Settings): Record<string, unknown> {
  const image = factoryImage(emulatedProduct('gateway'), imageSigner(signers.valid), settings);
  return { 'firmware-image': image, 'firmware-trust': { anchor, crl } };
}

function eachSigner<T>(make: (name: keyof TestSigners) => T): Record<keyof TestSigners, T> {
  return { valid: make('valid'), untrusted: make('untrusted'), expired: make('expired'), revoked: make('revoked') };
}

function homeIn(labDirectory: string): string {
  return join(labDirectory, 'firmware-developer');
}
