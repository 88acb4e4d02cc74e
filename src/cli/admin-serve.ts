import { formatAddress } from '../base/address.ts';
import { after, systemClock as clock } from '../base/clock.ts';
import { Rejection } from '../base/rejection.ts';
import { socketNetwork } from '../base/sockets.ts';
import { SECOND } from '../base/time.ts';
import { startSuccessor } from '../lab/admin-successor.ts';
import { LabDirectory } from '../lab/directory.ts';
import { installSite, startLabAdministrator } from '../lab/parties.ts';
import type { World } from '../lab/world.ts';
import type { Administrator } from '../peers/admin/administrator.ts';
import type { AdminSession } from './admin-session.ts';
import { Narrator } from './narrator.ts';

export async function serveAdministrator(session: AdminSession, successorDirectory?: string): Promise<void> {
  const { terminal, options } = session;
  const narrator = new Narrator(terminal, options);
  const world: World = {
    directory: LabDirectory.open(options.dir),
    clock,
    network: socketNetwork(),
    announce: (happening) => narrator.tell({ at: clock.now(), ...happening }),
    durable: () => true,
  };
  const interrupted = terminal.streams.interrupted();
  const admin = await (successorDirectory
    ? serveSuccessor(session, world, successorDirectory)
    : serveOwn(session, world));
  await interrupted;
  await admin.close();
}

async function serveOwn(session: AdminSession, world: World): Promise<Administrator> {
  const admin = await startLabAdministrator(world);
  const { management, adminService, ntp } = world.directory.manifest.addresses;
  session.show(
    { ready: true, management, adminService, ntp },
    `The administrator is ready: MANAGEMENT on ${management}, ADMIN-SERVICE on ${adminService}, NTP on ${ntp}.`,
  );
  installWhenReachable(admin, world);
  return admin;
}

async function serveSuccessor(session: AdminSession, world: World, path: string): Promise<Administrator> {
  const { admin, addresses, profileFile } = await startSuccessor(world, path);
  const management = formatAddress(addresses.management);
  session.show(
    { ready: true, management, profileFile },
    `The successor is ready, with MANAGEMENT on ${management}. To hand the gateway over:`,
    `  smgw admin --dir ${session.options.dir} apply ${profileFile}`,
    `  smgw admin --dir ${path} status`,
    `  smgw admin --dir ${path} profile delete administrator admin`,
  );
  return admin;
}

/** The gateway may be started later. */
function installWhenReachable(admin: Administrator, world: World): void {
  const installing = installSite(admin, world.directory).catch((error: unknown) => {
    if (!(error instanceof Rejection) || admin.scope.closed) throw error;
    const text = `the site's profiles are not installed yet: ${error.describe()}`;
    world.announce({ party: 'admin', kind: 'site.waiting', text, tone: 'refusal' });
    if (!/^(profile|pki)\./.test(error.code))
      after(admin.scope.clock, SECOND, () => installWhenReachable(admin, world));
  });
  admin.scope.spawn(installing);
}
