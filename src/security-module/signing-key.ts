import type { SigningKey } from '../pki/keys.ts';
import type { SecurityModule } from './security-module.ts';

/** A key in the module, for requests and self-signed certificates. */
export async function moduleKey(module: SecurityModule, id: string): Promise<SigningKey> {
  const { publicKey } = await module.key(id);
  return { publicKey, sign: (message, hash) => module.sign(id, message, { hash }) };
}
