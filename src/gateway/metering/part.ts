import type { Part } from '../context.ts';
import { CONSUMER_DATA } from './consumer-data.ts';
import { Metering } from './metering.ts';
import { serveTariffOperations } from './operations.ts';
import { usagePointOf } from './usage-point.ts';

/** It starts before the parts that bring readings or deliver reports, so that it misses neither. */
export const meteringPart: Part = {
  name: 'metering',
  // In a secure state it meters nothing, and consumers still read what is stored.
  essential: true,
  start(context) {
    const metering = new Metering(context);
    if (context.state.mode === 'operational') metering.followProfiles();
    context.on(context.configuration.changing, () => metering.followProfiles());
    context.on(context.meterRecords, (record) => metering.take(record));
    serveTariffOperations(context, metering);
    context.offer(CONSUMER_DATA, {
      usagePoints: (consumer) =>
        metering.accounts
          .filter(({ record }) => record.profile.consumer === consumer)
          .map((account) => usagePointOf(context, account)),
      latestRecords: (consumer) => metering.latestRecords(consumer),
    });
  },
};
