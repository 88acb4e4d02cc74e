import { printable } from '../../base/text.ts';
import type { CmsExplanation, CmsLayer, SignatureVerdict } from '../../protocol/cms/explain.ts';
import type { DerNode } from '../../protocol/der/tree.ts';

const VERDICTS: Readonly<Record<SignatureVerdict, string>> = {
  verified: 'verified with the certificate you gave',
  untrusted: 'fits the certificate inside the message, which anyone could have made; give the signer with --cert',
  unchecked: 'not checked; give the signer with --cert',
  invalid: 'NOT VALID',
};

const SHOWN_PAYLOAD_CHARACTERS = 64_000;

/** The tree first, so that the verdicts and the payload are what stays on the screen. */
export function cmsLines({ tree, layers, deviations, payload }: CmsExplanation): string[] {
  const sections = [
    tree ? ['offset  length', ...treeLines(tree, 0)] : [],
    ...layers.map(layerLines),
    deviations.length > 0 ? ['Not as TR-03109 demands', ...deviations.map((line) => `  ${line}`)] : [],
    payload ? payloadLines(payload) : [],
  ];
  return sections.filter((lines) => lines.length > 0).flatMap((lines, index) => (index > 0 ? ['', ...lines] : lines));
}

function treeLines({ offset, length, type, value, error, children = [] }: DerNode, depth: number): string[] {
  const place = `${String(offset).padStart(6)}  ${String(length).padStart(6)}`;
  const line = `${place}  ${'  '.repeat(depth)}${type}  ${error ? `UNREADABLE: ${error}` : (value ?? '')}`;
  return [line.trimEnd(), ...children.flatMap((child) => treeLines(child, depth + 1))];
}

function layerLines(layer: CmsLayer): string[] {
  switch (layer.type) {
    case 'signedData':
      return [
        'SignedData',
        fact('signer', [layer.signerName, layer.signedBy].filter(Boolean).join(', ')),
        fact('algorithm', `ECDSA with ${layer.hash}`),
        fact('attributes', layer.attributes.join(', ')),
        fact('certificates', String(layer.certificates)),
        fact('signature', VERDICTS[layer.signature]),
      ];
    case 'authEnvelopedData':
      return [
        'AuthEnvelopedData',
        ...layer.recipients.map(({ id, keyAgreement, keyWrap }) =>
          fact('recipient', `${id}, ${keyAgreement}, ${keyWrap}`),
        ),
        fact('cipher', `${layer.cipher}, ${layer.encryptedBytes} bytes`),
        fact(
          'content',
          layer.decrypted ? 'decrypted, and its MAC is right' : "not decrypted; needs the recipient's --key",
        ),
      ];
    case 'compressedData':
      return ['CompressedData', fact('zlib', `${layer.bytes} bytes inflate to ${layer.inflatedBytes}`)];
  }
}

function payloadLines({ type, bytes, text, hex = '' }: NonNullable<CmsExplanation['payload']>): string[] {
  const whole = text ?? hex;
  const shown = whole.slice(0, SHOWN_PAYLOAD_CHARACTERS).trimEnd();
  const lines = text === undefined ? (shown.match(/.{1,64}/g) ?? []) : shown.replaceAll('\t', '  ').split(/\r?\n/);
  return [
    `Payload: ${type}, ${bytes} bytes`,
    ...lines.map((line) => printable(line, line.length)),
    ...(whole.length > SHOWN_PAYLOAD_CHARACTERS ? ['… --out FILE saves all of it'] : []),
  ];
}

function fact(name: string, value: string): string {
  return `  ${name.padEnd(14)}${value}`;
}
