import { Rejection, type RejectionJson } from '../../../base/rejection.ts';
import { type CarriedCommand, carried, type Job } from '../../../protocol/commissioning/job.ts';
import { readOutput } from '../../../protocol/cosem/resource.ts';
import { readProgress } from '../../../protocol/management/commissioning.ts';
import { installCertificates, KEY_PURPOSES, requestCertificates } from '../../../protocol/management/keys.ts';
import type { Operation } from '../../../protocol/management/operation.ts';
import { applyProfiles } from '../../../protocol/management/profiles.ts';
import type { Administrator } from '../administrator.ts';
import type { Commissioning } from './commissioning.ts';
import type { Step } from './steps.ts';

export interface Receipt {
  readonly title: string;
  readonly outcome: 'done' | 'refused' | 'not delivered';
  readonly error?: RejectionJson;
}

/** Steps for a site without WAN: signed now, carried by a hand-held terminal, and collected afterwards. */
export class Jobs {
  readonly #admin: Administrator;
  readonly #commissioning: Commissioning;

  constructor(admin: Administrator, commissioning: Commissioning) {
    this.#admin = admin;
    this.#commissioning = commissioning;
    admin.renewed.on(({ gatewayId }) => this.#dropIssued(gatewayId));
  }

  /** Personalisation takes two visits: one fetches the requests, and the next brings the certificates. */
  async sign(gatewayId: string, step: Step, validFor: number): Promise<CarriedCommand[]> {
    const { records, options } = this.#commissioning;
    const { device, operation, input } = this.#commissioning.order(gatewayId, step);
    const sign = async <Written>(title: string, what: Operation<unknown, unknown, Written>, written: Written) => {
      const command = await this.#admin.prepare(gatewayId, what, written, { validFor });
      return { title, operation: what.name, verb: what.verb, target: command.target, ...carried(command) };
    };
    const title = `${step.step} ${device}`;
    if (step.step !== 'personalise') return [await sign(title, operation, input)];
    const certificates = records.require(gatewayId).installation?.issued;
    if (!certificates) return [await sign(`${title}: new keys`, requestCertificates, { purposes: [...KEY_PURPOSES] })];
    return [
      await sign(`${title}: certificates`, installCertificates, { certificates }),
      await sign(`${title}: first profiles`, applyProfiles, { profiles: [...options.firstProfiles(gatewayId)] }),
      await sign(`${title}: operation`, operation, input),
    ];
  }

  /** Verifies and opens the answers, and brings the inventory up to date. Collecting a job again changes nothing. */
  async collect({ gatewayId, commands }: Job): Promise<Receipt[]> {
    const receipts: Receipt[] = [];
    for (const { title, operation, answer } of commands) {
      try {
        const sealed = answer && { ...answer, body: Buffer.from(answer.body, 'base64') };
        if (sealed) this.#follow(gatewayId, operation, await this.#admin.open(gatewayId, sealed));
        receipts.push({ title, outcome: answer ? 'done' : 'not delivered' });
      } catch (error) {
        if (!(error instanceof Rejection)) throw error;
        if (error.code === 'keys.mismatch') this.#dropIssued(gatewayId);
        receipts.push({ title, outcome: 'refused', error: error.toJSON() });
      }
    }
    return receipts;
  }

  #follow(gatewayId: string, operation: string, value: unknown): void {
    const { records } = this.#commissioning;
    if (operation === requestCertificates.name) this.#certify(gatewayId, value);
    if (!operation.startsWith('commissioning.')) return;
    records.follow(gatewayId, readOutput(readProgress, value));
    const { installation, status } = records.require(gatewayId);
    if (status !== 'commissioned' || !installation?.issued) return;
    // Only a signed answer shows that the certificates are in use: the answer to their installation has no body.
    for (const issued of installation.issued) {
      if (issued.purpose === 'enc') this.#admin.gateways.learn(gatewayId, { enc: issued.certificate });
      this.#admin.renewed.emit({ gatewayId, ...issued });
    }
  }

  /** Certificates wait for a terminal only until the gateway has these or others, or no longer has their keys. */
  #dropIssued(gatewayId: string): void {
    const { records } = this.#commissioning;
    if (records.find(gatewayId)?.installation?.issued) records.amend(gatewayId, { issued: undefined });
  }

  #certify(gatewayId: string, value: unknown): void {
    const { records, options } = this.#commissioning;
    const { installation, status } = records.require(gatewayId);
    if (installation?.issued || status === 'commissioned' || status === 'decommissioned') return;
    const terms = { now: this.#admin.scope.clock.now(), role: 'SMGW' } as const;
    const issued = readOutput(requestCertificates, value).requests.map(({ purpose, csr }) => ({
      purpose,
      certificate: options.authority.signRequest(purpose, csr, terms),
    }));
    const { tls, sig } = Object.fromEntries(issued.map(({ purpose, certificate }) => [purpose, certificate]));
    this.#admin.gateways.learn(gatewayId, { tls, sig });
    records.amend(gatewayId, { issued });
  }
}
