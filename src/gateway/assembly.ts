import type { Scope } from '../base/scope.ts';
import { Signal } from '../base/signal.ts';
import { CertificateCache } from '../pki/certificate-cache.ts';
import { createAudit } from './audit/audit.ts';
import type { Core, Part } from './context.ts';
import type { Hardware } from './hardware.ts';
import { Identity, readIdentity } from './identity.ts';
import { createDoor, type DoorFrame } from './network/door.ts';
import { ownTls } from './network/own-tls.ts';
import { PARTS } from './parts.ts';
import { permitsAccess } from './policy/access.ts';
import { Commands } from './policy/commands.ts';
import { permitsFlow } from './policy/flow.ts';
import { createGuard } from './policy/guard.ts';
import { certificateCheck } from './profiles/certificate-check.ts';
import { Configuration } from './profiles/configuration.ts';
import { Services } from './services.ts';
import { openStore } from './store/sealed-store.ts';
import { capacityOf } from './system/flash.ts';
import { SYSTEM_PARTS } from './system/parts.ts';
import { DeviceState } from './system/state.ts';
import { queueAlarms } from './wan/delivery.ts';
import { Outbox } from './wan/outbox.ts';

/** What a gateway is built from. Swapping one of these is the only way to make a different gateway. */
export interface Assembly {
  /** Time, storage, monitoring and the self-test. */
  readonly systemParts: readonly Part[];
  readonly parts: readonly Part[];
  readonly openStore: typeof openStore;
  readonly createAudit: typeof createAudit;
  readonly createDoor: typeof createDoor;
  readonly ownTls: typeof ownTls;
  readonly permitsFlow: typeof permitsFlow;
  readonly permitsAccess: typeof permitsAccess;
}

export const STANDARD_ASSEMBLY: Assembly = {
  systemParts: SYSTEM_PARTS,
  parts: PARTS,
  openStore,
  createAudit,
  createDoor,
  ownTls,
  permitsFlow,
  permitsAccess,
};

interface Boot extends Pick<Core, 'chassis' | 'deviceClock' | 'reboot'> {
  readonly scope: Scope;
  readonly bound: DoorFrame['bound'];
}

/** The composition root. The caller closes the core's store and module. */
export async function assemble(hardware: Hardware, assembly: Assembly, boot: Boot): Promise<Core> {
  const { scope, bound, ...device } = boot;
  const { clock } = scope;
  const module = await hardware.openModule();
  let store: Core['store'] | undefined;
  try {
    await module.unlock(hardware.modulePin);
    store = await assembly.openStore({ file: hardware.storeFile, module, durable: hardware.durable });
    const { gatewayId } = readIdentity(store);
    const audit = assembly.createAudit(store, clock, gatewayId, () => capacityOf('calibration-log', boot.chassis));
    const configuration = new Configuration(store, audit);
    const state = new DeviceState(audit, () => configuration.all('consumer').map(({ id }) => id));
    const certificates = hardware.certificates ?? new CertificateCache();
    const identity = new Identity({ store, module, clock, state, configuration, certificates });
    const authorise = createGuard(assembly.permitsAccess, audit);
    const outbox = new Outbox(store);
    const shared = { hardware, audit, configuration, identity, state };
    const frame = { ...shared, bound, tls: assembly.ownTls(identity, module), permits: assembly.permitsFlow };
    configuration.addCheck(certificateCheck(identity));
    queueAlarms({ audit, outbox, gatewayId });
    return {
      ...shared,
      gatewayId,
      module,
      store,
      authorise,
      outbox,
      ...device,
      selfChecks: new Set(),
      commands: new Commands(authorise, audit, state),
      services: new Services(),
      meterRecords: new Signal(),
      doorFor: (lifetime) => assembly.createDoor(frame, lifetime),
    };
  } catch (error) {
    store?.close();
    await module.close();
    throw error;
  }
}
