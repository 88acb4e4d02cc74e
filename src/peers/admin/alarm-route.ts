import { Rejection } from '../../base/rejection.ts';
import { readInput } from '../../protocol/cosem/resource.ts';
import { ALARM_PATH, alarm } from '../../protocol/management/admin-service.ts';
import type { Alarms } from './alarms.ts';
import { type Correspondence, openBody } from './commands.ts';
import type { ServiceRoute } from './service.ts';

/** The answer comes once the alarm is on disk, so a gateway may then forget it. */
export function alarmRoute(correspondence: Correspondence, alarms: Alarms): ServiceRoute {
  return {
    verb: 'POST',
    path: ALARM_PATH,
    async handle(request) {
      const received = readInput(alarm, {}, await openBody(correspondence, request.gatewayId, request));
      if (received.gatewayId !== request.gatewayId) {
        throw new Rejection('alarm.denied', `the alarm is in the name of another gateway, ${received.gatewayId}`);
      }
      alarms.store(received, correspondence.clock.now());
      return {};
    },
  };
}
