import type { Duplex } from 'node:stream';
import { DAY } from '../../base/time.ts';
import { readCertificate } from '../../pki/certificate.ts';
import { selfSignedCertificate } from '../../pki/self-signed.ts';
import { connectTls, type TlsContext, tlsContext } from '../../pki/tls.ts';
import { requirePinned } from '../../pki/validation.ts';
import { MAX_TLS_FRAGMENT } from '../../protocol/sym/pairing.ts';
import { moduleKey } from '../../security-module/signing-key.ts';
import type { Context } from '../context.ts';

const KEY_ID = 'lmn-tls';
const RENEWAL_LEAD = 60 * DAY;

interface Credential {
  readonly certificate: string;
  readonly context: TlsContext;
}

/** The gateway as TLS client on the wired LMN. Its key and self-signed certificate are made when the first meter needs them. */
export class BusTls {
  readonly #gateway: Context;
  #credential: Promise<Credential> | undefined;
  #renewAt = Number.POSITIVE_INFINITY;

  constructor(gateway: Context) {
    this.#gateway = gateway;
  }

  async certificate(): Promise<string> {
    return (await this.#current()).certificate;
  }

  /** Accepts no certificate but `pinned`. */
  async connect(stream: Duplex, pinned: string): Promise<Duplex> {
    const { door, clock, identity } = this.#gateway;
    door.permit({ from: 'gateway', to: 'lmn', authenticated: 'destination' }, 'hdlc');
    const { socket } = await connectTls(stream, {
      context: (await this.#current()).context,
      clock,
      maxFragment: MAX_TLS_FRAGMENT,
      judge: (certificate) => void requirePinned(certificate, [pinned], { at: identity.certificateTime }),
    });
    return socket;
  }

  #current(): Promise<Credential> {
    if (this.#credential && this.#gateway.clock.now() < this.#renewAt) return this.#credential;
    this.#renewAt = Number.POSITIVE_INFINITY;
    this.#credential = this.#load().catch((error: unknown) => {
      this.#credential = undefined;
      throw error;
    });
    return this.#credential;
  }

  async #load(): Promise<Credential> {
    const { store, module, clock } = this.#gateway;
    const table = store.table<string>('lmn-identity');
    let certificate = table.get('certificate');
    if (!certificate || readCertificate(certificate).notAfter - RENEWAL_LEAD <= clock.now()) {
      certificate = await this.#certify();
      table.put('certificate', certificate);
    }
    this.#renewAt = readCertificate(certificate).notAfter - RENEWAL_LEAD;
    return { certificate, context: tlsContext({ certificate, privateKey: await module.releaseTlsKey(KEY_ID) }) };
  }

  async #certify(): Promise<string> {
    const { module, gatewayId, clock } = this.#gateway;
    if (!(await module.keys()).some(({ id }) => id === KEY_ID)) await module.generateKey(KEY_ID, 'tls');
    const subject = { name: gatewayId, role: 'SMGW', now: clock.now() } as const;
    return selfSignedCertificate('lmn', subject, await moduleKey(module, KEY_ID));
  }
}
