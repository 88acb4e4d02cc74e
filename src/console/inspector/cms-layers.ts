import { createPrivateKey } from 'node:crypto';
import type { LabDirectory } from '../../lab/directory.ts';
import { type CmsLayer, explainCms } from '../../protocol/cms/explain.ts';
import { readParty } from '../../protocol/cms/party.ts';
import type { Field, Layer } from '../browser/contract/messages.ts';

const LONGEST_TEXT = 20_000;

/** What the gateway sends opens with its recipient's key. What it receives only its security module can open. */
export async function cmsLayers(
  directory: LabDirectory,
  body: Buffer,
  { viewer, fromGateway }: { viewer: 'admin' | 'emt'; fromGateway: boolean },
): Promise<Layer[]> {
  const signer = fromGateway ? directory.gatewayCertificates.sig : directory.read(`${viewer}/sig.crt`);
  const key = fromGateway ? createPrivateKey(directory.read(`${viewer}/enc.key`)) : undefined;
  const { layers, payload, error } = await explainCms(body, { signers: [readParty(signer)], key });
  const opened = layers.map((layer, index): Layer => ({ viewer, depth: 2 + index, ...describe(layer) }));
  const depth = 2 + opened.length;
  if (!payload) return [...opened, { kind: 'sealed', viewer, depth, refusal: error }];
  return [...opened, { kind: 'content', viewer, depth, text: readable(payload.text ?? payload.hex ?? '') }];
}

function describe(layer: CmsLayer): Pick<Layer, 'kind' | 'fields'> {
  if (layer.type === 'compressedData') {
    return { kind: 'cms-compressed', fields: fieldsOf({ zlib: `${layer.inflatedBytes} B → ${layer.bytes} B` }) };
  }
  if (layer.type === 'signedData') {
    const { signerName, signedBy, hash, signature } = layer;
    return { kind: 'cms-signed', fields: fieldsOf({ signer: signerName ?? signedBy, digest: hash, signature }) };
  }
  const [recipient] = layer.recipients;
  return {
    kind: 'cms-encrypted',
    fields: fieldsOf({
      recipient: recipient?.id,
      'key agreement': recipient?.keyAgreement,
      'key wrap': recipient?.keyWrap,
      cipher: `${layer.cipher}, ${layer.encryptedBytes} B`,
    }),
  };
}

export function fieldsOf(values: Readonly<Record<string, string | number | undefined>>): Field[] {
  return Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : { name, value: `${value}` }));
}

/** JSON is laid out, the padding that hides a report's size is left off, and long text is cut. */
export function readable(text: string): string {
  const whole = (laidOut(text) ?? text).replace(/ {200,}/g, ' … ').trimEnd();
  return whole.length > LONGEST_TEXT ? `${whole.slice(0, LONGEST_TEXT)}\n…` : whole;
}

function laidOut(text: string): string | undefined {
  try {
    return JSON.stringify(JSON.parse(text), undefined, 2);
  } catch {
    return undefined;
  }
}
