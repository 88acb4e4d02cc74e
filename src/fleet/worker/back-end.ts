import { type Address, LOOPBACK } from '../../base/address.ts';
import type { Announce } from '../../base/happening.ts';
import type { Network } from '../../base/network.ts';
import type { Scope } from '../../base/scope.ts';
import { Administrator } from '../../peers/admin/administrator.ts';
import { serveUpgrades } from '../../peers/admin/firmware/routes.ts';
import type { UpgradeManagement } from '../../peers/admin/firmware/upgrade-management.ts';
import { startEmt } from '../../peers/emt/emt.ts';
import { firmwareTrust, fleetTrust, type Seat } from '../charter.ts';
import type { FleetDirectory } from '../directory.ts';
import { hasOwn, type Plan } from '../plan.ts';
import { OWN_PEERS } from './profiles.ts';
import type { Scoreboard } from './scoreboard.ts';

const FREE_PORT: Address = { host: LOOPBACK, port: 0 };

export interface BackEndOptions {
  readonly directory: FleetDirectory;
  /** The worker's own folder. */
  readonly home: string;
  readonly seat: Seat;
  readonly plan: Plan;
  readonly network: Network;
  readonly announce: Announce;
  readonly scoreboard: Scoreboard;
}

export interface BackEnd {
  /** For the gateways: it resolves the name of our peers. */
  readonly network: Network;
  readonly admin: Administrator | undefined;
  readonly upgrades: UpgradeManagement | undefined;
}

/**
 * Our peers, for the places that the user's own do not take. Each worker has its own, since a stepped clock is exact
 * only where it sees both ends of a connection.
 */
export async function startBackEnd(scope: Scope, options: BackEndOptions): Promise<BackEnd> {
  const { directory, home, seat, plan, network, announce, scoreboard } = options;
  const party = { clock: scope.clock, network, announce, trust: fleetTrust(seat, plan.trust) };
  const bound: Record<string, Address> = {};

  if (hasOwn(plan, 'emt')) {
    const emt = await startEmt({ ...party, address: FREE_PORT, credentials: directory.triple('emt') });
    scope.defer(() => emt.close());
    emt.received.on(({ gatewayId, report }) => {
      const hasValues = report.channels.some(({ entries }) => entries.length > 0);
      if (gatewayId && hasValues) scoreboard.verified(gatewayId, report.period.to);
    });
    bound.infoReport = emt.address;
  }

  const admin = hasOwn(plan, 'administrator')
    ? new Administrator({ ...party, credentials: directory.triple('admin'), directory: directory.file(home, 'admin') })
    : undefined;
  scope.defer(() => admin?.close());
  const upgrades = admin && serveUpgrades(admin, { trust: firmwareTrust(seat), announce });
  Object.assign(bound, await admin?.listen({ management: FREE_PORT, adminService: FREE_PORT, ntp: FREE_PORT }));

  const dial: Network['dial'] = (link, to) => network.dial(link, to.host === OWN_PEERS ? (bound[link.name] ?? to) : to);
  return { network: { ...network, dial }, admin, upgrades };
}
