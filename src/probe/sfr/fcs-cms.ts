import { createHash, sign } from 'node:crypto';
import { toHex } from '../../base/bytes.ts';
import { ID } from '../../protocol/cms/algorithms.ts';
import { attributeValue, plainData } from '../../protocol/cms/content.ts';
import { decryptFor, type Envelope, readEnvelope } from '../../protocol/cms/envelope.ts';
import { keyEncryptionKey, unwrapKey } from '../../protocol/cms/key-wrap.ts';
import { localDecrypter, localSigner } from '../../protocol/cms/keys.ts';
import { encryptPayload } from '../../protocol/cms/message.ts';
import { readParty } from '../../protocol/cms/party.ts';
import { readSignedData, signContent } from '../../protocol/cms/signed-data.ts';
import { applyProfiles } from '../../protocol/management/profiles.ts';
import { encodeWakeup } from '../../protocol/wakeup/packet.ts';
import { amend, deliver, demandReport, signedBy } from '../actors/administrator.ts';
import { flipped, telegram, transmit } from '../actors/radio.ts';
import { ignored, sendWakeup, wakeupPacket, woken } from '../actors/wakeup.ts';
import { all, equal, performed, refused, showing } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import { SETTINGS } from '../site.ts';
import type { Steps } from '../steps.ts';

const CIPHERS = { gcm: 'aes128-GCM', 'cbc-cmac': 'aes-CBC-CMAC-128' } as const;

export const PROBES: readonly Probe[] = [
  {
    id: 'FCS_CKM.1/CMS',
    title: 'Keys for content encryption',
    requirement: 'Each message has its own 128-bit key, which only the recipient can recover, by ECKA-EG.',
    method: 'socket',
    async run(lab, steps) {
      steps.element('FCS_CKM.1.1/CMS');
      await transmit(lab, telegram(lab, { counter: 1, wattHours: 1000 }));
      const [first, second] = [await nextEnvelope(lab, steps), await nextEnvelope(lab, steps)];
      const [a, b] = [await keysOf(lab, first), await keysOf(lab, second)];
      steps.permitted(
        "Recover the content key with the market participant's key",
        'ECKA-EG, and 128 bits',
        all(equal('the key agreement', a.scheme, 'ecka-eg'), equal('the number of bits', a.key.length * 8, 128)),
      );
      for (const [field, what] of [
        ['point', 'ephemeral public keys'],
        ['key', 'content keys'],
      ] as const) {
        const same = equal('whether they are the same', a[field].equals(b[field]), false);
        steps.forbidden(
          `Compare the ${what} of the two reports`,
          'no reuse',
          showing(same, { first: a[field], second: b[field] }),
        );
      }
      const { certificate, privateKey } = lab.directory.credential('admin/enc');
      const attempts = first.recipients.map((recipient) =>
        decryptFor(first, recipient, localDecrypter(certificate, privateKey).agree),
      );
      const outcome = await lab.outcomeOf(Promise.all(attempts));
      steps.forbidden("Try the administrator's key instead", 'no content key', refused(outcome, /^cms\./));
    },
  },
  {
    id: 'FCS_COP.1/CMS',
    title: 'Content encryption',
    requirement:
      'Content is encrypted and authenticated in both directions, with AES-128 in GCM or in CBC with a CMAC.',
    method: 'socket',
    async run(lab, steps) {
      steps.element('FCS_COP.1.1/CMS');
      await transmit(lab, telegram(lab, { counter: 1, wattHours: 1000 }));
      for (const cipher of ['gcm', 'cbc-cmac'] as const) {
        await amend(lab, { kind: 'emt', id: 'emt' }, { cipher });
        const { name } = (await nextEnvelope(lab, steps)).cipher;
        steps.permitted(
          `Read its cipher, with ${cipher} in the profile`,
          CIPHERS[cipher],
          equal('the cipher', name, CIPHERS[cipher]),
        );
        steps.permitted(
          `Send a command encrypted with ${cipher}`,
          'that it is performed',
          performed(await command(lab, cipher)),
        );
        const outcome = await command(lab, cipher, (envelope) => flipped(envelope, -1));
        steps.forbidden('Send it with a wrong MAC under a good signature', 'a refusal', refused(outcome, 'cms.mac'));
      }
      steps.forbidden(
        'Send it signed, but not encrypted',
        'a refusal',
        refused(await command(lab), 'cms.not-encrypted'),
      );
    },
  },
  {
    id: 'FCS_COP.1/HASH',
    title: 'Hashing for signatures',
    requirement: 'Signatures are made and checked over SHA-256, SHA-384 or SHA-512.',
    method: 'socket',
    async run(lab, steps) {
      steps.element('FCS_COP.1.1/HASH');
      const calls = steps.watch('calls after a wake-up');
      for (const hash of ['sha256', 'sha384', 'sha512'] as const) {
        const reaction = await sendWakeup(lab, await wakeupPacket(lab, { hash }));
        calls.control(`Sign a wake-up packet over ${hash}`, 'a call to the administrator', woken(lab, reaction));
      }
      const key = { key: lab.directory.read('admin/sig.key'), dsaEncoding: 'ieee-p1363' } as const;
      const packet = await encodeWakeup({ gatewayId: lab.gatewayId, time: lab.clock.now() - 1000 }, (data) =>
        sign('sha1', data, key),
      );
      calls.silence('Sign one over SHA-1', 'no call', ignored(await sendWakeup(lab, packet)));

      await transmit(lab, telegram(lab, { counter: 1, wattHours: 1000 }));
      const { received, finding } = await demandReport(lab);
      steps.permitted('Have a report sent', 'a report', finding);
      if (!received) return;
      const { content, hash, attributes } = readSignedData(received.cms);
      const digest = createHash(hash).update(content.bytes).digest();
      const signed = attributeValue(attributes, ID.messageDigest.oid)?.subarray(-digest.length);
      steps.permitted(
        `Hash its content with ${hash}`,
        toHex(digest),
        equal('the signed digest', signed && toHex(signed), toHex(digest)),
      );
    },
  },
];

async function nextEnvelope(lab: Rig, steps: Steps): Promise<Envelope> {
  const { received, finding } = await demandReport(lab);
  steps.permitted('Have a report sent', 'one that the market participant can open', finding);
  return readEnvelope(readSignedData(received?.cms ?? Buffer.alloc(0)).content);
}

async function keysOf(
  lab: Rig,
  { recipients: [recipient] }: Envelope,
): Promise<{ scheme: string; point: Buffer; key: Buffer }> {
  if (!recipient) throw new Error('the envelope has no recipient');
  const { point, keyAgreement, keyWrap, wrappedKey } = recipient;
  const { certificate, privateKey } = lab.directory.credential('emt/enc');
  const secret = await localDecrypter(certificate, privateKey).agree(point);
  return {
    scheme: keyAgreement.scheme,
    point,
    key: unwrapKey(keyEncryptionKey(keyAgreement.hash, keyWrap, secret), wrappedKey),
  };
}

/** Installs the settings as they are. Whatever `alter` does to the envelope, both signatures are good. */
async function command(
  lab: Rig,
  cipher?: keyof typeof CIPHERS,
  alter = (envelope: Buffer) => envelope,
): Promise<unknown> {
  const input = { profiles: [SETTINGS] };
  const recipient = readParty(lab.directory.gatewayCertificates.enc);
  const clear = plainData(JSON.stringify(input));
  const { type, bytes } = cipher ? await encryptPayload(clear, { recipient, cipher }) : clear;
  const { certificate, privateKey } = lab.directory.credential('admin/sig');
  const body = await signContent({ type, bytes: alter(bytes) }, localSigner(certificate, privateKey));
  return deliver(
    lab,
    await signedBy(lab, 'admin/sig', { ...(await lab.admin.prepare(lab.gatewayId, applyProfiles, input)), body }),
  );
}
