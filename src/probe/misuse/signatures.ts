import { createHash, sign } from 'node:crypto';
import { ID } from '../../protocol/cms/algorithms.ts';
import {
  type Content,
  contentTypeAttribute,
  writeAttributes,
  writeContentInfo,
  writeEncapsulated,
} from '../../protocol/cms/content.ts';
import { readParty } from '../../protocol/cms/party.ts';
import { readSignedData } from '../../protocol/cms/signed-data.ts';
import { contextTag, primitiveTag } from '../../protocol/der/tags.ts';
import * as der from '../../protocol/der/write.ts';
import { readStatus, restart } from '../../protocol/management/device.ts';
import { applyProfiles } from '../../protocol/management/profiles.ts';
import { deliver, signedBy } from '../actors/administrator.ts';
import { answered } from '../actors/han.ts';
import { telegram, transmit } from '../actors/radio.ts';
import { all, notLogged, performed, refused, showing } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import { ANNAS_READINGS } from '../site.ts';
import { order } from './control.ts';
import { intrude, leftOn, signedOrder, supplied } from './orders.ts';
import { genuineReport, postReport, reportRefused } from './readings.ts';

/** The identifiers of each hash, and of the signature that goes with it. */
const HASHES = {
  md5: ['1.2.840.113549.2.5', '1.2.840.10045.4.3.2'],
  sha1: ['1.3.14.3.2.26', '1.2.840.10045.4.1'],
  sha256: ['2.16.840.1.101.3.4.2.1', '1.2.840.10045.4.3.2'],
} as const;
const WEAK = ['md5', 'sha1'] as const;

export const PROBES: readonly Probe[] = [
  {
    id: 'MISUSE-5',
    title: 'Weak signatures',
    requirement: 'A signature over a hash with known collisions is refused, even if the right key made it.',
    method: 'socket',
    without: ['meters'],
    async run(lab, steps) {
      const command = await lab.admin.prepare(lab.gatewayId, readStatus, {});
      const sent = async (hash: string): Promise<unknown> =>
        deliver(lab, await signedBy(lab, 'admin/sig', command, hash));
      steps.control(
        "Sign a command with the administrator's key and sha256",
        'its answer',
        performed(await sent('sha256')),
      );
      steps.forbidden('Sign it with sha1', 'a refusal', refused(await sent('sha1'), 'command.signature'));

      await transmit(lab, telegram(lab, { counter: 1, wattHours: 1000 }));
      const { content: envelope } = readSignedData((await genuineReport(lab)).cms);
      const forwarded = (hash: keyof typeof HASHES) => postReport(lab, signedWith(lab, 'admin/sig', hash, envelope));
      steps.control(
        'Forward a report as the administrator, with sha256',
        'status 200',
        answered(await forwarded('sha256'), 200),
      );
      for (const hash of WEAK) {
        steps.forbidden(`Forward it with ${hash}`, 'a refusal', reportRefused(await forwarded(hash), 'cms.algorithm'));
      }

      await order(lab, { action: 'reconnect' });
      const intruder = await intrude(lab);
      const { content } = readSignedData(await signedOrder(lab, 'emt/sig'));
      for (const hash of WEAK) {
        const message = signedWith(lab, 'emt/sig', hash, content);
        const answer = showing(leftOn(await intruder.publish(message), /^cms\.algorithm$/), { message });
        steps.forbidden(`Sign a disconnect with the head-end's key and ${hash}`, 'a refusal', answer);
      }
      const strong = await intruder.publish(signedWith(lab, 'emt/sig', 'sha256', content));
      steps.control('Sign it with sha256', 'no supply', supplied(strong, false));
    },
  },
  {
    id: 'MISUSE-6',
    title: 'Swapped signatures',
    requirement: 'A signature is good only for the message that it was made for.',
    method: 'socket',
    without: ['meters'],
    async run(lab, steps) {
      const { admin, gatewayId } = lab;
      const [harmless, harmful] = [
        await admin.prepare(gatewayId, readStatus, {}),
        await admin.prepare(gatewayId, restart, {}),
      ];
      await lab.news();
      const moved = refused(await deliver(lab, { ...harmful, headers: harmless.headers }), 'command.signature');
      const unmoved = all(moved, notLogged(await lab.news(), 'gateway.stopped'));
      steps.forbidden('Put the signature of a status request on a restart', 'a refusal', unmoved);
      const change = (send: string) =>
        admin.prepare(gatewayId, applyProfiles, { profiles: [{ ...ANNAS_READINGS, send }] });
      const [signed, { body }] = [await change('1h'), await change('1d')];
      const swapped = refused(await deliver(lab, { ...signed, body }), 'command.signature');
      steps.forbidden("Give a signed command another command's signed body", 'a refusal', swapped);
      steps.control('Send it with its own', 'its answer', performed(await deliver(lab, signed)));

      await transmit(lab, telegram(lab, { counter: 1, wattHours: 1000 }));
      const { cms } = await genuineReport(lab);
      const [first, second] = [readSignedData(cms), readSignedData((await genuineReport(lab)).cms)];
      const gateway = { certificate: lab.directory.gatewayCertificates.sig, signature: first.signature };
      steps.control(
        'Rebuild a report around its own signature',
        'status 200',
        answered(await postReport(lab, transplant(gateway, first.content)), 200),
      );
      const reply = await postReport(lab, transplant(gateway, second.content));
      steps.forbidden('Put that signature on another report', 'a refusal', reportRefused(reply, 'cms.signature'));

      await order(lab, { action: 'reconnect' });
      const intruder = await intrude(lab);
      const { signature } = readSignedData(await signedOrder(lab, 'emt/sig', { order: { action: 'reconnect' } }));
      const disconnect = readSignedData(await signedOrder(lab, 'emt/sig'));
      const certificate = lab.directory.read('emt/sig.crt');
      const answer = await intruder.publish(transplant({ certificate, signature }, disconnect.content));
      steps.forbidden("Put a reconnect's signature on a disconnect", 'a refusal', leftOn(answer, /^cms\.signature$/));
      const own = await intruder.publish(
        transplant({ certificate, signature: disconnect.signature }, disconnect.content),
      );
      steps.control('Give it its own', 'no supply', supplied(own, false));
    },
  },
];

/** MD5 only digests the content, which is where a collision would be used: OpenSSL makes no ECDSA signature with it. */
function signedWith(lab: Rig, credential: string, hash: keyof typeof HASHES, content: Content): Buffer {
  const { certificate, privateKey } = lab.directory.credential(credential);
  return signedData(certificate, hash, content, (covered) =>
    sign(hash === 'md5' ? 'sha256' : hash, covered, privateKey),
  );
}

function transplant({ certificate, signature }: { certificate: string; signature: Buffer }, content: Content): Buffer {
  return signedData(certificate, 'sha256', content, () => signature);
}

/** Our own encoder refuses to write a weak hash. */
function signedData(
  certificate: string,
  hash: keyof typeof HASHES,
  content: Content,
  signatureOver: (covered: Buffer) => Buffer,
): Buffer {
  const party = readParty(certificate);
  const [digest, ecdsa] = HASHES[hash].map((oid) => der.sequence(der.oid(oid)));
  const value = der.octetString(createHash(hash).update(content.bytes).digest());
  const covered = writeAttributes([contentTypeAttribute(content.type), { type: ID.messageDigest.oid, value }]);
  const signerInfo = der.sequence(
    der.integer(3),
    der.element(primitiveTag(0), party.keyId),
    digest,
    der.retagged(contextTag(0), covered),
    ecdsa,
    der.octetString(signatureOver(covered)),
  );
  const parts = [writeEncapsulated(content), der.explicit(0, party.certificate), der.setOf(signerInfo)];
  const bytes = der.sequence(der.integer(3), der.setOf(der.sequence(der.oid(HASHES[hash][0]))), ...parts);
  return writeContentInfo({ type: ID.signedData.oid, bytes });
}
