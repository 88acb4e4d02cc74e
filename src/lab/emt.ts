import type { Address } from '../base/address.ts';
import { Scope } from '../base/scope.ts';
import type { Administrator } from '../peers/admin/administrator.ts';
import { callControl } from '../peers/admin/control-client.ts';
import { embeddedBroker, outsideBroker } from '../peers/emt/broker.ts';
import { startClsEndpoint } from '../peers/emt/cls-endpoint.ts';
import { type Demand, type Desk, openDesk, readOnDemand } from '../peers/emt/desk.ts';
import { type Emt, startEmt } from '../peers/emt/emt.ts';
import { HeadEnd } from '../peers/emt/head-end.ts';
import type { ReceivedReport } from '../peers/emt/reports.ts';
import { TrustStore } from '../pki/validation.ts';
import { readOutput, requestFor } from '../protocol/cosem/resource.ts';
import type { Operation } from '../protocol/management/operation.ts';
import { connectChannel } from '../protocol/management/proxy.ts';
import { sendOnDemand } from '../protocol/management/tariff.ts';
import type { LabDirectory } from './directory.ts';
import { LAB_PARTY } from './site.ts';
import type { World } from './world.ts';

export interface LabEmtOptions {
  /** The administrator, if it runs in this process. Otherwise it is reached through the lab's directory. */
  readonly admin?: Administrator;
  /** The user's broker, in place of the embedded one. */
  readonly broker?: Address;
  /** Default: true. */
  readonly store?: boolean;
}

/** A market participant with its head-end. */
export interface LabEmt extends Emt {
  readonly headEnd: HeadEnd;
  read(demand: Demand): Promise<ReceivedReport>;
}

export async function startLabEmt(world: World, options: LabEmtOptions = {}): Promise<LabEmt> {
  const scope = new Scope(world.clock);
  try {
    return await assemble(world, scope, options);
  } catch (error) {
    await scope.close();
    throw error;
  }
}

async function assemble(
  world: World,
  scope: Scope,
  { admin, broker: outside, store = true }: LabEmtOptions,
): Promise<LabEmt> {
  const { directory, network, durable } = world;
  const party = { clock: scope.clock, network, announce: scope.guard(world.announce) };
  const own = <T extends { close(): unknown }>(part: T): T => {
    scope.defer(() => part.close());
    return part;
  };
  const credentials = directory.triple('emt');
  const home = directory.file('emt');
  const inbox = { directory: store ? home : undefined, durable };
  const emt = own(
    await startEmt({
      ...party,
      ...inbox,
      address: directory.address('infoReport'),
      credentials,
      trust: directory.trust,
    }),
  );

  let trust = new TrustStore(directory.trust);
  const broker = own(outside ? outsideBroker(network, outside) : embeddedBroker());
  own(
    await startClsEndpoint({
      ...party,
      address: directory.address('clsWan'),
      credential: credentials.tls,
      trust: () => trust,
      broker,
    }),
  );

  const { controlBox } = directory.site;
  const boxes = new Map(controlBox && [[controlBox.id, directory.read('han/cls.crt')]]);
  const ask = administratorOf(directory, admin);
  const summon = (): Promise<unknown> => ask(connectChannel, { profile: LAB_PARTY.emt });
  const headEnd = new HeadEnd({ ...party, broker, credential: credentials.sig, boxes, summon });
  const desk: Desk = { emt, headEnd, askAdministrator: (demand) => ask(sendOnDemand, demand) };
  await openDesk(scope, home, desk);
  return {
    ...emt,
    get verified() {
      return emt.verified;
    },
    headEnd,
    read: (demand) => readOnDemand(scope.clock, desk, demand),
    setTrust(next) {
      emt.setTrust(next);
      trust = new TrustStore(next);
    },
    close: () => scope.close(),
  };
}

type Ask = <Input, Output, Written>(
  operation: Operation<Input, Output, Written>,
  input: NoInfer<Written>,
) => Promise<Output>;

function administratorOf(directory: LabDirectory, admin: Administrator | undefined): Ask {
  const { gatewayId } = directory;
  return async (operation, input) => {
    if (admin) return admin.call(gatewayId, operation, input);
    const call = { gatewayId, request: requestFor(operation, input), syntax: 'json' };
    return readOutput(operation, await callControl(directory.file('admin'), 'request', call));
  };
}
