import type { Command } from 'commander';
import { systemClock } from '../../base/clock.ts';
import { readUserFile, readUserText } from '../../base/files.ts';
import { attempt, InputError, Rejection } from '../../base/rejection.ts';
import { printable } from '../../base/text.ts';
import { formatInstant, parseInstant } from '../../base/time.ts';
import { developerTrust, hasDeveloper, loadDeveloper } from '../../lab/firmware/developer.ts';
import { readCertificate } from '../../pki/certificate.ts';
import { TrustStore } from '../../pki/validation.ts';
import { checkAuthentic, checkFit, signatureHolds } from '../../protocol/firmware/acceptance.ts';
import { decodeImage, type Image, MAX_IMAGE_BYTES } from '../../protocol/firmware/image.ts';
import { describeModel, parseVersion } from '../../protocol/firmware/manifest.ts';
import { DEFAULT_LAB_DIRECTORY, examples, parsedBy } from '../options.ts';
import type { Terminal } from '../terminal.ts';

interface Options {
  readonly dir?: string;
  readonly anchor?: string;
  readonly crl?: string;
  readonly at?: number;
  readonly installed?: string;
  readonly json?: boolean;
}

export function defineInspect(command: Command, terminal: Terminal): void {
  command
    .description('Show what a firmware image holds, and check it as a device would.')
    .argument('<file...>', 'images')
    .option('--dir <dir>', `trust the firmware developer of this lab (default: ${DEFAULT_LAB_DIRECTORY}, if it exists)`)
    .option('--anchor <file>', "trust this certificate (PEM) in place of the lab's")
    .option('--crl <file>', "the anchor's revocation list (PEM)")
    .option('--at <time>', "judge the signer's certificate at this time (default: now)", parsedBy(parseInstant))
    .option('--installed <version>', 'also check that the image is newer than this', parsedBy(parseVersion))
    .option('--json', 'one line of JSON per image')
    .addHelpText('after', examples('smgw firmware inspect images/*.fw --installed 1.0.0'))
    .action((files: string[], options: Options) => {
      const trust = trustOf(options);
      for (const file of files) {
        const bytes = readUserFile(file, MAX_IMAGE_BYTES);
        const decoded = attempt(() => decodeImage(bytes));
        const image = decoded instanceof Rejection ? undefined : decoded;
        const outcome = image ? attempt(() => check(image, trust, options)) : decoded;
        const error = outcome instanceof Rejection ? outcome : undefined;
        if (error) terminal.refused();
        const facts = image && {
          hash: image.hash,
          size: image.size,
          manifest: image.manifest,
          signer: signerOf(image),
        };
        if (options.json) terminal.json({ ok: !error, file, ...facts, signerChecked: trust !== undefined, error });
        else terminal.print([file, ...(image ? explain(image) : []), verdict(error, trust)].join('\n  '));
      }
    });
}

function trustOf({ dir, anchor, crl }: Options): TrustStore | undefined {
  const read = (file: string): string => readUserText(file, 1 << 18);
  const inLab = dir !== undefined || hasDeveloper(DEFAULT_LAB_DIRECTORY);
  const lab = !anchor && inLab ? developerTrust(loadDeveloper(dir ?? DEFAULT_LAB_DIRECTORY)) : undefined;
  const anchors = anchor ? [read(anchor)] : lab?.anchors;
  if (anchors) return new TrustStore({ anchors, crls: crl ? [read(crl)] : lab?.crls });
  if (crl) throw new InputError('firmware.anchor-missing', '--crl needs --anchor or --dir');
  return undefined;
}

function check(image: Image, trust: TrustStore | undefined, { at = systemClock.now(), installed }: Options): void {
  checkAuthentic(image, {
    signatureHolds: signatureHolds(image),
    checkSigner: (signer) => trust?.validate(signer, { at, purpose: 'firmware' }),
  });
  const { manifest } = image;
  if (installed) checkFit(manifest, { product: { ...manifest, hardware: manifest.hardware.min }, version: installed });
}

function signerOf(image: Image): { name: string; issuer: string; notAfter: string } | undefined {
  const signer = attempt(() => readCertificate(image.certificate));
  if (signer instanceof Rejection) return undefined;
  return { name: signer.commonName, issuer: signer.issuerName, notAfter: formatInstant(signer.notAfter) };
}

function explain(image: Image): string[] {
  const { hardware, version, part, components, settings } = image.manifest;
  const signer = signerOf(image);
  return [
    `for        ${describeModel(image.manifest)}, hardware ${hardware.min} to ${hardware.max}`,
    `version    ${version}${part ? `, part ${part.number} of ${part.of}` : ''}`,
    `image      ${image.size} bytes, SHA-256 ${image.hash}`,
    ...components.map((item) => `component  ${item.name} ${item.version}, ${item.size} bytes, SHA-256 ${item.sha256}`),
    ...Object.entries(settings).map(([name, value]) => `setting    ${name}: ${value}`),
    `signer     ${signer ? printable(`${signer.name}, from ${signer.issuer}, until ${signer.notAfter}`) : 'unreadable'}`,
  ];
}

function verdict(error: Rejection | undefined, trust: TrustStore | undefined): string {
  if (error) return `REFUSED    ${error.describe()}`;
  return trust
    ? 'ok         whole and authentic'
    : 'ok         whole; the signer is not checked without --dir or --anchor';
}
