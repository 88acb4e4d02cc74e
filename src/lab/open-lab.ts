import { systemClock } from '../base/clock.ts';
import { InputError } from '../base/rejection.ts';
import { floorTo, formatInstant, SECOND } from '../base/time.ts';
import { ENDPOINTS, type Endpoint } from '../gateway/hardware.ts';
import { LabDirectory } from './directory.ts';
import { Lab, type LabSetup } from './lab.ts';
import { manufacture } from './manufacture.ts';
import { lastInstant, occupy } from './occupancy.ts';
import { type Addresses, isLeftOpen, type Place, PortClaim, type Ports, takenAmong } from './ports.ts';
import type { Site, WrittenSite } from './site.ts';

export interface LabOptions extends LabSetup {
  /** A directory that already holds a lab is resumed. */
  readonly dir: string;
  /** The name of a site that ships with smgw, a file, or a site itself. Default: `household`. */
  readonly site?: string | WrittenSite;
  readonly seed?: number;
  /** The lab's first instant. For a resumed lab, a later one is where it wakes up. */
  readonly start?: number;
  readonly ports?: Ports;
}

export interface Calendar {
  /** Where a new lab starts if the user names no time. Default: now. */
  readonly defaultStart?: number;
  /** Whether a resumed lab that has fallen behind the machine's clock wakes up in the present. */
  readonly catchUp?: boolean;
}

const [EARLIEST, LATEST] = [Date.UTC(2000, 0), Date.UTC(2100, 0)];

/** No profile holds these, so a lab can move them. */
const MOVABLE: readonly Place[] = [...(Object.keys(ENDPOINTS) as Endpoint[]), 'console'];

/** Makes or resumes a lab, ready to `start`. */
export async function openLab(options: LabOptions, calendar: Calendar = {}): Promise<{ lab: Lab; resumed: boolean }> {
  const { dir, start } = options;
  if (start !== undefined && !(start >= EARLIEST && start < LATEST)) {
    throw new InputError('lab.start', 'a lab starts in one of the years 2000 to 2099');
  }
  const resumed = LabDirectory.holdsLab(dir);
  const claim = new PortClaim();
  try {
    const lab = await (resumed ? resume : make)(options, calendar, claim);
    lab.onStop(() => claim.release());
    return { lab, resumed };
  } catch (error) {
    claim.release();
    throw error;
  }
}

async function make(options: LabOptions, calendar: Calendar, claim: PortClaim): Promise<Lab> {
  const start = options.start ?? calendar.defaultStart ?? present();
  const configuredBy = options.without?.includes('admin') ? 'factory' : 'administrator';
  const order = { ...options, start, ownCalendar: options.start !== undefined, configuredBy } as const;
  const directory = await manufacture(options.dir, order, async (site, ports) => {
    const addresses = await claim.choose(site, ports);
    await requireDialsFree(
      addresses,
      site,
      options,
      'Stop the other program, or choose other ports with --ports auto or in the site',
    );
    return addresses;
  });
  return new Lab(directory, start, options);
}

async function resume(options: LabOptions, calendar: Calendar, claim: PortClaim): Promise<Lab> {
  const stored = LabDirectory.open(options.dir);
  const last = lastInstant(stored);
  requireSameLab(stored, options, last);
  // A lab that is running has its ports open itself.
  const vacate = occupy(stored);
  const directory = await withFreePorts(stored, options, claim).finally(vacate);
  const wakesAt = options.start ?? (calendar.catchUp && !directory.manifest.ownCalendar ? present() : last);
  return new Lab(directory, Math.max(last, wakesAt), options);
}

/** With `ports: 'auto'`, a resumed lab moves off the ports that have been taken since, unless its site names them. */
async function withFreePorts(directory: LabDirectory, options: LabOptions, claim: PortClaim): Promise<LabDirectory> {
  const { path, manifest, site } = directory;
  const fact = "The gateway's profiles hold this port, so the lab cannot move it";
  await requireDialsFree(
    manifest.addresses,
    site,
    options,
    `${fact}. Stop the other program, or make a new lab with --ports auto in another --dir`,
  );
  await claim.renew(site, manifest.addresses);
  const movable = options.ports === 'auto' ? MOVABLE.filter((place) => isLeftOpen(site, place)) : [];
  const taken = await takenAmong(manifest.addresses, movable);
  if (taken.length === 0) return directory;
  const moved = new LabDirectory(path, { ...manifest, addresses: await claim.move(manifest.addresses, taken) });
  moved.saveManifest();
  return moved;
}

/** Looks at the ports that the gateway's profiles hold, as far as the lab's own parties will open them. */
async function requireDialsFree(
  addresses: Addresses,
  site: Site,
  { without = [] }: LabOptions,
  wayOut: string,
): Promise<void> {
  const own: Place[] = [];
  if (!without.includes('admin')) own.push('management', 'adminService', 'ntp');
  if (!without.includes('emt')) own.push('infoReport', 'clsWan');
  if (site.controlBox && !without.includes('cls') && !without.includes('admin')) own.push('controlBox');
  const [taken] = await takenAmong(addresses, own);
  if (taken)
    throw new InputError(
      'network.listen',
      `cannot open ${taken} on ${addresses[taken]}: the port is in use. ${wayOut}`,
    );
}

function present(): number {
  return floorTo(systemClock.now(), SECOND);
}

/** The command that made a lab also resumes it; one that asks for a different lab is refused. */
function requireSameLab({ manifest, path }: LabDirectory, { site, seed, start }: LabOptions, last: number): void {
  const refuse = (fact: string): never => {
    throw new InputError(
      'lab.different',
      `the lab in ${path} ${fact}. Leave that option out to resume it, or choose another --dir`,
    );
  };
  if (typeof site === 'string' && site !== manifest.siteSource) refuse(`was made from the site ${manifest.siteSource}`);
  if (seed !== undefined && seed !== manifest.seed) refuse(`has the seed ${manifest.seed}`);
  if (start !== undefined && start < last && start !== manifest.start)
    refuse(`has already reached ${formatInstant(last)}`);
}
