import { verify, X509Certificate } from 'node:crypto';
import { attempt, Rejection } from '../../base/rejection.ts';
import { hashOf, type Image } from './image.ts';
import { compareVersions, describeModel, type Manifest, type Product, sameModel } from './manifest.ts';

const SIGNER_CODES: Readonly<Record<string, string>> = {
  'pki.expired': 'firmware.signer-expired',
  'pki.not-yet-valid': 'firmware.signer-not-yet-valid',
  'pki.revoked': 'firmware.signer-revoked',
  'pki.crl-expired': 'firmware.revocations-outdated',
};

/** The device that is to run an image. */
export interface Target {
  readonly product: Product;
  readonly version: string;
}

export interface Authenticity {
  readonly signatureHolds: boolean;
  /** Refuses a signer that is not under the developer's anchor, has expired or is revoked. */
  checkSigner(certificate: Buffer): void;
}

/**
 * FMT_MOF.1. Refuses an image with the first cause that applies: integrity, signature, signer, product, version.
 * What the manifest claims is compared with the device only once it is known to come from the developer.
 */
export function acceptImage(image: Image, target: Target, authenticity: Authenticity): void {
  checkAuthentic(image, authenticity);
  checkFit(image.manifest, target);
}

export function checkAuthentic(image: Image, { signatureHolds, checkSigner }: Authenticity): void {
  checkIntegrity(image);
  if (!signatureHolds) {
    const message = 'the signature does not match the manifest: the image was changed after it was signed';
    throw new Rejection('firmware.signature', message, { offset: image.signed.length });
  }
  const refusal = attempt(() => checkSigner(image.certificate));
  if (!(refusal instanceof Rejection)) return;
  const code = SIGNER_CODES[refusal.code] ?? 'firmware.signer-untrusted';
  throw new Rejection(code, `the image's signer is refused: ${refusal.message}`, { cause: refusal });
}

export function checkIntegrity({ manifest, payload, size: imageSize }: Image): void {
  let start = 0;
  for (const { name, size, sha256 } of manifest.components) {
    if (hashOf(payload.subarray(start, start + size)) !== sha256) {
      const message = `component "${name}" does not have the hash that the manifest gives: the image is corrupt`;
      throw new Rejection('firmware.corrupt', message, { offset: imageSize - payload.length + start });
    }
    start += size;
  }
}

export function checkProduct(manifest: Manifest, product: Product): void {
  if (!sameModel(manifest, product)) {
    const message = `the image is for the ${describeModel(manifest)}, and this is a ${describeModel(product)}`;
    throw new Rejection('firmware.wrong-model', message);
  }
  const { min, max } = manifest.hardware;
  if (product.hardware < min || product.hardware > max) {
    const message = `the image is for hardware versions ${min} to ${max}, and this device has ${product.hardware}`;
    throw new Rejection('firmware.wrong-hardware', message);
  }
}

export function checkFit(manifest: Manifest, { product, version }: Target): void {
  checkProduct(manifest, product);
  if (compareVersions(manifest.version, version) <= 0) {
    const message = `version ${manifest.version} is not above the installed ${version}. Only a higher version is installed`;
    throw new Rejection('firmware.not-newer', message);
  }
}

/** For a party without a security module. */
export function signatureHolds({ certificate, signed, signature }: Image): boolean {
  try {
    return verify('sha256', signed, new X509Certificate(certificate).publicKey, signature);
  } catch {
    return false;
  }
}
