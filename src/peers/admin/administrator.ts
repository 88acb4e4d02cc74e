import type { Address } from '../../base/address.ts';
import type { Clock } from '../../base/clock.ts';
import type { Announce, Happening } from '../../base/happening.ts';
import { HttpServer } from '../../base/http-server.ts';
import type { Network } from '../../base/network.ts';
import { codeOf, Rejection } from '../../base/rejection.ts';
import { Scope } from '../../base/scope.ts';
import { Signal } from '../../base/signal.ts';
import type { Triple } from '../../pki/test-pki.ts';
import { tlsContext } from '../../pki/tls.ts';
import { type Trust, TrustStore } from '../../pki/validation.ts';
import { localDecrypter, localSigner } from '../../protocol/cms/keys.ts';
import { MAX_BODY_BYTES } from '../../protocol/cosem/body.ts';
import type { Answer, Command } from '../../protocol/cosem/command.ts';
import { type ResourceRequest, readOutput, requestFor } from '../../protocol/cosem/resource.ts';
import type { Operation } from '../../protocol/management/operation.ts';
import { readProfile } from '../../protocol/management/profiles.ts';
import { alarmRoute } from './alarm-route.ts';
import { Alarms } from './alarms.ts';
import { Channels } from './channels.ts';
import { type CommandOptions, type Correspondence, openBody, readAnswer, writeCommand } from './commands.ts';
import { Control } from './control.ts';
import { addControlRoutes } from './control-routes.ts';
import { openDatabase } from './database.ts';
import { Forwarding } from './forwarding.ts';
import { Gateways } from './gateways.ts';
import { listenForGateways, type Reception } from './listeners.ts';
import type { IssuedCertificate } from './renewal.ts';
import { AdminService, type ServiceRequest } from './service.ts';
import { ntpRoute, serveNtp } from './time-service.ts';

export type AdminAddresses = Readonly<Record<'management' | 'adminService' | 'ntp', Address>>;

export interface AdministratorOptions {
  readonly clock: Clock;
  readonly network: Network;
  readonly announce: Announce;
  readonly credentials: Triple;
  readonly trust: Trust;
  /** Where it keeps its gateways and their alarms. Without one it forgets them on closing, and has no control endpoint. */
  readonly directory?: string;
}

/** The Gateway Administrator of any number of gateways. Add routes and enrol gateways, then `listen`. */
export class Administrator {
  readonly gateways: Gateways;
  readonly alarms: Alarms;
  readonly channels: Channels;
  readonly service: AdminService;
  readonly control: Control = new Control();
  /** Fires for each certificate that a gateway has put to use. */
  readonly renewed: Signal<IssuedCertificate & { readonly gatewayId: string }> = new Signal();
  /** Fires for each connection or request of a peer that was refused. */
  readonly refused: Signal<Pick<Happening, 'kind' | 'text'>> = new Signal();
  /** Features set their timers here, and hand over what they open. */
  readonly scope: Scope;
  readonly directory: string | undefined;
  readonly #reception: Reception;
  readonly #correspondence: Correspondence;
  readonly #forwarding: Forwarding;

  constructor(options: AdministratorOptions) {
    const { clock, network, credentials, trust, directory } = options;
    const { tls, sig, enc } = credentials;
    const announce: Announce = (happening) => {
      if (happening.kind.endsWith('.refused')) this.refused.emit(happening);
      options.announce(happening);
    };
    const trustStore = new TrustStore(trust);
    const keys = {
      signer: localSigner(sig.certificate, sig.privateKey),
      decrypter: localDecrypter(enc.certificate, enc.privateKey),
    };
    const context = tlsContext(tls);
    const database = openDatabase(directory);
    const scope = new Scope(clock);
    scope.defer(() => database.close());
    const gateways = new Gateways(database);
    const identify = (certificate: string): string =>
      gateways.identify(trustStore.validate(certificate, { at: clock.now(), purpose: 'tls', role: 'SMGW' }));

    this.#reception = { scope, network, announce, tls: context, identify };
    this.#correspondence = { clock, gateways, ...keys };
    this.#forwarding = new Forwarding(this.#reception, this.#correspondence, trustStore, async (gatewayId, id) => {
      return (await this.call(gatewayId, readProfile, { kind: 'emt', id })).profile;
    });
    this.scope = scope;
    this.directory = directory;
    this.gateways = gateways;
    this.alarms = new Alarms(database);
    this.channels = new Channels(this.#reception, gateways, sig.privateKey);
    this.service = new AdminService(announce);
    this.service.route(ntpRoute(clock));
    this.service.route(alarmRoute(this.#correspondence, this.alarms));
    this.service.route(this.#forwarding.route());
    addControlRoutes(this);
    this.alarms.arrived.on(({ gatewayId, record }) =>
      announce({ party: 'admin', kind: 'alarm.received', text: `${gatewayId}: ${record.message}`, tone: 'notice' }),
    );
  }

  /** Opens the three listeners and the control endpoint, and gives the addresses that were really bound. */
  async listen(on: AdminAddresses): Promise<AdminAddresses> {
    const reception = this.#reception;
    const http = new HttpServer(MAX_BODY_BYTES);
    const bound = {
      management: await listenForGateways(reception, 'management', on.management, (id, socket) =>
        this.channels.adopt(id, socket),
      ),
      adminService: await listenForGateways(reception, 'adminService', on.adminService, (id, socket) =>
        this.scope.clock.hold(http.serve(socket, (request) => this.service.answer(id, request))),
      ),
      ntp: await listenForGateways(reception, 'ntp', on.ntp, (_id, socket) => serveNtp(socket, this.scope.clock)),
    };
    if (this.directory !== undefined) await this.control.open(this.scope, this.directory);
    return bound;
  }

  /** Has a gateway perform an operation, waking it first if need be. It waits on the clock only if a wake-up is lost. */
  async call<Input, Output, Written>(
    gatewayId: string,
    operation: Operation<Input, Output, Written>,
    input: NoInfer<Written>,
    options: CommandOptions = {},
  ): Promise<Output> {
    return readOutput(operation, await this.request(gatewayId, requestFor(operation, input), options));
  }

  /** The same for any resource, without a schema. */
  async request(gatewayId: string, request: ResourceRequest, options: CommandOptions = {}): Promise<unknown> {
    if (request.verb !== 'GET') this.#forwarding.forget(gatewayId);
    const command = await this.sign(gatewayId, request, options);
    const answer = await this.deliver(gatewayId, command).catch(async (error: unknown) => {
      if (codeOf(error) !== 'http.closed' && codeOf(error) !== 'http.broken') throw error;
      // The channel ended under the command. Sending the same one again is safe, since a gateway takes it only once.
      return this.deliver(gatewayId, request.repeatable ? await this.sign(gatewayId, request, options) : command);
    });
    return this.open(gatewayId, answer).catch((error: unknown) => {
      if (codeOf(error) !== 'command.replayed') throw error;
      const message = `${gatewayId} got the command, but its answer was lost. The system log says what became of it`;
      throw new Rejection('command.answer-lost', message);
    });
  }

  /** Signs a command now, for anyone to deliver within `validFor`. */
  async prepare<Input, Written>(
    gatewayId: string,
    operation: Operation<Input, unknown, Written>,
    input: NoInfer<Written>,
    options: CommandOptions = {},
  ): Promise<Command> {
    return this.sign(gatewayId, requestFor(operation, input), options);
  }

  sign(gatewayId: string, request: ResourceRequest, options: CommandOptions = {}): Promise<Command> {
    return writeCommand(this.#correspondence, gatewayId, request, options);
  }

  /** Sends a command as it is over the MANAGEMENT channel. */
  async deliver(gatewayId: string, command: Command): Promise<Answer> {
    return (await this.channels.to(gatewayId)).send(command);
  }

  /** Verifies and decrypts an answer, and throws the refusal in it. */
  open(gatewayId: string, answer: Answer): Promise<unknown> {
    return readAnswer(this.#correspondence, gatewayId, answer);
  }

  /** Verifies and decrypts what a gateway has sent to ADMIN-SERVICE. */
  openRequest(request: ServiceRequest): Promise<unknown> {
    return openBody(this.#correspondence, request.gatewayId, request);
  }

  close(): Promise<void> {
    return this.scope.close();
  }
}
