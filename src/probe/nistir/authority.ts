import { verify, X509Certificate } from 'node:crypto';
import { MINUTE } from '../../base/time.ts';
import { loadDeveloper } from '../../lab/firmware/developer.ts';
import type { Command } from '../../protocol/cosem/command.ts';
import { activateFirmware } from '../../protocol/management/firmware.ts';
import { deliver, signedBy, unsigned } from '../actors/administrator.ts';
import { all, logged, notLogged, performed, refused } from '../findings.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import type { Finding, Steps } from '../steps.ts';
import { procedure } from './procedure.ts';
import { type Specimen, specimensIn } from './specimen.ts';
import { installB } from './upgrade.ts';

const AUTHORISATION =
  "Only the administrator may upgrade. The gateway dials it with mutual TLS, and takes only commands signed with the administrator's key.";
const AUTHENTICITY =
  "An image has its signer's certificate and an ECDSA signature over header, manifest and certificate. " +
  "The signer must be under the developer's anchor, in date and not revoked.";

const UNTRUSTED = [
  ['D1', 'signed under another anchor', 'firmware.signer-untrusted'],
  ['D2', 'whose signer has expired', 'firmware.signer-expired'],
  ['D3', 'whose signer is revoked', 'firmware.signer-revoked'],
  ['forged', 'which is B under a false signature', 'firmware.signature'],
] as const;

type Forgery = readonly [how: string, code: string, forge: (command: Command) => Command | Promise<Command>];

export const PROBES: readonly Probe[] = [
  procedure('10.1', {
    title: 'An authorised user upgrades',
    requirement: 'An upgrade that the administrator commands is carried out.',
    vendor: AUTHORISATION,
    run: installB,
  }),
  procedure('10.2', {
    title: 'An unauthorised user cannot upgrade',
    requirement: 'An upgrade that another known user commands is refused.',
    vendor: AUTHORISATION,
    run: (lab, steps) =>
      forgeActivations(lab, steps, [
        ['signed by the market participant', 'command.signature', (command) => signedBy(lab, 'emt/sig', command)],
        ['signed by the technician', 'command.signature', (command) => signedBy(lab, 'han/technician', command)],
      ]),
  }),
  procedure('10.3', {
    title: 'Nobody upgrades without authentication',
    requirement: 'An upgrade that is commanded without credentials is refused.',
    vendor: AUTHORISATION,
    remark: "The standard's last step expects image B, which contradicts its aim. This expects image A.",
    run: (lab, steps) => forgeActivations(lab, steps, [['without a signature', 'command.unsigned', unsigned]]),
  }),
  procedure('11.1', {
    title: 'An image carries its signature',
    requirement: 'Image A has authentication data in the documented form.',
    vendor: AUTHENTICITY,
    method: 'inspection',
    async run(lab, steps) {
      const { anchor } = loadDeveloper(lab.directory.path);
      for (const { kind, images } of specimensIn(lab)) {
        const tried = `Take the ${kind}'s image A apart as docs/firmware.md says, and verify it with OpenSSL`;
        steps.permitted(tried, "a signature under the developer's anchor", signedUnder(anchor, images.A));
        const foreign = signedUnder(anchor, images.D1);
        steps.control('Do the same with image D1', 'another issuer', { ...foreign, met: !foreign.met });
      }
    },
  }),
  procedure('11.2', {
    title: 'An untrusted image is not installed',
    requirement: 'A device takes only an image from a source that it trusts.',
    vendor: AUTHENTICITY,
    async run(lab, steps) {
      for (const device of specimensIn(lab)) {
        for (const [image, flaw, code] of UNTRUSTED) {
          await device.install(image);
          const tried = `Send the ${device.kind} image ${image}, ${flaw}`;
          const found = all(await device.refused(image, code), notLogged(await lab.news(), 'firmware.activation'));
          steps.forbidden(tried, 'an alarm, no activation, and image A', found);
        }
      }
    },
  }),
];

/** The forger is given the best case: image B is on the device, and the command comes over the administrator's channel. */
export async function forgeActivations(
  lab: Rig,
  steps: Steps,
  forgeries: readonly Forgery[],
  devices: readonly Specimen[] = specimensIn(lab),
): Promise<void> {
  for (const device of devices) {
    await device.upload();
    const activation = (): Promise<Command> =>
      lab.admin.prepare(lab.gatewayId, activateFirmware, { device: device.id, hash: device.hashOf('B') });
    for (const [how, code, forge] of forgeries) {
      const refusal = refused(await deliver(lab, await forge(await activation())), code);
      await lab.clock.advance(MINUTE);
      const found = all(refusal, await device.runs('A'), logged(await lab.systemLog(), 'command.unauthentic'));
      steps.forbidden(
        `Activate image B on the ${device.kind} by a command ${how}`,
        'a logged refusal, and image A',
        found,
      );
    }
    const answer = performed(await deliver(lab, await activation()));
    await device.until('installed');
    steps.control("Send the administrator's own command", 'image B', all(answer, await device.runs('B')));
  }
}

/** Written from the documented layout, without our decoder. */
function signedUnder(anchor: string, image: Buffer): Finding {
  const certificateAt = 18 + image.readUInt32BE(8);
  const signatureAt = certificateAt + image.readUInt16BE(12);
  const signer = new X509Certificate(image.subarray(certificateAt, signatureAt));
  const signature = image.subarray(signatureAt + 1, signatureAt + 1 + image.readUInt8(signatureAt));
  const holds = verify('sha256', image.subarray(0, signatureAt), signer.publicKey, signature);
  const issued = signer.verify(new X509Certificate(anchor).publicKey);
  return {
    met: holds && issued,
    got: `a signature that ${holds ? 'holds' : 'does not hold'}, by a signer ${issued ? 'under' : 'outside'} the anchor`,
    exhibits: { signer: signer.subject, signature },
  };
}
