import { z } from 'zod';
import { certificate } from '../profiles/fields.ts';
import { attribute, managementObject, method, type OperationOf } from './operation.ts';

const KEYS = managementObject(4);

/** The gateway's own keys: the WAN triple, and the key of its HAN servers. */
export const KEY_PURPOSES = ['tls', 'sig', 'enc', 'han'] as const;

const purpose = z.enum(KEY_PURPOSES);

export type KeyPurpose = z.output<typeof purpose>;

const nothing = z.strictObject({});

const installed = z.object({
  certificates: z.array(z.object({ purpose, subject: z.string(), notAfter: z.string(), certificate: z.string() })),
});

export const listCertificates: OperationOf<typeof nothing, typeof installed> = {
  name: 'certificates.list',
  summary: "The gateway's own certificates",
  verb: 'GET',
  path: attribute(KEYS, 2),
  input: nothing,
  output: installed,
  object: 'certificates',
  inSecureState: true,
};

const wanted = z.strictObject({ purposes: z.array(purpose).min(1).max(KEY_PURPOSES.length) });

const requests = z.object({ requests: z.array(z.object({ purpose, csr: z.string() })) });

export const requestCertificates: OperationOf<typeof wanted, typeof requests> = {
  name: 'keys.renew',
  summary:
    'Makes new key pairs in the security module and returns a PKCS #10 request for each; the old keys stay in use',
  verb: 'POST',
  path: method(KEYS, 1),
  input: wanted,
  output: requests,
  object: 'certificates',
  inSecureState: true,
};

const issued = z.strictObject({
  certificates: z.array(z.strictObject({ purpose, certificate })).min(1).max(KEY_PURPOSES.length),
});

export const installCertificates: OperationOf<typeof issued, typeof nothing> = {
  name: 'certificates.install',
  summary: 'Installs the certificates issued for the new keys, all or none, and puts those keys to use',
  verb: 'POST',
  path: method(KEYS, 2),
  input: issued,
  output: nothing,
  object: 'certificates',
  inSecureState: true,
};
