import { readProgress } from '../../protocol/management/commissioning.ts';
import type { Part } from '../context.ts';
import { Admission } from './admission.ts';
import { serveDecommissioning } from './decommissioning.ts';
import { serveJoins } from './joins.ts';
import { FACTORY_STATE, type FactoryState, Ledger } from './ledger.ts';
import { serveLifeCycle } from './life-cycle.ts';
import { serveMeterSteps } from './meter-steps.ts';
import { orderCheck } from './order-check.ts';
import { DEVICE_ADMISSION } from './service.ts';
import { awaitTerminals } from './terminal-port.ts';

/** Installation and commissioning. It does nothing on a gateway that left the factory personalised. */
export const commissioning: Part = {
  name: 'commissioning',
  // Profiles can be changed in a secure state, so their order is checked there too.
  essential: true,
  async start(context) {
    const factory = context.store.table<FactoryState>('factory').get(FACTORY_STATE);
    if (!factory) return;
    const ledger = new Ledger(context, factory);
    context.scope.defer(context.configuration.addCheck(orderCheck(ledger)));
    context.serve(readProgress, () => ledger.progress);
    await serveLifeCycle(context, ledger, factory);
    const admission = new Admission(context, ledger);
    serveMeterSteps(context, ledger);
    serveDecommissioning(context, ledger);
    const connected = serveJoins(context, ledger);
    context.offer(DEVICE_ADMISSION, { recognise: (certificate) => admission.recognise(certificate), connected });
    awaitTerminals(context);
  },
};
