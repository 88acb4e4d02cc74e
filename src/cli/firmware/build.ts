import { join, parse } from 'node:path';
import { type Command, Option } from 'commander';
import { readUserFile, readUserText, writeWhole } from '../../base/files.ts';
import { attempt, causeOf, InputError, Rejection } from '../../base/rejection.ts';
import { imageSigner, loadDeveloper, testSigners } from '../../lab/firmware/developer.ts';
import { readCertificate } from '../../pki/certificate.ts';
import { localKey } from '../../pki/keys.ts';
import {
  type Component,
  encodeImage,
  hashOf,
  type ImageSigner,
  MAX_IMAGE_BYTES,
} from '../../protocol/firmware/image.ts';
import {
  emulatedProduct,
  PRODUCT_KINDS,
  type Product,
  type ProductKind,
  parseVersion,
  type Settings,
} from '../../protocol/firmware/manifest.ts';
import { encodeInParts } from '../../protocol/firmware/parts.ts';
import { sampleDraft, TEST_IMAGES, type TestImageName, testImages } from '../../protocol/firmware/test-images.ts';
import { DEFAULT_LAB_DIRECTORY, examples, parsedBy, wholeNumber } from '../options.ts';
import type { Terminal } from '../terminal.ts';

interface Options extends Settings {
  readonly dir: string;
  readonly out: string;
  readonly testImages?: boolean;
  readonly kind: ProductKind;
  readonly manufacturer?: string;
  readonly model?: string;
  readonly hardware?: { min: number; max: number };
  readonly version?: string;
  readonly component?: readonly string[];
  readonly size: number;
  readonly cert?: string;
  readonly key?: string;
  readonly json?: boolean;
}

interface Built {
  readonly file: string;
  readonly bytes: Buffer;
  readonly description: string;
}

export function defineBuild(command: Command, terminal: Terminal): void {
  const ofOneImage = ['version', 'component', 'tafs', 'language', 'failsToStart', 'cert', 'key'];
  command
    .description('Build a signed firmware image, or the set of test images.')
    .requiredOption('--out <path>', 'the file to write; with --test-images, the directory')
    .option('--dir <dir>', 'the lab whose firmware developer signs', DEFAULT_LAB_DIRECTORY)
    .addOption(new Option('--test-images', `write ${Object.keys(TEST_IMAGES).join(', ')}`).conflicts(ofOneImage))
    .addOption(new Option('--kind <kind>', 'what the image is for').choices(PRODUCT_KINDS).default('gateway'))
    .option('--manufacturer <code>', 'three letters (default: EMU)')
    .option('--model <name>', 'default: that of the emulated device')
    .option('--hardware <min-max>', 'the hardware versions that it fits (default: 1)', parseHardware)
    .option('--version <version>', 'such as 1.2.0', parsedBy(parseVersion))
    .option('--component <files...>', 'files to pack in place of filler, each as FILE or FILE@VERSION')
    .option('--size <bytes>', 'of the filler', wholeNumber(4, MAX_IMAGE_BYTES), 200_000)
    .option('--tafs <list>', 'gateway: the tariff use cases that exist, such as 1,2,7 (default: all)', parseTafs)
    .addOption(new Option('--language <code>', 'display: the language of the screen').choices(['de', 'en']))
    .option('--fails-to-start', 'make firmware that verifies and then does not start')
    .option('--cert <file>', "sign with this certificate (PEM) in place of the lab's")
    .option('--key <file>', 'its private key (PEM)')
    .option('--json', 'one line of JSON per file')
    .addHelpText(
      'after',
      examples(
        'smgw firmware build --test-images --out images',
        'smgw firmware build --version 1.2.0 --tafs 1,2,7 --out gateway.fw',
        'smgw firmware build --kind display --version 2.0.0 --size 1000000 --out display.fw   # in two parts',
      ),
    )
    .action((options: Options) => {
      const built = attempt(() => (options.testImages ? buildTestImages(options) : buildImage(options)));
      if (built instanceof Rejection) throw new InputError(built.code, built.message, { position: built.position });
      for (const { file, bytes, description } of built) {
        write(file, bytes);
        if (options.json) terminal.json({ file, size: bytes.length, hash: hashOf(bytes), description });
        else terminal.print(`${file}  ${bytes.length} bytes  ${description}`);
      }
    });
}

function buildTestImages(options: Options): Built[] {
  const images = testImages(productOf(options), testSigners(loadDeveloper(options.dir)), options.size);
  return (Object.keys(images) as TestImageName[]).map((name) => ({
    file: join(options.out, `${name}.fw`),
    bytes: images[name],
    description: TEST_IMAGES[name],
  }));
}

function buildImage(options: Options): Built[] {
  const { version, kind, tafs, language, failsToStart, out } = options;
  if (!version) throw new InputError('firmware.version-missing', 'give --version, or --test-images');
  const sample = sampleDraft(productOf(options), version, options.size, { tafs, language, failsToStart });
  const components = options.component?.map((text) => readComponent(text, version)) ?? sample.components;
  const draft = { ...sample, hardware: options.hardware ?? sample.hardware, components };
  const signer = signerOf(options);
  const parts = kind === 'gateway' ? [encodeImage(draft, signer)] : encodeInParts(draft, signer);
  const description = `${kind} ${draft.manufacturer} ${draft.model} ${version}`;
  const { dir, name, ext } = parse(out);
  return parts.map((bytes, index) => {
    if (parts.length === 1) return { file: out, bytes, description };
    const file = join(dir, `${name}.part${index + 1}${ext}`);
    return { file, bytes, description: `${description}, part ${index + 1} of ${parts.length}` };
  });
}

function productOf({ kind, manufacturer, model, hardware }: Options): Product {
  const usual = emulatedProduct(kind);
  return {
    kind,
    manufacturer: manufacturer ?? usual.manufacturer,
    model: model ?? usual.model,
    hardware: hardware?.min ?? usual.hardware,
  };
}

function signerOf({ dir, cert, key }: Options): ImageSigner {
  if (!cert && !key) return imageSigner(loadDeveloper(dir).signers.valid);
  if (!cert || !key) throw new InputError('firmware.signer-incomplete', '--cert and --key go together');
  const certificate = readCertificate(readUserText(cert, 1 << 16));
  const { publicKey, privateKey } = localKey(readUserText(key, 1 << 16));
  if (publicKey.equals(certificate.publicKey)) return imageSigner({ certificate: certificate.pem, privateKey });
  throw new InputError('pki.key-mismatch', `${key} is not the key of ${cert}`);
}

function readComponent(text: string, imageVersion: string): Component {
  const [, file = text, version = imageVersion] = /^(.+)@(v?[\d.]+)$/i.exec(text) ?? [];
  const name = parse(file)
    .name.replace(/[^\w.-]/g, '_')
    .slice(0, 40);
  return { name, version: parseVersion(version), content: readUserFile(file, MAX_IMAGE_BYTES) };
}

function write(file: string, bytes: Buffer): void {
  try {
    writeWhole(file, bytes);
  } catch (error) {
    throw new InputError('file.unwritable', `cannot write this file: ${causeOf(error)}`, { position: { file } });
  }
}

function parseHardware(text: string): { min: number; max: number } {
  const [first = '', ...rest] = text.split('-');
  const number = wholeNumber(0, 65_535);
  return { min: number(first), max: number(rest.length > 0 ? rest.join('-') : first) };
}

function parseTafs(text: string): number[] {
  const numbers = text.split(/[,;]/).map((item) => wholeNumber(1, 14)(item.replace(/taf/i, '')));
  return [...new Set(numbers)].sort((a, b) => a - b);
}
