import { X509Certificate } from 'node:crypto';
import { openLab } from '../../lab/open-lab.ts';
import { readEnvelope } from '../../protocol/cms/envelope.ts';
import { readSignedData } from '../../protocol/cms/signed-data.ts';
import { readStatus } from '../../protocol/management/device.ts';
import { applyProfiles } from '../../protocol/management/profiles.ts';
import { agreedOn, type Handshake, type Offer, shakeHands } from '../actors/tls.ts';
import { callPeer } from '../misuse/stranger.ts';
import type { Probe } from '../probe.ts';
import type { Rig } from '../rig.ts';
import { LAB_START, TWO_FLATS } from '../site.ts';
import type { Finding, Steps } from '../steps.ts';
import { enrolNeighbour } from './management-system.ts';
import { review, WIRELESS } from './procedure.ts';

/** Bits of security by SP 800-57 part 1, table 2, of what BSI TR-02102 recommends. Anything else is not approved. */
const APPROVED: readonly [RegExp, number][] = [
  [/^(brainpoolP256r1|prime256v1)$/, 128],
  [/^(brainpoolP384r1|secp384r1)$/, 192],
  [/^brainpoolP512r1$/, 256],
  [/^(ecka-eg-X963KDF-)?sha256$/i, 128],
  [/^(ecka-eg-X963KDF-)?sha384$/i, 192],
  [/^(ecka-eg-X963KDF-)?sha512$/i, 256],
  [/^(aes128-(GCM|wrap)|aes-CBC-CMAC-128|ECDHE-ECDSA-AES128-(GCM-)?SHA256)$/, 128],
  [/^(aes192-(GCM|wrap)|aes-CBC-CMAC-192)$/, 192],
  [/^(aes256-(GCM|wrap)|aes-CBC-CMAC-256|ECDHE-ECDSA-AES256-(GCM-)?SHA384)$/, 256],
];

/** The client puts the weakest first, so a server that has any of them shows it. */
const WEAK_FIRST: Offer = { maxVersion: 'TLSv1.2', ciphers: 'ECDHE-ECDSA-AES128-SHA:eNULL:ALL:@SECLEVEL=0' };

const ALGORITHMS =
  'TLS 1.2 with ECDHE, ECDSA and AES; CMS with ECDSA, ECKA-EG, AES key wrap and AES-GCM or CBC-CMAC; SHA-2; ' +
  'AES-128 with CMAC for meters. Curves have 256 bits or more.';
const OBSERVED =
  'The steps name what is in use in certificates, a handshake and a CMS message, and compare it with BSI TR-02102. ' +
  "That the vendor's list is complete is for a person to judge; nothing here is a CAVP validation.";
const SECRETS = 'Every key, PIN and password is drawn from the random generator when a device or account is made.';
const TWINS = 'The steps compare two installations. They cannot show that the generator is good.';

type Party = 'gateway' | 'management system';

export const PROBES: readonly Probe[] = (['gateway', 'management system'] as const).flatMap((party) => {
  const number = (requirement: number): string => (party === 'gateway' ? `${requirement}.1` : `24.1/${requirement}`);
  return [
    review(number(12), {
      ...WIRELESS,
      title: `The ${party}'s algorithms`,
      requirement: 'Algorithms are current, public and approved by a government.',
      vendor: ALGORITHMS,
      remark: OBSERVED,
      run: (lab, steps) =>
        judgeAlgorithms(lab, steps, party, 'approved algorithms', (bits) => (bits ? 'approved' : 'not approved')),
    }),
    review(number(13), {
      ...WIRELESS,
      title: `The ${party}'s key sizes`,
      requirement: 'Keys give the 128 bits of security that twenty years of service need.',
      vendor: ALGORITHMS,
      remark: OBSERVED,
      run: (lab, steps) =>
        judgeAlgorithms(lab, steps, party, '128 bits or more', (bits) => `${bits ?? 'unknown'} bits`),
    }),
    review(number(14), {
      ...WIRELESS,
      title: `The ${party} shares no secret`,
      requirement: 'No two installations have a key or password in common, so that breaking one opens no other.',
      vendor: SECRETS,
      remark: TWINS,
      run: (lab, steps) => compareWithTwin(lab, steps, party),
    }),
  ];
});

async function judgeAlgorithms(
  lab: Rig,
  steps: Steps,
  party: Party,
  expected: string,
  spell: (bits: number | undefined) => string,
): Promise<void> {
  const judged = (names: readonly string[]): Finding => {
    const rated = [...new Set(names)].map((name) => ({
      name,
      bits: APPROVED.find(([known]) => known.test(name))?.[1],
    }));
    return {
      met: rated.length > 0 && rated.every(({ bits = 0 }) => bits >= 128),
      got: rated.map(({ name, bits }) => `${name} (${spell(bits)})`).join(', '),
    };
  };
  const { suite = 'no suite', curve = 'no curve' } = await handshakeOf(lab, party);
  steps.permitted(`Offer the ${party} every TLS suite, weak ones first`, expected, judged([suite, curve]));
  const curves = certificatesOf(lab.directory, party).map(
    (pem) => new X509Certificate(pem).publicKey.asymmetricKeyDetails?.namedCurve ?? 'no curve',
  );
  steps.permitted('Read the keys in its certificates', expected, judged(curves));
  const message = await messageOf(lab, party);
  const { hash, content } = readSignedData(message);
  const { cipher, recipients } = readEnvelope(content);
  const names = [
    hash,
    cipher.name,
    ...recipients.flatMap(({ keyAgreement, keyWrap }) => [keyAgreement.name, keyWrap.name]),
  ];
  steps.permitted('Read a CMS message that it has sealed', expected, { ...judged(names), exhibits: { message } });
}

async function handshakeOf(lab: Rig, party: Party): Promise<Handshake> {
  if (party === 'gateway') return shakeHands(lab, 'consumer', WEAK_FIRST);
  return agreedOn(await callPeer(lab, 'adminService', { ...WEAK_FIRST, credential: enrolNeighbour(lab).tls }));
}

async function messageOf({ admin, gatewayId, clock }: Rig, party: Party): Promise<Buffer> {
  if (party !== 'gateway') return (await admin.prepare(gatewayId, applyProfiles, { profiles: [] })).body;
  return (await clock.run(admin.deliver(gatewayId, await admin.prepare(gatewayId, readStatus, {})))).body;
}

function certificatesOf(directory: Rig['directory'], party: Party): string[] {
  if (party === 'gateway') return Object.values(directory.gatewayCertificates);
  return Object.values(directory.triple('admin')).map(({ certificate }) => certificate);
}

async function compareWithTwin(lab: Rig, steps: Steps, party: Party): Promise<void> {
  const { seed } = lab.directory.manifest;
  const order = { dir: lab.directory.file('twin'), site: TWO_FLATS, seed, start: LAB_START, ports: 'auto' } as const;
  const { lab: twin } = await openLab(order);
  lab.defer(() => twin.stop());
  const secrets = [lab.directory, twin.directory].flatMap((directory) => secretsOf(directory, party));
  const distinct = new Set(secrets).size;
  steps.permitted('Make a second installation from the same site, ids and seed', 'no secret twice', {
    met: distinct > 0 && distinct === secrets.length,
    got: `${distinct} different values among ${secrets.length}`,
  });
}

/** A public key stands for its private one. */
function secretsOf(directory: Rig['directory'], party: Party): string[] {
  const keys = certificatesOf(directory, party).map((pem) =>
    new X509Certificate(pem).publicKey.export({ type: 'spki', format: 'pem' }).toString(),
  );
  if (party !== 'gateway') return keys;
  const { site, modulePin } = directory.manifest;
  return [...keys, modulePin, ...site.meters.map(({ key }) => key), ...site.consumers.map(({ password }) => password)];
}
