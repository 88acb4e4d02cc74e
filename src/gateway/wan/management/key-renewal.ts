import { Rejection } from '../../../base/rejection.ts';
import { formatInstant } from '../../../base/time.ts';
import { readCertificate } from '../../../pki/certificate.ts';
import { createRequest } from '../../../pki/request.ts';
import { checkRequirements } from '../../../pki/requirements.ts';
import type { Decrypter } from '../../../protocol/cms/keys.ts';
import {
  installCertificates,
  KEY_PURPOSES,
  type KeyPurpose,
  listCertificates,
  requestCertificates,
} from '../../../protocol/management/keys.ts';
import { moduleKey } from '../../../security-module/signing-key.ts';
import { KEYS_GENERATED, KEYS_RENEWED } from '../../audit/events/management.ts';
import type { Context, Core } from '../../context.ts';
import type { OwnKey } from '../../identity.ts';
import type { Table } from '../../store/store.ts';

/** By purpose, the module's id of a key that waits for its certificate. */
const pendingKeys = ({ store }: Core): Table<string> => store.table('keys/pending');

const formerKeys = ({ store }: Core): Table<OwnKey> => store.table('keys/former');

/** The encryption key, and the one before it: a command may have been written before the renewal. */
export function decrypters(core: Core): Decrypter[] {
  const { identity, module } = core;
  const former = formerKeys(core).get('enc');
  if (!former) return [identity.decrypter];
  const agree = (point: Buffer): Promise<Buffer> => module.agree(former.keyId, point);
  return [identity.decrypter, { party: identity.party(former.certificate), agree }];
}

/** Private keys are made in the security module and stay there; only requests and certificates travel. */
export function serveKeyRenewal(context: Context): void {
  const { identity, audit } = context;

  context.serve(listCertificates, () => ({
    certificates: KEY_PURPOSES.map((purpose) => {
      const { commonName, notAfter, pem } = readCertificate(identity.keys[purpose].certificate);
      return { purpose, subject: commonName, notAfter: formatInstant(notAfter), certificate: pem };
    }),
  }));

  context.serve(requestCertificates, async ({ purposes }, { identity: subject }) => {
    const requests = [];
    for (const purpose of new Set(purposes)) requests.push({ purpose, csr: await prepareKey(context, purpose) });
    audit.record(KEYS_GENERATED, { subject, message: `new keys wait for certificates: ${purposes.join(', ')}` });
    return { requests };
  });

  context.serve(installCertificates, async ({ certificates }, { identity: subject }) => {
    const keys = new Map<KeyPurpose, OwnKey>();
    for (const { purpose, certificate } of certificates)
      keys.set(purpose, await certifiedKey(context, purpose, certificate));
    for (const keyId of putToUse(context, keys, subject)) await context.module.destroyKey(keyId);
    return {};
  });
}

async function prepareKey(context: Context, purpose: KeyPurpose): Promise<string> {
  const { module, identity, gatewayId } = context;
  const current = identity.keys[purpose];
  const { purpose: use, curve } = await module.key(current.keyId);
  const keyId = `${purpose}-${(await module.random(6)).toString('hex')}`;
  await module.generateKey(keyId, use, curve);
  const abandoned = pendingKeys(context).get(purpose);
  pendingKeys(context).put(purpose, keyId);
  if (abandoned !== undefined) await module.destroyKey(abandoned);
  const sequence = (readCertificate(current.certificate).sequence ?? 0) + 1;
  return createRequest({ name: gatewayId, role: 'SMGW', sequence }, await moduleKey(module, keyId));
}

async function certifiedKey(context: Context, purpose: KeyPurpose, pem: string): Promise<OwnKey> {
  const { module, identity, gatewayId } = context;
  const keyId = pendingKeys(context).get(purpose);
  if (keyId === undefined) throw new Rejection('keys.conflict', `no new ${purpose} key waits; ask for a request first`);
  const certificate = readCertificate(pem);
  if (!certificate.publicKey.equals((await module.key(keyId)).publicKey)) {
    throw new Rejection(
      'keys.mismatch',
      `the ${purpose} certificate is not for the key of the latest ${purpose} request`,
    );
  }
  if (certificate.commonName.toUpperCase() !== `${gatewayId}.SMGW`) {
    throw new Rejection('keys.name', `the ${purpose} certificate must be for ${gatewayId}.SMGW`);
  }
  // In the HAN any authority will do (Detailspezifikation, 4).
  if (purpose === 'han') checkRequirements(certificate, { at: identity.certificateTime, purpose: 'tls' });
  else identity.validate(certificate.pem, { purpose, role: 'SMGW' });
  return { keyId, certificate: certificate.pem };
}

/** Returns the ids of the keys that are no longer needed. */
function putToUse(context: Context, keys: ReadonlyMap<KeyPurpose, OwnKey>, subject: string): string[] {
  const { store, identity, audit, configuration } = context;
  const spent = [...keys.keys()].flatMap(
    (purpose) => (purpose === 'enc' ? formerKeys(context).get('enc') : identity.keys[purpose])?.keyId ?? [],
  );
  const names = [...keys.keys()].join(', ');
  store.transaction(() => {
    for (const [purpose, { keyId }] of keys) {
      if (pendingKeys(context).get(purpose) !== keyId)
        throw new Rejection('keys.conflict', 'another renewal came between');
      pendingKeys(context).delete(purpose);
    }
    if (keys.has('enc')) formerKeys(context).put('enc', identity.keys.enc);
    identity.replaceKeys(Object.fromEntries(keys));
    audit.record(KEYS_RENEWED, {
      subject,
      message: `new keys and certificates are in use: ${names}`,
      german: `Das Gateway verwendet neue Schlüssel und Zertifikate (${names}).`,
      consumers: configuration.all('consumer').map(({ id }) => id),
    });
  });
  return spent;
}
