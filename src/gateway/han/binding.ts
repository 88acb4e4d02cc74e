import { readCertificate } from '../../pki/certificate.ts';
import { plainData } from '../../protocol/cms/content.ts';
import { signContent } from '../../protocol/cms/signed-data.ts';
import type { LogId } from '../audit/logbook.ts';
import type { Context } from '../context.ts';
import { CONSUMER_DATA } from '../metering/consumer-data.ts';
import type { Subject } from '../policy/access.ts';
import { RUNNING_FIRMWARE } from '../system/firmware/running.ts';
import type { Account } from './access/login.ts';
import type { SelfTests } from './self-tests.ts';
import type { ConsumerView, DeviceView, GatewayCertificates, InterfaceState, TechnicianView } from './views.ts';

// The one place where a user's identity meets the gateway's data (FIA_USB.1). A view serves one request.

export function consumerView(context: Context, selfTests: SelfTests, { id, username }: Account): ConsumerView {
  const subject: Subject = { identity: id, role: 'consumer', via: 'IF_GW_CON' };
  const metering = once(() => {
    context.authorise(subject, { action: 'read', object: 'consumption', owner: id });
    return context.services.find(CONSUMER_DATA);
  });
  return {
    ...deviceView(context, selfTests, subject, `consumer/${id}`),
    consumerId: id,
    username,
    usagePoints: once(() => metering()?.usagePoints(id) ?? []),
    latestRecords: once(() => metering()?.latestRecords(id) ?? []),
    certificates: () => certificatesOf(context),
    sign: (document) => signContent(plainData(document), context.identity.signer),
  };
}

export function technicianView(
  context: Context,
  selfTests: SelfTests,
  id: string,
  interfaces: () => InterfaceState[],
): TechnicianView {
  const subject: Subject = { identity: id, role: 'technician', via: 'IF_GW_SRV' };
  return { ...deviceView(context, selfTests, subject, 'system'), technicianId: id, interfaces };
}

function deviceView(context: Context, selfTests: SelfTests, subject: Subject, log: LogId): DeviceView {
  const { gatewayId, clock, state, audit, services, authorise } = context;
  const mayReadStatus = once(() => authorise(subject, { action: 'read', object: 'status' }));
  return {
    gatewayId,
    now: () => clock.now(),
    status() {
      mayReadStatus();
      return { state: state.mode, causes: state.causes, timeValid: state.timeValid };
    },
    firmware() {
      mayReadStatus();
      const { version = 'none', hash = '', components = [] } = services.find(RUNNING_FIRMWARE) ?? {};
      return { version, hash, components };
    },
    startSelfTest: () => selfTests.start(subject),
    lastSelfTest: () => selfTests.last,
    log(query) {
      const object = log === 'system' ? 'system-log' : 'consumer-log';
      authorise(subject, { action: 'read', object, owner: subject.identity });
      return audit.read(log, query).records;
    },
  };
}

function certificatesOf({ identity: { keys, trust } }: Context): GatewayCertificates {
  const signature = readCertificate(keys.sig.certificate);
  const issuers = [...trust.intermediates, ...trust.anchors].map((pem) => readCertificate(pem));
  const subCa = issuers.find(({ subject }) => subject.equals(signature.issuer)) ?? signature;
  return { han: readCertificate(keys.han.certificate), signature, subCa };
}

function once<T>(make: () => T): () => T {
  let made: { readonly value: T } | undefined;
  return () => {
    made ??= { value: make() };
    return made.value;
  };
}
