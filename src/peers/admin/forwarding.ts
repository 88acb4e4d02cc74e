import { parseAddress } from '../../base/address.ts';
import { HttpClient, type HttpRequest } from '../../base/http-client.ts';
import { causeOf, Rejection } from '../../base/rejection.ts';
import { connectTls } from '../../pki/tls.ts';
import { requirePinned, type TrustStore } from '../../pki/validation.ts';
import { resign } from '../../protocol/cms/message.ts';
import { FORWARD_PATH } from '../../protocol/management/admin-service.ts';
import { type EmtProfile, emtProfile } from '../../protocol/profiles/wan.ts';
import { REPORT_CONTENT_TYPE } from '../../protocol/report/report.ts';
import type { Correspondence } from './commands.ts';
import type { Reception } from './listeners.ts';
import type { ServiceRequest, ServiceResponse, ServiceRoute } from './service.ts';

type Recipient = Pick<EmtProfile, 'id' | 'addresses' | 'path'> & { readonly certificate: string };

/** Asks a gateway for one of its `emt` profiles. */
export type AskForProfile = (gatewayId: string, id: string) => Promise<unknown>;

/**
 * Passes pseudonymised reports on (TR-03109-1, 3.2.4). They are encrypted for the market participant; the administrator
 * only puts its own signature in place of the gateway's, which would tell whose they are.
 */
export class Forwarding {
  readonly #reception: Reception;
  readonly #correspondence: Correspondence;
  readonly #trustStore: TrustStore;
  readonly #ask: AskForProfile;
  readonly #recipients = new Map<string, Map<string, Recipient>>();

  constructor(reception: Reception, correspondence: Correspondence, trustStore: TrustStore, ask: AskForProfile) {
    this.#reception = reception;
    this.#correspondence = correspondence;
    this.#trustStore = trustStore;
    this.#ask = ask;
  }

  route(): ServiceRoute {
    return { verb: 'POST', path: FORWARD_PATH, handle: (request) => this.#forward(request) };
  }

  /** The gateway's profiles may have changed. */
  forget(gatewayId: string): void {
    this.#recipients.delete(gatewayId);
  }

  /** The gateway hears of success only once the recipient has the report, so its outbox covers the whole way. */
  async #forward({ gatewayId, params, body }: ServiceRequest): Promise<ServiceResponse> {
    const { gateways, signer } = this.#correspondence;
    const report = await resign(body, { signers: gateways.signers(gatewayId), signer, fixedSize: true });
    const recipient = await this.#recipient(gatewayId, params.id ?? '');
    const headers = { 'content-type': REPORT_CONTENT_TYPE };
    const causes: string[] = [];
    for (const address of recipient.addresses) {
      try {
        const status = await this.#send(recipient, address, {
          verb: 'POST',
          target: recipient.path,
          headers,
          body: report,
        });
        const text = `forwarded a pseudonymised report to ${recipient.id}, which answered ${status}`;
        this.#reception.announce({ party: 'admin', kind: 'report.forwarded', text, tone: 'detail' });
        return { status };
      } catch (error) {
        if (!(error instanceof Rejection)) throw error;
        causes.push(causeOf(error));
      }
    }
    this.forget(gatewayId);
    throw new Rejection('forward.unreachable', `${recipient.id} did not get the report: ${causes.join('; ')}`);
  }

  async #recipient(gatewayId: string, id: string): Promise<Recipient> {
    const known = this.#recipients.get(gatewayId)?.get(id);
    if (known) return known;
    const { data } = emtProfile.safeParse(await this.#ask(gatewayId, id));
    if (!data) throw new Rejection('forward.unreachable', `${gatewayId} gave no usable profile of the recipient`);
    const recipient = { id, addresses: data.addresses, path: data.path, certificate: data.certificates.tls };
    this.#recipients.set(gatewayId, new Map(this.#recipients.get(gatewayId)).set(id, recipient));
    return recipient;
  }

  /** Each report gets a connection of its own, so that none ties two pseudonyms together. */
  async #send({ certificate }: Recipient, address: string, request: HttpRequest): Promise<number> {
    const { network, scope, tls: context } = this.#reception;
    const { clock } = scope;
    const to = parseAddress(address);
    const judge = (shown: string): void => {
      requirePinned(shown, certificate);
      this.#trustStore.validate(shown, { at: clock.now(), purpose: 'tls', role: 'EMT' });
    };
    const connection = await network.dial({ net: 'wan', name: 'infoReport' }, to);
    const withdraw = scope.defer(() => connection.destroy());
    connection.once('close', withdraw);
    const { socket } = await connectTls(connection, { context, clock, judge, serverName: to.host });
    try {
      return (await new HttpClient(socket, { clock, host: address }).send(request)).status;
    } finally {
      socket.destroySoon();
    }
  }
}
